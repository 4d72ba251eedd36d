"""Counts and amounts in words, for every layer's messages."""

from collections.abc import Sequence
from decimal import Decimal


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def dollars(amount: Decimal, plus: str = "") -> str:
    """Such as `-$1,234.50`. Nothing is rounded. `plus` goes where the minus would."""
    return f"{'-' if amount < 0 else plus}${number(amount.copy_abs())}"


def at_stake(against: Decimal, in_favour: Decimal, unpriced: int = 0, *, at_most: bool = False) -> str:
    """The dollars of some questions. The two ways are kept apart, so that they cannot seem to cancel out."""
    ways = (against, "against you"), (in_favour, "in your favour")
    parts = [f"{'at most ' if at_most else ''}{dollars(abs(amount))} {way}" for amount, way in ways if amount]
    if not parts:
        return "no known amount"
    return ", ".join([*parts, *([f"{unpriced:,} with no known amount"] if unpriced else [])])


def number(value: Decimal | None, if_missing: str = "", spec: str = ",f") -> str:
    """With at least two decimals. Unless `spec` says otherwise, thousands are marked and nothing is rounded."""
    if value is None:
        return if_missing
    whole, _, fraction = format(value, spec).partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"
