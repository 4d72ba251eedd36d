"""Why a file is refused: its bad rows, each with its line, column, value and cause."""

from collections.abc import Sequence
from dataclasses import dataclass

from caiso_settle.common.errors import UserError
from caiso_settle.readers import limits

_VALUE_SHOWN = 60


def shown(value: str) -> str:
    """Quote a cell for a message, on one line, shortened, and with no control characters."""
    return repr(value if len(value) <= _VALUE_SHOWN else value[:_VALUE_SHOWN] + "...")


@dataclass(frozen=True)
class BadRow:
    """One fault. A fault of the whole file has no line, and one of a whole row no column."""

    file: str
    line: int | None
    column: str | None
    value: str | None
    cause: str

    def __str__(self) -> str:
        place = [self.file]
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column is not None:
            place.append(f"column {self.column}")
        if self.value:
            place.append(f"value {shown(self.value)}")
        return f"{', '.join(place)}: {self.cause}"


class InputError(UserError):
    """A file that cannot be loaded. `rows` holds its first faults, in line order."""

    def __init__(self, rows: Sequence[BadRow], more: bool = False) -> None:
        super().__init__(rows, more)
        self.rows = tuple(rows)
        self.more = more

    def __str__(self) -> str:
        lines = [str(row) for row in self.rows]
        if self.more:
            lines.append(f"Only the first {limits.BAD_ROWS_SHOWN} bad rows are shown.")
        return "\n".join(lines)


def refusal(file: str, cause: str, line: int | None = None) -> InputError:
    """Make the error for a fault that ends the reading at once."""
    return InputError([BadRow(file, line, None, None, cause)])


class CellError(ValueError):
    """A cell that cannot be read. Its text is the cause; the caller knows the place."""


class Problems:
    """Collects a file's bad rows, keeping the first fault found on each line."""

    def __init__(self, file: str) -> None:
        self.file = file
        self._by_line: dict[int, BadRow] = {}

    def __bool__(self) -> bool:
        return bool(self._by_line)

    @property
    def full(self) -> bool:
        return len(self._by_line) > limits.BAD_ROWS_SHOWN

    def add(self, line: int, column: str | None, value: str | None, cause: str) -> None:
        self._by_line.setdefault(line, BadRow(self.file, line, column, value, cause))

    def check(self) -> None:
        """Raise InputError if any row was bad."""
        if self:
            first = sorted(self._by_line)[: limits.BAD_ROWS_SHOWN]
            raise InputError([self._by_line[line] for line in first], more=self.full)
