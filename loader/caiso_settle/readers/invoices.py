"""Invoices, in a layout of our own: a row for each trade date, statement and charge code that is billed."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from caiso_settle.readers import synonyms
from caiso_settle.readers.credits import Credits
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, from_list
from caiso_settle.readers.table.layout import Layout

_NOISE = Decimal("0.01")  # of a cent. A spreadsheet's arithmetic leaves less, and the database rounds it away
_CODE = re.compile(r"(?:CC)?[ _-]?(\d{1,6})", re.ASCII | re.IGNORECASE)


def _charge_code(text: str) -> str:
    code = _CODE.fullmatch(keys.identifier(text))
    if not code:
        raise CellError("is not the number of a charge code, such as 6700")
    return code[1]


def _not_after(trade_date: date, invoice_date: date) -> str:
    if trade_date > invoice_date:
        raise CellError(f"is after the invoice's date, {invoice_date}")
    return trade_date.isoformat()


def _content(block: Block) -> dict[str, Column[Any]]:
    table = block.table

    def cents(text: str) -> str:
        amount = table.numbers.read(text)
        if _NOISE <= abs(Decimal(amount).scaleb(2) % 1) <= 1 - _NOISE:
            raise CellError("is not a whole number of cents")
        return amount

    issued, traded = block.clean("invoice_date", table.dates.day), block.clean("trade_date", table.dates.day)
    due = block.clean("due_date", lambda text: table.dates.day(text).isoformat() if text.strip() else None)
    return {
        **{name: block.key(name, required=True) for name in ("invoice_number", "ba_id", "statement_label")},
        "invoice_date": issued.map(date.isoformat),
        "due_date": due,
        "trade_date": block.combine("trade_date", _not_after, traded, issued),
        "charge_code": block.clean("charge_code", _charge_code),
        "amount": block.clean("amount", cents),
    }


def _read(table: Table) -> Reading:
    credits = Credits(table)

    def batches() -> Iterator[Batch]:
        read = [(block, _content(block)) for block in table.blocks()]
        table.log.problems.check()
        for block, content in read:
            credits.learn(block, content["invoice_number"], content["amount"])
        for block, content in read:
            amounts = credits.signed(block, content["invoice_number"], content["amount"])
            marks = from_list(credits.marked(block).tolist()).map(str)
            yield block.batch("invoice_line", content | {"amount": amounts, "is_credit": marks})

    return table.reading("invoice", batches())


INVOICES = Layout(
    "an invoice",
    _read,
    ("invoice_number", "invoice_date", "ba_id", "trade_date", "statement_label", "charge_code", "amount"),
    ("due_date", "document_type"),
    {
        **synonyms.KEYS,
        "invoice_number": ("invoice_no", "invoice_id", "invoice"),
        "due_date": ("payment_date", "payment_due_date"),
        "document_type": ("doc_type", "invoice_type", "dr_cr", "debit_credit", "credit_debit"),
        "statement_label": ("statement",),
        "charge_code": ("cc", "charge_code_id"),
    },
    dates=("invoice_date", "due_date", "trade_date"),
    numbers=("amount",),
)
