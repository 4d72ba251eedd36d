"""Storing staged holdings and node-to-tie rows."""

from caiso_settle.database import Connection
from caiso_settle.loading.staging import Staged


def store_records(connection: Connection, part: Staged, load_id: int) -> None:
    name = part.table.name
    connection.execute(f"INSERT INTO input.{name} SELECT {load_id}, * FROM {part.rows}")
    ba_id = "ba_id" if name == "holding" else "''::text"
    quarter_end = "(date_trunc('quarter', start_date) + interval '3 months -1 day')::date"
    reach = f"greatest(end_date, max({quarter_end}) FILTER (WHERE auction <> ''))" if name == "holding" else "end_date"
    connection.execute(
        f"INSERT INTO input.slice SELECT {load_id}, '{name}', {ba_id}, start_date, end_date, {reach}, count(*) "
        f"FROM {part.rows} GROUP BY 3, 4, 5"
    )
    if name == "holding":
        connection.execute(
            f"INSERT INTO input.slice SELECT {load_id}, 'auction_award', ba_id, start_date, start_date, "
            f"{quarter_end}, count(*) FROM {part.rows} WHERE auction <> '' GROUP BY 3, 4"
        )
