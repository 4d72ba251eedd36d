"""Numbers and names as a report shows them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from caiso_settle.reports.figures import Row

_MOST_NAMED_BAS = 4
_LABELS = {"trade_hour": "hour ", "trade_interval": "interval ", "ba_id": "BA ", "crr_id": "CRR "}
_SOURCES = {
    "formula": "the formula",
    "estimate": "holdings and published prices",
    "cmri": "CAISO's own CMRI report",
    "funding": "shift factors and shadow prices",
    "holdings": "the netted holdings",
    "calculation": "its own inputs",
}


def number(value: Decimal | None, if_missing: str = "") -> str:
    """With thousands marked, and at least two decimals. Nothing is rounded here."""
    if value is None:
        return if_missing
    whole, _, fraction = f"{value:,f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def dollars(value: Decimal) -> str:
    return f"{'-' if value < 0 else ''}${number(value.copy_abs())}"


def whose(ba_ids: Sequence[str]) -> str:
    return f"BA {', '.join(ba_ids)}" if 0 < len(ba_ids) <= _MOST_NAMED_BAS else f"{len(ba_ids) or 'no'} BAs"


def keys(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def subject(cause: Row) -> str:
    """A difference's keys, shortly. Most values say for themselves what they are."""
    columns = cause._asdict().items()
    parts = [f"{_LABELS.get(name, '')}{value}" for name, value in columns if f", {name}={value}" in f", {cause.keys}"]
    return ", ".join("pooled" if part == "CRR 0" else part for part in parts) or "CAISO-wide"


def reason(cause: Row) -> str:
    """A difference in words, to paste into a dispute."""
    sentences = []
    if cause.published_value is not None:
        sentences.append(f"The statement has {number(cause.published_value)}.")
    if cause.our_value is not None:
        sentences.append(f"From {_SOURCES[cause.compared_with]} we get {number(cause.our_value)}.")
    sentences.append(cause.note)
    if cause.deficit_change:
        sentences.append(f"The claim includes {dollars(cause.deficit_change)} for its share of the deficit.")
    return " ".join(filter(None, sentences))
