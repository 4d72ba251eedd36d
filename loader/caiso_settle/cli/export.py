"""`export`: determinants in the long form."""

import sys
from pathlib import Path
from typing import Any, TextIO

import click
from psycopg import sql

from caiso_settle.cli.options import PERIOD
from caiso_settle.cli.output import write_csv
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import ba_option, choose_runs, method_option, run_option
from caiso_settle.cli.session import connect
from caiso_settle.errors import UserError
from caiso_settle.files import written_whole
from caiso_settle.period import Period
from caiso_settle.server import Connection

_CHOSEN = sql.SQL("""
    FROM settlement.run_determinant
    WHERE
        run_id = ANY(%(runs)s) AND origin = ANY(%(origins)s)
        AND (%(bas)s::text[] = '{}' OR ba_id = ANY(%(bas)s) OR ba_id = '')
""")

# A run dates every input with its own day, but a file dates an auction price with the first day of its term.
_FILE_DATE = sql.SQL("coalesce((%(terms)s::jsonb ->> (auction || term_end))::date, trade_date)")
_TERMS = """
    SELECT coalesce(jsonb_object_agg(auction || end_date, start_date), '{}')::text
    FROM (SELECT DISTINCT auction, start_date, end_date FROM settlement.auction_clearing_price) AS term
"""


@click.command()
@click.argument("period", type=PERIOD)
@click.option(
    "--out",
    metavar="FILE",
    required=True,
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="The CSV file to write, or - for stdout.",
)
@click.option(
    "--origin",
    type=click.Choice(["input", "computed", "published"]),
    help="Only these values. Default: inputs and computed values.",
)
@ba_option
@run_option
@method_option
def export(period: Period, out: Path, origin: str | None, bas: tuple[str, ...], run: int | None, method: str) -> None:
    """Write the determinants of settled days, in the long form that `load` reads.

    Where a value was both supplied and computed, the supplied one is written. --ba keeps the rows that have no BA too.
    """
    if out.suffix.lower() in (".xlsx", ".xls", ".html", ".json", ".zip"):
        raise click.UsageError("export writes CSV. For a workbook or a page, use `report`.")
    with connect() as connection, progress(f"Exporting {period}"):
        origins = [origin] if origin else ["input", "computed"]
        chosen = {"runs": choose_runs(connection, period, run, method), "origins": origins, "bas": list(bas)}
        keys = _keys_in_use(connection, chosen)
        if keys is None:
            raise UserError(f"{period} has no {' or '.join(origins)} determinants to export.")
        if out == Path("-"):
            _write(connection, chosen, keys, sys.stdout)
            return
        with written_whole(out) as partial, partial.open("w", encoding="utf-8", newline="") as file:
            count = _write(connection, chosen, keys, file)
    note(f"Wrote {count:,} determinant values to {out}.")


def _keys_in_use(connection: Connection, chosen: dict[str, Any]) -> list[str] | None:
    """The time and attribute columns that some row needs, or None if there are no rows."""
    view = connection.execute("SELECT * FROM settlement.run_determinant LIMIT 0")
    columns = [column.name for column in view.description or []]
    keys = columns[columns.index("trade_date") + 1 : columns.index("value")]
    tests = sql.SQL(", ").join(sql.SQL("bool_or({}::text <> '')").format(sql.Identifier(key)) for key in keys)
    [(count, *are_used)] = connection.execute(sql.SQL("SELECT count(*), {} {}").format(tests, _CHOSEN), chosen)
    return [key for key, is_used in zip(keys, are_used, strict=True) if is_used] if count else None


def _write(connection: Connection, chosen: dict[str, Any], keys: list[str], file: TextIO) -> int:
    """One row for each name and key, or the file would not load: 'input' sorts after 'computed'."""
    query = sql.SQL("""
        SELECT DISTINCT ON (day, bill_determinant_name {keys}) bill_determinant_name, {day} AS day {keys},
            trim_scale(value)
        {chosen}
        ORDER BY day, bill_determinant_name {keys}, origin DESC, trade_date DESC
    """).format(
        keys=sql.Composed([sql.SQL(", {}").format(sql.Identifier(key)) for key in keys]),
        day=_FILE_DATE,
        chosen=_CHOSEN,
    )
    [(terms,)] = connection.execute(_TERMS)
    with connection.transaction(), connection.cursor("export") as rows:
        rows.itersize = 10_000
        rows.execute(query, chosen | {"terms": terms})
        return write_csv(file, ["bill_determinant_name", "trade_date", *keys, "value"], rows)
