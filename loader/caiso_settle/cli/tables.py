"""Fitting the rows of a comparison to a terminal. CSV and JSON keep every row, column and digit."""

import sys
import textwrap
from collections.abc import Mapping
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from caiso_settle.cli.output import printable
from caiso_settle.cli.progress import note

MOST_ROWS = 100
WIDTH = 120
_PLACES = 5

Record = Mapping[str, Any]


def wrapped(text: str, indent: str = "", hanging: str = "  ") -> str:
    """Text within the width of a table, broken only between words."""
    return textwrap.fill(
        printable(text), WIDTH, initial_indent=indent, subsequent_indent=indent + hanging, break_on_hyphens=False
    )


def say(sentence: str) -> None:
    """A note. Only a terminal gets it wrapped, so that a log has each on one line."""
    note(wrapped(sentence) if sys.stderr.isatty() else sentence)


def source(file: str | None, line: int | None) -> str:
    return f"{PurePath(file).name}:{line}" if file else ""


def short(value: Any) -> Any:
    if not isinstance(value, Decimal):
        return value
    whole, _, places = f"{value:.{_PLACES}f}".partition(".")
    return Decimal(f"{whole}.{places.rstrip('0'):0<2}")
