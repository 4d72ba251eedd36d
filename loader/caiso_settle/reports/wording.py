"""Verdicts, days and names as a report shows them."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from psycopg.types.multirange import Multirange

from caiso_settle.common.period import spans
from caiso_settle.common.wording import counted
from caiso_settle.reports.figures import Row

_MOST_NAMED_BAS = 4
_LABELS = {"trade_hour": "hour", "trade_interval": "interval", "ba_id": "BA", "crr_id": "CRR", "baa_id": "BAA"}
_SELF_EVIDENT = ("hedge_type", "crr_type", "trade_date")
_CAPITALS = re.compile(r"CAISO|CMRI|FMM|RTD|CRR|MCC|MWh|MW|IFM|TOU|ETC|TOR|CVR|LAP|BAA|BA|DA")


class Verdict(NamedTuple):
    name: str
    style: str
    of_one: str
    of_several: str


VERDICTS = {
    "differs": Verdict("Differs", "bad", "differs", "differ"),
    "unverified": Verdict("Unverified", "warn", "unverified", "unverified"),
    "agrees_on_trust": Verdict("Agrees on trust", "warn", "agrees on trust", "agree on trust"),
    "agrees": Verdict("Agrees", "good", "agrees", "agree"),
    "no_statement": Verdict("No statement", "soft", "has no statement", "have no statement"),
}


def tally(verdicts: Sequence[str]) -> str:
    """Such as `3 lines: 1 differs, 2 agree`."""
    counts = ((verdicts.count(key), it) for key, it in VERDICTS.items())
    parts = (f"{count:,} {it.of_one if count == 1 else it.of_several}" for count, it in counts if count)
    return f"{counted(len(verdicts), 'line')}: {', '.join(parts)}"


def whose(ba_ids: Sequence[str]) -> str:
    return f"BA {', '.join(ba_ids)}" if 0 < len(ba_ids) <= _MOST_NAMED_BAS else f"{len(ba_ids) or 'no'} BAs"


def dates(days: Multirange[date]) -> str:
    ends = [(part.lower, part.upper) for part in days if part.lower and part.upper]
    return spans(first + timedelta(n) for first, after in ends for n in range((after - first).days))


def finding(row: Row) -> str:
    """Such as `CC 6700, missing from list`."""
    return f"{f'CC {row.charge_code}, ' if row.charge_code else ''}{row.kind.replace('_', ' ')}"


def messages(row: Row) -> list[str]:
    """Those of a kind of finding, each after its days."""
    return [f"{dates(days)}, {text}" for days, text in zip(row.message_days, row.messages, strict=True)]


def parse_keys(text: str) -> dict[str, str]:
    """The `keys` column of a difference, which reads `name=value, name=value`."""
    _, *parts = re.split(r"(?:^|, )([a-z_]+)=", text)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def keys(values: Mapping[str, str]) -> str:
    """Such as `BA 5001, CRR 1047, OPT, constraint L1`."""
    parts = (
        value if name in _SELF_EVIDENT else f"{_LABELS.get(name, name.removesuffix('_id').replace('_', ' '))} {value}"
        for name, value in values.items()
        if value and name != "basis"  # which is no key of CAISO's, and the inputs' names say it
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
