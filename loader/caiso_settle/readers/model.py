"""What readers are given, and what they hand to the loader."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

import pyarrow as pa

Period = Literal["day", "month", "quarter", "term"]


@dataclass(frozen=True)
class Determinant:
    """One row of `catalog.loadable`: a name that a file may hold, and where its values go."""

    name: str
    aliases: tuple[str, ...]
    table: str  # in schema `input`; `published` or `published_month` for an output
    keys: tuple[str, ...]  # its grain, besides trade_date
    required: tuple[str, ...]  # the keys that may not be blank
    intervals: int | None  # 4 or 12, where trade_interval is a key
    period: Period
    additive: bool  # an amount or a quantity, not a price, factor or flag
    unit: str


@dataclass(frozen=True)
class Catalogue:
    """The loadable determinants by name, and every key column of the long file form."""

    determinants: Mapping[str, Determinant]
    attributes: tuple[str, ...]


@dataclass(frozen=True)
class Batch:
    """Clean rows for one table of schema `input`. Columns may be dictionary-encoded.

    Every batch has `line` (int32, the line or sheet row in the file). All other columns are text
    that PostgreSQL can cast as it stands: ISO dates, OASIS hour numbers, plain decimals.

    A determinant table's batch has `trade_date` (the period's first day, for a monthly or
    quarterly determinant), `determinant` (the catalogue's name), `value`, and key columns. A key
    column that is absent is blank; a blank is '' for text and null for an hour or interval. It may
    have `extra`: the row's cells outside the determinant's grain, joined, which tells rows that are
    to be summed from repeats. Where a file's row gives several determinants, the batch may have a
    column for each, named in `spread`, in place of `determinant` and `value`. A null there is no value.

    A batch for `holding` or for a dated list has that table's own columns.
    """

    table: str
    rows: pa.Table
    spread: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass
class Reading:
    """One recognised file or zip member, which becomes one load.

    `batches` raises InputError for a bad file, at the latest when it is exhausted. `notes`, `warnings` and
    `unknown` are complete only then.
    """

    kind: str  # what --replace is confined to: determinants, holdings, da_price, cmri_detail, ...
    batches: Iterator[Batch]
    published_at: datetime | None = None  # the file's own publication time, where it has one
    notes: list[str] = field(default_factory=list)
    # Guesses that could change a result. `load` warns of each, and it stays a finding for as long as the load stands.
    warnings: list[str] = field(default_factory=list)
    unknown: Counter[str] = field(default_factory=Counter)  # rows skipped, by determinant name
    sheet: str | None = None  # of a workbook
    # Of a determinant file, by the options, its map and its own columns. Each statement in a file is a reading.
    statement_label: str | None = None
    published_date: date | None = None
    suggestions: dict[str, str] = field(default_factory=dict)  # for each unknown name, our likeliest or ''
