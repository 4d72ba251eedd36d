"""The words by which a cell, a heading or a remark says that a row is a sale, does not count, or counts in part."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from caiso_settle.readers.mapping import squash

BUY_WORDS = "buy bought bot buyer purchase purchased acquired buy_bid"
SELL_WORDS = "sell sale sold sld seller short offer sell_offer resold resale disposed"
ACTIVE_WORDS = (
    "active awarded cleared partial partially_awarded partially_cleared allocated held open live current valid won "
    "ok confirmed approved accepted executed booked final settled expired matured in_force effective filled"
)
CANCELLED_WORDS = (
    "cancelled canceled cancel cxl void voided deleted rejected withdrawn reversed superseded replaced "
    "not_awarded not_cleared uncleared unawarded unsuccessful unfilled lost"
)
_UNSURE_WORDS = (
    "inactive terminated transferred pending proposed draft duplicate exclude excluded ignore dead unwound "
    "what_if hypothetical previous prior"
)
SALE, VOID, CREDIT = "may make the row a sale", "may mean that the row does not count", "may change the row's sign"


def _squashed(words: str) -> frozenset[str]:
    return frozenset(map(squash, words.split()))


_BUYS, _SELLS = _squashed(BUY_WORDS), _squashed(SELL_WORDS)
_VOIDS = _squashed(f"{CANCELLED_WORDS} {_UNSURE_WORDS}")
_STANDS = _squashed("active live current won awarded cleared")
_HELD = _BUYS | _squashed(f"{ACTIVE_WORDS} long auction award allocation transfer_in na") | {""}
_YES, _NO = _squashed("y yes true x 1"), _squashed("n no false 0")
_OTHER_UNITS = _squashed("kw gw kwh gwh $/kW $/kWh $000 000s thousands cents")
_VOID_IN_A_REMARK = re.compile(
    r"\b(cancell?ed|void(ed)?|do not (use|count)|(did )?not (clear(ed)?|awarded))\b", re.IGNORECASE
)
_SALE_IN_A_REMARK = re.compile(
    r"\b((re)?sold|transfer(red)? (out|to))\b|^\s*(sell|sale)\b|\b(sell|sale)\s*$|^\s*short\s*\(", re.IGNORECASE
)
_LEAVES_OUT = re.compile(
    r"(is|date)?(cancel+(ed|ation)?|void(ed)?|deleted?|excluded?|ignore|inactive|terminated)(flag|yn|on|date|at)?"
)
_MARKS_SALES = re.compile(r"(is|date|dateof)?((re)?sold|sale|sell|short|transferred)(flag|yn|on|date|to)?")
_TAKES_IN = re.compile(
    r"(is)?(active|included?|valid|current|held|cleared|awarded|won|filled|inforce|buy|bought)(flag|yn)?"
)
_SHARE = "(share|ownership|owned|cleared|awarded|filled|held)"
_SCALES = re.compile(
    rf"sign|mult(iplier)?|(our)?(share|ownership)|(our)?(pct|percent){_SHARE}|(our)?{_SHARE}(pct|percent)"
)


class Test(NamedTuple):
    holds: Callable[[str], object]  # of a cell
    meaning: str
    column: str = ""  # ours, if one would say the same


def is_marker_heading(heading: str) -> bool:
    return any(pattern.fullmatch(_name(heading)) for pattern in (_LEAVES_OUT, _MARKS_SALES, _TAKES_IN, _SCALES))


def is_marker_remark(text: str) -> bool:
    return squash(text) in _SELLS | _VOIDS or bool(_says_sale(text) or _says_void(text))


def tests(heading: str, cells: Sequence[str]) -> Iterator[Test]:
    """Yield what to look for in a column with these distinct cells."""
    words = set(map(squash, cells)) - {""}
    yield Test(lambda text: squash(text) in _SELLS, SALE, "side")
    if words <= _squashed("b s p l") and all(len(text) < 4 for text in cells):
        yield Test(lambda text: squash(text) == "s", SALE, "side")
    if words == {"in", "out"}:
        yield Test(lambda text: squash(text) == "out", SALE)
    if words <= {"1"} or _SCALES.fullmatch(_name(heading)):
        yield Test(lambda text: text.strip() == "-1", SALE)
    yield Test(_says_sale, SALE)
    yield Test(lambda text: squash(text) in _VOIDS, VOID, "status")
    yield Test(_says_void, VOID)
    # No list has every word. But beside `Bought` or `Live`, any other is likely to be its opposite.
    for known, meaning, column in ((_BUYS, SALE, "side"), (_STANDS, VOID, "status")):
        if words & known and len(words - _HELD) <= 2:
            yield Test(lambda text: squash(text) not in _HELD and len(text.split()) <= 2, meaning, column)
    if words <= _squashed("dr cr debit credit"):
        yield Test(lambda text: squash(text) in ("cr", "credit"), CREDIT)
    yield Test(lambda text: squash(text) in _OTHER_UNITS and not text.strip().isdigit(), "is not a unit of ours")
    yield from _by_heading(_name(heading), words)


def _by_heading(name: str, words: set[str]) -> Iterator[Test]:
    if _LEAVES_OUT.fullmatch(name) or _MARKS_SALES.fullmatch(name):
        yield Test(lambda text: squash(text) not in {"", "na", *_NO}, SALE if _MARKS_SALES.fullmatch(name) else VOID)
    elif _TAKES_IN.fullmatch(name):
        yield Test(lambda text: squash(text) in _NO or (words & _YES and not text.strip()), VOID)
    elif _SCALES.fullmatch(name):
        yield Test(lambda text: not re.fullmatch(r"-1|\+?((1|100)(\.0*)?%?)?", text.strip()), "may scale the row")


def _name(heading: str) -> str:
    return squash(heading.replace("%", "pct"))


def _says_sale(text: str) -> object:
    return _SALE_IN_A_REMARK.search(text.replace("_", " "))


def _says_void(text: str) -> object:
    return _VOID_IN_A_REMARK.search(text.replace("_", " "))
