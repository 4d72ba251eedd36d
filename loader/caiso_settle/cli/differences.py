"""What the tables of `reconcile`, `diff` and `validate` share. CSV and JSON keep every row, column and digit."""

from decimal import Decimal
from pathlib import PurePath
from typing import Any

MOST_ROWS = 100
_PLACES = 5


def source(file: str | None, line: int | None) -> str:
    return f"{PurePath(file).name}:{line}" if file else ""


def short(value: Any) -> Any:
    if not isinstance(value, Decimal):
        return value
    whole, _, places = f"{value:.{_PLACES}f}".partition(".")
    return Decimal(f"{whole}.{places.rstrip('0'):0<2}")
