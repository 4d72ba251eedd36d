"""What an inspection finds, whatever the workbook's format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from caiso_settle.readers.table.cell_errors import UNCALCULATED

Place = tuple[int, int]  # row and column, from 0

ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
MOST_COLUMNS = 2**14
_BUILT_IN_FORMATS = {17: "mmm-yy"}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


class Style(NamedTuple):
    is_month: bool = False  # a date is shown with no day
    is_struck: bool = False


PLAIN = Style()


def shows_month(format_id: int, formats: Mapping[int, str]) -> bool:
    code = formats.get(format_id, _BUILT_IN_FORMATS.get(format_id, ""))
    letters = set(_LITERALS.sub("", code).lower())
    return {"m", "y"} <= letters and letters.isdisjoint("dhs")


@dataclass
class SheetFacts:
    title: str
    errors: dict[Place, str] = field(default_factory=dict)
    months: set[Place] = field(default_factory=set)
    struck: set[Place] = field(default_factory=set)
    comments: dict[Place, str] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    has_formulas: bool = False
    filled: int = 0  # cells
    lowest: Place = (0, 0)
    rightmost: Place = (0, 0)

    def add(self, row: int, column: int, style: Style = PLAIN) -> None:
        """Count a cell that holds something."""
        self.filled += 1
        if row > self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column
        if style.is_month:
            self.months.add((row, column))
        if style.is_struck:
            self.struck.add((row, column))

    def add_formula(self, row: int, column: int, has_result: bool) -> None:
        self.has_formulas = True
        if not has_result:
            self.errors.setdefault((row, column), UNCALCULATED)


@dataclass
class BookFacts:
    sheets: list[SheetFacts] = field(default_factory=list)  # in the workbook's order
    counts_from_1904: bool = False
    is_calculated_by_hand: bool = False
    # A program that writes formulas without working them out stores 0 or an empty text for each.
    has_placeholders: bool = False
    tells_merges: bool = True  # the library that reads the values can list merged cells
