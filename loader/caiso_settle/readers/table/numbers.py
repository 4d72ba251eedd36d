"""Read numbers as people write them, from text to text, never through a float."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal

from caiso_settle.readers import limits
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table.cell_errors import refuse_error

_NAMES = {".": "point", ",": "comma"}
_BODIES = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{other} '\u2019])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:[eE](?P<exponent>[-+]?\d{{1,3}}))?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_UNIT = re.compile(r"(US)?\$\s*/\s*MWh?$|/?\s*MWh?$|^USD|USD$|(US)?\$", re.IGNORECASE)
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|-(?P<leading>.*)|(?P<trailing>.*)-|\+?(?P<positive>.*)", re.DOTALL)
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2013\u2014", "-"))
_SHAPE = str.maketrans("23456789", "11111111")
_ACCOUNTING_ZERO = re.compile(r"\$\s*-")


def parse(text: str, mark: str) -> str | None:
    """Give the plain decimal that a cell means with this decimal mark, or None if it means none."""
    text = unicodedata.normalize("NFKC", text).translate(_DASHES).strip().removeprefix("'")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return "0"
    signed = _SIGNED.fullmatch(_UNIT.sub("", text, count=1).strip())
    assert signed and signed.lastgroup
    body = signed[signed.lastgroup].strip()
    parts = _BODIES[mark].fullmatch(body.removesuffix("%").rstrip())
    if not parts or not (parts["whole"] or parts["fraction"]):
        return None
    sign = "" if signed.lastgroup == "positive" else "-"
    whole = parts["whole"].replace(parts["group"] or " ", "") or "0"
    exponent = int(parts["exponent"] or 0) - (2 if body.endswith("%") else 0)
    return format(Decimal(f"{sign}{whole}.{parts['fraction'] or ''}e{exponent}"), "f")


class NumberStyle:
    """One file's decimal mark, learnt from its numbers: `1,234` alone does not show it."""

    def __init__(self, separator: str | None, stated: str | None, note: Callable[[str], None]) -> None:
        self.mark = stated
        self._separator = separator or ","
        self._stated = stated is not None
        self._note = note

    @property
    def plain(self) -> str:
        """A pattern for the cells that need no cleaning, but for their decimal comma."""
        mark = self.mark or ("." if self._separator != ";" else None)
        fraction = rf"([{mark}]\d{{1,100}})?" if mark else ""
        return rf"^-?\d{{1,{limits.NUMBER_DIGITS}}}{fraction}$"

    def learn(self, cells: Iterable[str], ceiling: int | None) -> None:
        """Settle the mark by the cells that can be read in one way only, or in one way below the ceiling."""
        ceiling = ceiling if self._separator == ";" else None
        votes: Counter[str] = Counter()
        # Without a ceiling, only a cell's shape counts, and many cells have the same.
        for cell, count in Counter(cell if ceiling else cell.translate(_SHAPE) for cell in cells).items():
            readings = {mark: parse(cell, mark) for mark in _NAMES if len(cell) <= limits.FIELD_CHARACTERS}
            marks = [m for m, text in readings.items() if text and (not ceiling or abs(Decimal(text)) < ceiling)]
            votes.update({marks[0]: count} if len(marks) == 1 else {})
        if votes:
            self.mark = max(_NAMES, key=votes.__getitem__)

    def read(self, text: str) -> str:
        if not text.strip():
            raise CellError("the number is missing; an empty cell is not taken as 0")
        readings = {mark: number for mark in _NAMES if (number := parse(text, mark))}
        if not readings:
            refuse_error(text)
            raise CellError("is not a number")
        number = self._choose(readings) if len(set(readings.values())) > 1 else None
        number = number or readings.get(self.mark or next(iter(readings)))
        if number is None:
            raise CellError(
                f"is not a number with a decimal {_NAMES[self.mark or '.']}, as the others in this file are"
            )
        if len(number.lstrip("-").partition(".")[0]) > limits.NUMBER_DIGITS:
            raise CellError(f"is too large: the limit is {limits.NUMBER_DIGITS} digits before the decimal point")
        return number

    def _choose(self, readings: dict[str, str]) -> str:
        """Pick between the two readings of a cell such as `1,234` or `1.234`."""
        has_point = Decimal(readings["."]).copy_abs() < Decimal(readings[","]).copy_abs()
        european = self._separator == ";"
        if self.mark and (european or self._stated or self.mark == "." or not has_point):
            return readings[self.mark]
        if not self.mark and european and not has_point:
            self._note("commas in numbers were read as decimal commas, as is usual with semicolons")
            return readings[","]
        if not self.mark and not european and (has_point or self._separator == ","):
            return readings["."]
        raise CellError(
            f"may mean {readings['.']} or {readings[',']}; write it without a thousands mark, "
            'or give --map a file with decimal = "." or "," under [format]'
        )
