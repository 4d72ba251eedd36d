"""Counts and amounts in words, for every layer's messages."""

from decimal import Decimal


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def dollars(amount: Decimal, plus: str = "") -> str:
    """Such as `-$1,234.50`. Nothing is rounded. `plus` goes where the minus would."""
    return f"{'-' if amount < 0 else plus}${number(amount.copy_abs())}"


def number(value: Decimal | None, if_missing: str = "", spec: str = ",f") -> str:
    """With at least two decimals. Unless `spec` says otherwise, thousands are marked and nothing is rounded."""
    if value is None:
        return if_missing
    whole, _, fraction = format(value, spec).partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"
