"""The refusals and counts that turn on other loads. The comparisons are in sql/inputs/loading/."""

from collections.abc import Iterable
from typing import Any

from caiso_settle.common.wording import counted
from caiso_settle.loading import messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.readers import limits
from caiso_settle.readers.problems import Problems
from caiso_settle.server import Connection


def total(rows: Iterable[tuple[Any, ...]]) -> tuple[Changes, list[int]]:
    """Add up rows of added, changed, dropped, and the loads overruled."""
    changes = Changes()
    overruled: list[int] = []
    for added, changed, dropped, load_ids in rows:
        changes += Changes(added, changed, dropped)
        overruled += load_ids or []
    return changes, overruled


def refuse_disagreement(connection: Connection, load: NewLoad, function: str) -> None:
    """Refuse a file that differs from one of its rivals."""
    if not load.rivals:
        return
    rows = connection.execute(
        f"SELECT * FROM loading.{function}(%s, %s::integer [], %s)",
        [load.load_id, list(load.rivals), limits.BAD_ROWS_SHOWN + 1],
    )
    differences = [
        (rival, line, f"disagrees with {load.rivals[rival]}, line {rival_line}{difference}")
        for rival, line, rival_line, difference in rows
    ]
    if differences:
        raise messages.disagreement(load, differences)


def refuse_lacking(connection: Connection, load: NewLoad, function: str, noun: str) -> None:
    """Refuse a changed file that lacks what it had before, unless the user has said what to do."""
    if load.options.keep or load.options.replace:
        return
    rows = connection.execute(f"SELECT * FROM loading.{function}(%s, %s)", [load.load_id, messages.EXAMPLES]).fetchall()
    if rows:
        count = sum({table: count for table, count, _, _ in rows}.values())
        examples = messages.such_as((example for *_, example in rows[: messages.EXAMPLES]), count)
        raise messages.lacks(load, rows[0][2], counted(count, noun), examples)


def refuse_overlaps(connection: Connection, load: NewLoad, column: str, noun: str) -> None:
    """Refuse a list that has two rows for one CRR and BA, or one ID, on one day."""
    problems = Problems(load.name)
    rows = connection.execute(
        "SELECT * FROM loading.overlapping_rows(%s, %s)", [load.load_id, limits.BAD_ROWS_SHOWN + 1]
    )
    for line, record, day, other_line in rows:
        cause = f"overlaps line {other_line} from {day}: a {noun} may have several rows only if they share no day"
        problems.add(line, column, record, cause)
    problems.check()


def rank(connection: Connection, load: NewLoad) -> bool:
    """Place the load below those that were made after it, once its rows are stored. Return whether there are any."""
    [(newer,)] = connection.execute("SELECT loading.rank(%s)", [load.load_id])
    rows = newer and connection.execute("SELECT * FROM loading.yield_to(%s, %s)", [load.load_id, newer]).fetchall()
    if rows:
        files = messages.such_as((f"{name}, load {other}" for other, name in rows[: messages.EXAMPLES]), len(rows))
        load.notes.append(
            f"where it differs from a newer file, that one stays in force: {files}. "
            "To go by this file all the same, load it with --again"
        )
    return bool(newer)
