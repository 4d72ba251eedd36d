"""Find a sheet's header among its top rows, or say what it lacks and how a map would mend that."""

from collections.abc import Sequence

from caiso_settle.readers import limits
from caiso_settle.readers.mapping import FileMap, starter_map
from caiso_settle.readers.problems import BadRow, InputError, refusal, shown
from caiso_settle.readers.table import dates, numbers
from caiso_settle.readers.table.block import NAME_THE_BA, Table
from caiso_settle.readers.table.layout import Layout
from caiso_settle.readers.table.match import Match, header_names, match
from caiso_settle.readers.table.sheet import Heading, Sheet

_COLUMNS_SHOWN = 60


class UnknownLayout(InputError):
    """No row is the header of a known layout. `likeness` counts the known columns of the nearest."""

    likeness = 0


def find_header(sheet: Sheet, layouts: Sequence[Layout], file_map: FileMap, ba: str | None = None) -> Match[Table]:
    """`ba` is the BA of a table that names none."""
    headings: list[Heading] = []
    near: list[Match[Table]] = []
    for heading in sheet.headings():
        headings.append(heading)
        # A map is given for a whole folder, and may spoil the header of a file that needs none.
        for each_map in (file_map, FileMap()) if file_map.columns else (file_map,):
            names = header_names(heading, each_map)
            constants = {**each_map.constants, "ba_id": ba} if ba else each_map.constants
            for found in filter(None, (match(layout, heading, names, constants) for layout in layouts)):
                if found.missing or len(found.places) < 2:
                    near.append(found)
                elif found.repeated:
                    raise refusal(sheet.name, f"two columns are named {shown(found.repeated[0])}", heading.line)
                else:
                    _check_above(sheet.name, found, headings)
                    return found
    if not headings:
        raise UnknownLayout([BadRow(sheet.name, None, None, None, "the file is empty")])
    if len(layouts) == 1:
        cause = f"{layouts[0].title} needs a header with the columns {' and '.join(layouts[0].required)}"
        raise _unknown_layout(sheet.name, headings[0], cause, 0)
    raise _unknown(sheet.name, headings, near)


def _check_above(name: str, found: Match[Table], headings: Sequence[Heading]) -> None:
    """Sorting a file can move rows above its header, where they would pass for titles."""

    def holds(cells: Sequence[str], column: str) -> bool:
        place = found.places.get(column, len(cells))
        cell = cells[place].strip() if place < len(cells) else ""
        if column in found.layout.dates:
            return bool(dates.readings(cell))
        if column in found.layout.numbers:
            return any(numbers.parse(cell[: limits.FIELD_CHARACTERS], mark) for mark in ".,")
        return bool(cell)

    required = [entry.split("|") for entry in found.layout.required if entry not in found.constants]
    for above in headings:
        is_above = above.line < found.heading.line and above.separator == found.heading.separator
        if is_above and all(any(holds(above.cells, column) for column in entry) for entry in required):
            cause = f"a row of data stands above the header, which is on line {found.heading.line}"
            raise refusal(name, cause, above.line)


def _met(found: Match[Table]) -> int:
    return len(found.layout.required) - len(found.missing)


def _unknown(name: str, headings: Sequence[Heading], near: Sequence[Match[Table]]) -> UnknownLayout:
    likely = [found for found in near if _met(found) >= 2 and _met(found) >= len(found.missing) > 0]
    best = max(likely, key=lambda found: (len(found.places) - len(found.missing), -len(found.missing)), default=None)
    if best:
        lacks = ", ".join(entry.partition("|")[0] for entry in best.missing)
        cause = f"this looks like {best.layout.title}, but has no column for {lacks}."
        if "ba_id" in best.missing:
            cause += f" The BA is missing: {NAME_THE_BA}."
        if best.missing == ["ba_id"]:
            if len(best.places) < _width(best.heading):
                cause += ' If a column holds it, give --map a file with "ITS HEADING" = "ba_id" under [columns].'
            return _unknown_layout(name, best.heading, cause, len(best.places))
    else:
        cause = "the layout is not known; a determinant file has bill_determinant_name, trade_date and value."
        best = max((found for found in near if "trade_date" in found.layout.required), key=_placed, default=None)
    heading = best.heading if best and (likely or _placed(best) > 1) else max(headings, key=_width)
    guesses = (
        {heading.cells[place]: ours for ours, place in best.places.items()} if best and best.heading is heading else {}
    )
    if 1 < _width(heading) <= _COLUMNS_SHOWN and all(len(cell) < 100 for cell in heading.cells):
        cause += "\nTo rename its columns, finish this map, save it, and give it to --map:\n\n"
        cause += (
            starter_map(heading.cells, guesses, is_for_crrs=not best or "hedgetype" in best.layout.spellings) + "\n"
        )
    return _unknown_layout(name, heading, cause, len(guesses))


def _unknown_layout(name: str, heading: Heading, cause: str, known_columns: int) -> UnknownLayout:
    error = UnknownLayout([BadRow(name, heading.line, None, None, cause)])
    error.likeness = known_columns + 1
    return error


def _placed(found: Match[Table]) -> int:
    return len(found.places)


def _width(heading: Heading) -> int:
    return sum(1 for cell in heading.cells if cell.strip())
