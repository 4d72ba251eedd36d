"""Telling the sales of one CRR apart, in one holdings sheet. sql/inputs/loading/sales.sql does so between files."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

import pyarrow as pa

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import column as columns
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, Mask

MARK = "-SALE-"
_NUMBER = "(id|no|nr|num|number|ref|reference|name|code)?"
_HEADINGS = {
    "deal": re.compile(
        rf"(our|srs|etrm)?(deal|trade|bid|offer|sale|order|ticket|confirm|confirmation|transaction|txn|trans|ref"
        rf"|reference|contract|transfer){_NUMBER}"
    ),
    "day": re.compile(r"(deal|trade|sale|transaction|execution|transfer)date|date(sold|ofsale)|(sold|traded)(on|date)"),
    "party": re.compile(rf"(counterparty|cpty|cp|buyer|purchaser|soldto|transferee){_NUMBER}"),
}


class Sales:
    """A sale gets an ID of its own: under that of the CRR sold, it would replace the CRR."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._numbers: defaultdict[str, dict[object, tuple[int, int]]] = defaultdict(dict)  # with the first line
        self._columns = {"deal": "bid_id"} if "bid_id" in table else {}
        for name in table.unread:
            for fact, heading in _HEADINGS.items():
                if heading.fullmatch(squash(table.heading_of(name))):
                    self._columns.setdefault(fact, name)

    def named(
        self, block: Block, content: Mapping[str, Column[str] | pa.Array], sold: Mask, label: Column[str]
    ) -> dict[str, Column[str]]:
        """Give the columns `crr_id` and `sale`. Rows that differ in any cell, read or not, are two sales."""
        log = self._table.log
        log.note(f"a sale is stored under an ID of its own: the CRR's, then {MARK} and its auction or term")
        ids, labels = content["crr_id"].tolist(), label.tolist()
        cells = [content[name].tolist() for name in sorted(content)]
        cells += [block.raw(name).map(str.strip).tolist() for name in ("bid_id", *self._table.unread)]
        told = {fact: block.raw(name).tolist() for fact, name in self._columns.items()}
        sales: list[str | None] = [None] * len(ids)
        for row in sold.nonzero()[0].tolist():
            if MARK in (ids[row] or MARK):
                continue
            stem, line = f"{ids[row]}{MARK}{labels[row]}", int(block.lines[row])
            earlier = self._numbers[stem]
            number, first_line = earlier.setdefault(tuple(each[row] for each in cells), (len(earlier) + 1, line))
            if first_line != line:
                log.warn(
                    f"line {line} repeats the sale on line {first_line}, and was counted once; "
                    "if they are two sales, tell them apart in a Deal column"
                )
            facts = {fact: self._folded(fact, texts[row] or "") for fact, texts in told.items()}
            sales[row] = json.dumps({"of": stem} | {fact: text for fact, text in facts.items() if text})
            ids[row] = stem if number == 1 else f"{stem}-{number}"
        return {"crr_id": columns.from_list(ids), "sale": columns.from_list(sales)}

    def _folded(self, fact: str, text: str) -> str:
        """As any sheet would have it. A cell that cannot be read tells nothing."""
        with suppress(CellError):
            if fact == "day":
                return self._table.dates.day(text).isoformat()
            word = re.sub(r"(?<!\d)0+(?=\d)", "", squash(keys.identifier(text)))
            return "" if word in ("na", "none", "tbd") else word
        return ""
