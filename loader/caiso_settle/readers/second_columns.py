"""The unread columns of a holdings sheet that tell of a CRR's size, term or kind again, and may tell otherwise."""

import re
from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import date
from decimal import Decimal

from caiso_settle.readers import terms
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import CellError, refusal
from caiso_settle.readers.table import dates, keys, numbers, unread
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, Mask, zipped

_SIZE = re.compile(
    r"(amount|amt|total)?(cleared|award(ed)?|allocated|filled|won|accepted|executed|held|remaining|outstanding|balance)"
    r"(amount|amt)?"
)
_CODES = {"hedge_type": (keys.hedge_type, "^(obl|opt)"), "time_of_use": (keys.time_of_use, "peak|lh$")}


def refuse_energy(table: Table, mw: str) -> None:
    """Megawatt-hours are some hundred times a CRR's megawatts, and a price for one as many times too small."""
    for name, unit in ((mw, "MW"), ("price", "$/MW for the whole term")):
        heading = squash(table.heading_of(name))
        is_energy = re.search("mwh" if name == "price" else "(?<!per)mwh", heading)
        if name in table.places and is_energy and heading not in table.options.map.columns:
            leave, read = (unread.map_line(table.match, table.places[name], ours) for ours in ("", name))
            cause = (
                f"column {table.heading_of(name)} is by the MWh, but {name} is in {unit}. Convert it; or give --map a "
                f"file with [columns] and {leave} to leave it out, or {read} if only its heading is wrong"
            )
            raise refusal(table.name, cause, table.match.heading.line)


def check(block: Block, mw: str, start: Column[str], end: Column[str]) -> None:
    """Refuse the file at the first such cell. `mw` is the column of the megawatts; the term is as it was read."""
    table, match = block.table, block.table.match
    for name, place in table.unread.items():
        cells = block.raw(name)
        if name != "mw" and (energy := cells.where(lambda text: squash(text) == "mwh" and "/" not in text)).any():
            block.stop_at(name, unread.Objection(int(energy.argmax()), unread.not_read(match, place, "is not MW")))
        rivals = {
            mw: _other_size(block, name, mw),
            **_other_codes(block, cells),
            **_other_term(block, name, start, end),
        }
        for rival, rows in rivals.items():
            if rows is not None and rows.any() and rival in table.places:
                cause = unread.which_to_read(match, place, rival)
                if name == "month":
                    cause = unread.not_read(match, place, "is outside the row's start and end dates")
                block.stop_at(name, unread.Objection(int(rows.argmax()), cause))


def _other_size(block: Block, name: str, mw: str) -> Mask | None:
    """A column is one of megawatts if it is named like `Cleared`, or if it has them on most rows."""
    table = block.table
    heading, read = squash(table.heading_of(name).replace("%", "pct")), squash(table.heading_of(mw))
    if not name.startswith("#") or unread.is_bid_beside_award(heading, read):
        return None

    def size(text: str) -> Decimal | str:
        number = numbers.parse(text[:100], table.numbers.mark or ".") or numbers.parse(text[:100], ".")
        return abs(Decimal(number)) if number else ""

    theirs = block.raw(name).map(size)
    if {*theirs.distinct()} <= {"", 0, 1}:  # a flag
        return None
    both = zipped(theirs, block.raw(mw).map(size))
    same = both.where(lambda row: row[0] == row[1] != "")
    # Row numbers and IDs may meet small sizes by chance.
    is_alike = 2 * same.sum() > len(block) and len(both.take(same).distinct()) > 1 and not _counts_up(theirs)
    return both.where(lambda row: "" != row[0] != row[1]) if is_alike or _SIZE.fullmatch(heading) else None


def _counts_up(figures: Column[Decimal | str]) -> bool:
    rows = figures.tolist()
    return isinstance(rows[0], Decimal) and rows == [rows[0] + step for step in range(len(rows))]


def _other_codes(block: Block, cells: Column[str]) -> dict[str, Mask]:
    found = {}
    for column, (clean, pattern) in _CODES.items():
        words = [squash(text) for text in cells.distinct() if text.strip()]
        if words and all(re.search(pattern, word) for word in words):
            both = zipped(_readable(cells, clean), _readable(block.raw(column), clean))
            found[column] = both.where(lambda row: row[0] and row[0] != row[1])
    return found


def _other_term(block: Block, name: str, start: Column[str], end: Column[str]) -> dict[str, Mask]:
    table = block.table
    spelling, cells = table.match.names[table.unread[name]], block.raw(name)
    column = table.match.layout.spellings.get(spelling, (0, ""))[1]
    if name == "month" and spelling != "trademonth":  # which may be the month of the deal
        periods = zipped(cells.map(terms.period), start.map(date.fromisoformat), end.map(date.fromisoformat))
        return {"start_date": periods.where(lambda row: row[0][1] < row[1] or row[0][0] > row[2])}
    if column not in ("start_date", "end_date") or re.search("gmt|utc", spelling):
        return {}
    days = _readable(cells, lambda text: table.dates.day(text) if dates.readings(text) else None)
    read = (start if column == "start_date" else end).map(date.fromisoformat)
    # An end may be written as the day after the term, and a CRR may have been agreed on before it starts.
    if column == "end_date":
        return {column: zipped(days, read).where(lambda row: not 0 <= (row[0] - row[1]).days <= 1)}
    return {column: zipped(days, read).where(lambda row: row[0] > row[1])}


def _readable(cells: Column[str], clean: Callable[[str], Hashable]) -> Column[Hashable]:
    def attempt(text: str) -> Hashable:
        with suppress(CellError):
            return clean(text[:100])
        return None

    return cells.map(attempt)
