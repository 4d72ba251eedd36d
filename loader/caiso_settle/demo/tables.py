"""Rows as the text of a CSV file."""

import csv
import io
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

Row = Mapping[str, object]


def determinant(name: str, day: date, value: object, **keys: object) -> Row:
    """A row of the long form."""
    return {"bill_determinant_name": name, "trade_date": day, **keys, "value": value}


def as_csv(rows: Iterable[Row]) -> str:
    """The columns are those that any row has, with `value` last."""
    rows = list(rows)
    columns = sorted(dict.fromkeys(name for row in rows for name in row), key="value".__eq__)
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({name: f"{cell:f}" if isinstance(cell, Decimal) else cell for name, cell in row.items()})
    return text.getvalue()
