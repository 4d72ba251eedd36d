"""Storing holdings and node-to-tie rows, each of which has a span of days."""

from collections.abc import Mapping
from dataclasses import dataclass

from caiso_settle.loading import messages
from caiso_settle.loading.model import NewLoad
from caiso_settle.loading.staging import Staged
from caiso_settle.loading.values import Stored
from caiso_settle.readers import limits
from caiso_settle.readers.problems import Problems
from caiso_settle.server import Connection


@dataclass(frozen=True)
class _List:
    noun: str
    id: str
    owner: str  # SQL for the BA of a row
    facts: tuple[str, ...]  # what two files must agree on
    remarks: tuple[str, ...] = ()  # what one of two files may leave blank


HOLDING_FACTS = ("ba_id", "source", "sink", "mw", "time_of_use", "hedge_type", "crr_type", "constraint_id", "direction")
_LISTS = {
    "holding": _List(
        "CRR", "crr_id", "ba_id", (*HOLDING_FACTS, "start_date", "end_date"), ("auction", "price", "book")
    ),
    "node_tie": _List("node", "node", "''::text", ("tie",)),
}


def store_records(connection: Connection, part: Staged, load_id: int, stored: Stored, problems: Problems) -> None:
    """Store the rows and their slices. Two rows for one CRR and BA, or one node, on one day go to `problems`."""
    name = part.table.name
    kind = _LISTS[name]
    columns = ", ".join(dict.fromkeys([kind.id, *kind.facts, *kind.remarks, "start_date", "end_date"]))
    [(ids,)] = connection.execute(f"SELECT count(*) FROM (SELECT FROM {part.rows} GROUP BY {kind.id}) AS id")
    rows = f"SELECT {load_id}, line, {columns} FROM {part.rows}"
    if ids < part.row_count:
        rows = f"SELECT {load_id}, min(line), {columns} FROM {part.rows} GROUP BY {columns} ORDER BY 2"
    count = connection.execute(f"INSERT INTO input.{name} (load_id, line, {columns}) {rows}").rowcount
    stored.values[name] = ids
    stored.repeats += part.row_count - count
    connection.execute(
        f"""
        INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
        SELECT {load_id}, '{name}', {kind.owner}, start_date, end_date, count(*)
        FROM input.{name} WHERE load_id = {load_id} GROUP BY 3, 4, 5
        """
    )
    if ids < count:
        _find_overlaps(connection, name, load_id, problems)


def _find_overlaps(connection: Connection, name: str, load_id: int, problems: Problems) -> None:
    kind = _LISTS[name]
    overlaps = connection.execute(
        f"""
        SELECT line, {kind.id}, start_date, longest[2]
        FROM (
            SELECT *, max(ARRAY[end_date - date '2000-01-01', line]) OVER before AS longest
            FROM input.{name}
            WHERE load_id = {load_id}
            WINDOW before AS (
                PARTITION BY {kind.id}, {kind.owner} ORDER BY start_date, line
                ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            )
        ) AS ordered
        WHERE longest[1] >= start_date - date '2000-01-01' ORDER BY line LIMIT {limits.BAD_ROWS_SHOWN + 1}
        """
    )
    for line, record, day, other_line in overlaps:
        cause = f"overlaps line {other_line} from {day}: a {kind.noun} may have several rows only if they share no day"
        problems.add(line, kind.id, record, cause)


def refuse_disagreement(connection: Connection, table: str, load: NewLoad, names: Mapping[int, str]) -> None:
    """Refuse a file whose row overlaps a rival's row for the same CRR or node, and is not the same."""
    kind = _LISTS[table]
    facts = {side: ", ".join(f"{side}.{fact}" for fact in kind.facts) for side in ("here", "there")}
    differs = [f"({facts['here']}) <> ({facts['there']})"]
    differs += [
        f"here.{name} <> there.{name} AND '' NOT IN (here.{name}::text, there.{name}::text)" for name in kind.remarks
    ]
    rows = connection.execute(
        f"""
        SELECT there.load_id, here.line, there.line, {kind.id}, greatest(here.start_date, there.start_date)
        FROM input.{table} AS here INNER JOIN input.{table} AS there USING ({kind.id})
        WHERE
            here.load_id = %s AND there.load_id = any(%s)
            AND here.start_date <= there.end_date AND there.start_date <= here.end_date AND ({" OR ".join(differs)})
        ORDER BY here.line, there.load_id, there.line LIMIT {limits.BAD_ROWS_SHOWN + 1}
        """,
        [load.load_id, load.rivals],
    )
    differences = [
        (other, line, f"disagrees with {names[other]}, line {other_line}, about {kind.noun} {record} from {day}")
        for other, line, other_line, record, day in rows
    ]
    if differences:
        raise messages.disagreement(load, differences)
