"""Clean the cells that identify a row: IDs, codes, hours and intervals."""

import re
import unicodedata
from collections.abc import Callable

from caiso_settle.common.formula_guard import unguard
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table.cell_errors import refuse_error

Cleaner = Callable[[str], str]

_PLAIN = re.compile(r"[1-9]\d*|[A-Z][A-Z0-9]*[_-][\w-]*", re.ASCII)
_SAVED_AS_NUMBER = re.compile(r"(\d+)(?:\.0+|,00?)|'(\d+)|=\"(.*)\"", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.0+)?", re.ASCII)
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+", re.ASCII)
_NO_VALUE = {"nan", "NaN", "<NA>", "NULL", "\\N"}  # how pandas and databases write a blank
_DITTO = {'"', '""', "''", "\u201d", "\u3003", "ditto", "same", "same as above"}
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffd]")
_COUNT = re.compile(r"(?:HE|H|HR|HOUR(?: ENDING)?)?[ _-]?(\d{1,4})(?:[.,]0+)?", re.ASCII)


def identifier(text: str) -> str:
    """Clean an ID or a name. Spaces inside it are kept, and so are its case and its leading zeros."""
    if _PLAIN.fullmatch(text):
        return text
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", unguard(text)))
    text = re.sub(r"\s", " ", text).strip()
    if saved := _SAVED_AS_NUMBER.fullmatch(text):
        text = saved[saved.lastindex or 0]
    if _GROUPED.fullmatch(text):
        return text.partition(".")[0].replace(",", "")
    if _ROUNDED.fullmatch(text):
        raise CellError("is an ID that a spreadsheet has rounded; format the column as text and fill it again")
    if text.casefold() in _DITTO:
        raise CellError("is a ditto mark; write the value out on each row")
    refuse_error(text)
    if _CONTROL.search(text):
        raise CellError("holds a character that cannot be printed")
    return "" if text in _NO_VALUE else text


def is_blank(text: str) -> bool:
    return not text.strip() or text.strip() in _NO_VALUE


def business_associate(text: str) -> str:
    """A BA is often a row's first cell, where `#` is put to leave the row out."""
    if (name := identifier(text)).startswith(("#", "//")):
        raise CellError("looks commented out; delete the row to leave it out, or delete the mark to count it")
    return name


def type_code(text: str) -> str:
    """Clean a code that formulas compare, so that `mt tor` is MT_TOR to them."""
    return re.sub(r"(?<=\w)[ -]+", "_", unicodedata.normalize("NFKC", identifier(text)).upper()).rstrip(".")


def one_of(spellings: dict[str, str]) -> Cleaner:
    """Make a cleaner for a closed list. Each code has its other spellings, separated by spaces."""
    codes = {squash(word): code for code, others in spellings.items() for word in (code, *others.split())}

    def clean(text: str) -> str:
        word = identifier(text)
        if word and (squash(word) not in codes or word.startswith("-")):
            raise CellError(f"must be {' or '.join(spellings)}")
        return codes.get(squash(word), "")

    return clean


def whole_number(text: str) -> int:
    """Read an hour or an interval: `8`, `08`, `8.0` or `HE08`."""
    parts = _COUNT.fullmatch(unicodedata.normalize("NFKC", text).strip().removeprefix("'").upper())
    if not parts:
        refuse_error(text)
        raise CellError("is not the number of an hour or interval, such as 8 or HE08")
    return int(parts[1])


hedge_type = one_of({"OBL": "no n false obligation obligations", "OPT": "yes y true option options"})
time_of_use = one_of({"ON": "on_peak peak hlh 6x16", "OFF": "off_peak llh wrap"})
direction = one_of({"I": "import imports imp", "E": "export exports exp"})

_CLEANERS: dict[str, Cleaner] = {
    "ba_id": business_associate,
    "hedge_type": hedge_type,
    "time_of_use": time_of_use,
    "direction": direction,
    **dict.fromkeys(("crr_type", "resource_type", "contract_type", "product_type"), type_code),
    **dict.fromkeys(("apnode_type", "node_type"), type_code),
}


def cleaner(column: str) -> Cleaner:
    return _CLEANERS.get(column, identifier)
