"""Numbers and names as a report shows them."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

_MOST_NAMED_BAS = 4
_LABELS = {"trade_hour": "hour", "trade_interval": "interval", "ba_id": "BA", "crr_id": "CRR", "baa_id": "BAA"}
_SELF_EVIDENT = ("hedge_type", "crr_type", "trade_date")
_CAPITALS = re.compile(r"CAISO|CMRI|FMM|RTD|CRR|MCC|MWh|MW|IFM|TOU|ETC|TOR|CVR|LAP|BAA|BA|DA")


class Verdict(NamedTuple):
    name: str
    style: str


VERDICTS = {
    "differs": Verdict("Differs", "bad"),
    "unverified": Verdict("Unverified", "warn"),
    "agrees_on_trust": Verdict("Agrees on trust", "warn"),
    "agrees": Verdict("Agrees", "good"),
    "no_statement": Verdict("No statement", "soft"),
}


def number(value: Decimal | None, if_missing: str = "") -> str:
    """With thousands marked, and at least two decimals. Nothing is rounded here."""
    if value is None:
        return if_missing
    whole, _, fraction = f"{value:,f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def dollars(value: Decimal) -> str:
    return f"{'-' if value < 0 else ''}${number(value.copy_abs())}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def whose(ba_ids: Sequence[str]) -> str:
    return f"BA {', '.join(ba_ids)}" if 0 < len(ba_ids) <= _MOST_NAMED_BAS else f"{len(ba_ids) or 'no'} BAs"


def parse_keys(text: str) -> dict[str, str]:
    """The `keys` column of a difference, which reads `name=value, name=value`."""
    _, *parts = re.split(r"(?:^|, )([a-z_]+)=", text)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def keys(values: Mapping[str, str]) -> str:
    """Such as `BA 5001, CRR 1047, OPT, constraint L1`."""
    parts = (
        value if name in _SELF_EVIDENT else f"{_LABELS.get(name, name.removesuffix('_id').replace('_', ' '))} {value}"
        for name, value in values.items()
        if value
    )
    return ", ".join("pooled obligations" if part == "CRR 0" else part for part in parts)


def subject(keys_text: str) -> str:
    return keys(parse_keys(keys_text)) or "CAISO-wide"


def in_words(name: str) -> str:
    """One of our own names as plain words, such as `CMRI daily notional value`, so that it is not taken for CAISO's."""
    words = re.findall(rf"(?:{_CAPITALS.pattern})(?![a-z])|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)
    return " ".join(
        word.upper() if _CAPITALS.fullmatch(word.upper()) or word.isupper() else word.lower() for word in words
    )


def file_name(path: str | None) -> str:
    """Without the folders, which mean nothing to whoever is sent a report."""
    return re.split(r"[/\\]", path or "")[-1]
