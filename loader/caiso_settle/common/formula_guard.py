"""Keeps text in a CSV file from being run as a formula by a spreadsheet, in a way that readers can undo."""

import re

# Apostrophes already in front count too, so that unguard(guard(text)) is always the text.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@])")
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")


def guard(text: str) -> str:
    """Put an apostrophe before text that starts like a formula. A plain number is left alone."""
    return f"'{text}" if _needs_guard(text) else text


def unguard(text: str) -> str:
    """Remove the apostrophe that `guard` added, and no other."""
    return text[1:] if text.startswith("'") and _needs_guard(text[1:]) else text


def _needs_guard(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)
