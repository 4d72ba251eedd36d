"""Laying text out for a screen: tables, and sentences wrapped between words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

WIDTH = 120
_GAP = "  "
_MARK = "..."
_NOTE_INDENT = " " * 12
_NARROWEST = {"cut_start": 10, "cut_end": 10, "wrap": 40}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+($]*\d[\d,.]*\)?")


@dataclass(frozen=True)
class Column:
    heading: str
    fit: Literal["cut_start", "cut_end", "wrap"] | None = None  # how its text gives way when the table is too wide
    is_right_aligned: bool = False
    is_optional: bool = False  # left out when every cell is empty


def table(
    columns: Sequence[Column], rows: Sequence[Sequence[str]], notes: Sequence[str] = (), width: int = WIDTH
) -> Iterator[str]:
    """The lines of a table, with each row's note set in below it.

    Only a column that has a `fit` gives way, and a number never does. A table that still does not fit overflows.
    """
    shown = [n for n, column in enumerate(columns) if not column.is_optional or any(row[n] for row in rows)]
    if not shown:
        return
    cells = [[printable(columns[n].heading), *(printable(row[n]) for row in rows)] for n in shown]
    columns = [columns[n] for n in shown]
    blocks = [
        [_fitted(text, column, room) for text in texts]
        for column, texts, room in zip(columns, cells, _rooms(columns, cells, width), strict=True)
    ]
    widths = [max(_width(line) for cell in block for line in cell) for block in blocks]
    if columns[-1].fit == "wrap":
        widths[-1] = _width(columns[-1].heading)  # nothing follows it, so this only shortens its rule
    heading, *body = zip(*blocks, strict=True)
    rule = [["-" * each] for each in widths]
    for row, note in zip_longest([heading, rule, *body], ["", "", *notes]):
        for line in zip_longest(*row, fillvalue=""):
            yield _GAP.join(map(_padded, line, columns, widths)).rstrip()
        if note:
            yield from wrap(note, _NOTE_INDENT, _NOTE_INDENT, width)


def wrap(text: str, first: str = "", rest: str = "  ", width: int = WIDTH) -> list[str]:
    """Lines that are broken only between words. The first starts with `first`, and the others with `rest`."""
    lines: list[str] = []
    for word in re.findall(" *[^ ]+", printable(text).rstrip(" ")):
        if not lines:
            lines.append(first + word)
        elif _width(lines[-1] + word) <= width:
            lines[-1] += word
        else:
            lines.append(rest + word.lstrip(" "))
    return lines


def printable(text: str) -> str:
    """Text from a file must not be able to move the cursor or break a row."""
    return _CONTROL.sub(" ", text)


def escaped(text: str, but: str = "") -> str:
    """The same for a name or a message, in which such a character is spelled out, as in \\x1b."""
    return _CONTROL.sub(lambda found: found[0] if found[0] in but else ascii(found[0])[1:-1], text)


def _rooms(columns: Sequence[Column], cells: Sequence[Sequence[str]], width: int) -> list[int]:
    """How wide each column may be. Of those that can give way, the widest does so first."""
    rooms, least = [max(map(_width, texts)) for texts in cells], {}
    for n, (column, texts) in enumerate(zip(columns, cells, strict=True)):
        if column.fit:
            least[n] = max(_NARROWEST[column.fit], *map(_width, [column.heading, *filter(_NUMBER.fullmatch, texts)]))
            rooms[n] = min(rooms[n], max(width, least[n]))
    spare = width - len(_GAP) * (len(rooms) - 1)
    while sum(rooms) > spare and (yielding := [n for n in least if rooms[n] > least[n]]):
        rooms[max(yielding, key=lambda n: rooms[n])] -= 1
    return rooms


def _fitted(text: str, column: Column, room: int) -> Sequence[str]:
    if not column.fit or _width(text) <= room:
        return (text,)
    if column.fit == "wrap":
        indent = text.removesuffix(text.lstrip(" "))
        return wrap(text, "", indent + "  ", room)
    cuts = (_MARK + text[-n:] if column.fit == "cut_start" else text[:n] + _MARK for n in range(room, 0, -1))
    return [next(cut for cut in cuts if _width(cut) <= room)]


def _padded(text: str, column: Column, width: int) -> str:
    padding = " " * (width - _width(text))
    return padding + text if column.is_right_aligned else text + padding


def _width(text: str) -> int:
    """In a terminal's cells, of which a wide character takes two."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len  # imported here so that --help does not wait for it

    return cell_len(text)
