"""For notebooks: the commands' work, with pandas DataFrames in and out. Amounts are exact, as Decimal."""

import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import date
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, Literal, Self

import pandas as pd
import psycopg

from caiso_settle import schema
from caiso_settle.actions import check
from caiso_settle.actions.catch_up import catch_up
from caiso_settle.actions.profit import profit_by
from caiso_settle.actions.query import Parameters, read_only
from caiso_settle.actions.runs import select_lines
from caiso_settle.actions.settle import caveats, settle_period
from caiso_settle.actions.settle_days import Options
from caiso_settle.actions.value import fetch_prices, value_paths, with_defaults
from caiso_settle.common.errors import UserError
from caiso_settle.common.files import written_whole
from caiso_settle.common.period import Period
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.model import OUTCOME_COLUMNS, LoadOptions
from caiso_settle.loading.statements import known_spelling
from caiso_settle.readers.mapping import FileMap, load_map
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.paths import read_paths
from caiso_settle.readers.sources import PassedOver, find_sources
from caiso_settle.reports import profit
from caiso_settle.server import Connection
from caiso_settle.server.connection import home
from caiso_settle.server.messages import describe
from caiso_settle.server.parallel import default_jobs

FilePath = str | os.PathLike[str]
Loadable = FilePath | pd.DataFrame


class SettlementWarning(UserWarning):
    """What a command would say beside its rows: a finding, an estimate, or something that was not checked."""


def connect(dsn: str | None = None) -> "Database":
    """The database that the commands use: `dsn`, else $CAISO_SETTLE_DSN, else the embedded server's."""
    return Database(dsn or os.environ.get("CAISO_SETTLE_DSN") or None)


class Database:
    """Each call has a connection of its own, so an idle notebook holds nothing, and there is nothing to close.

    A period is written as for the commands, or is a date. A refusal or failure raises UserError.
    """

    def __init__(self, dsn: str | None) -> None:
        self._dsn = dsn
        with self._session():
            pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        """For those who expect it. No connection stays open between calls."""

    def load(
        self,
        *sources: Loadable | list[Loadable],
        ba: str | int | None = None,
        statement: str | None = None,
        published: date | str | None = None,
        hours: Literal["oasis", "sequential"] = "oasis",
        map_file: FilePath | None = None,
        replace: bool = False,
        keep: bool = False,
        again: bool = False,
    ) -> pd.DataFrame:
        """Load files, folders, zips and DataFrames, and return a row for each. The options are those of `load`."""
        given = [each for source in sources for each in (source if isinstance(source, list) else [source])]
        _require(bool(given) and not any(isinstance(each, str) and not each for each in given), "Name what to load.")
        _require(not (replace and keep), "Choose replace or keep, not both.")
        _require(hours in ("oasis", "sequential"), "hours is 'oasis' or 'sequential'.")
        _require(all(str(each).strip() for each in (ba, statement)), "ba and statement cannot be blank.")
        reading = ReadOptions(
            sequential_hours=hours == "sequential",
            map=load_map(os.fspath(map_file)) if map_file else FileMap(),
            ba=None if ba is None else str(ba),
            statement=statement,
            published=_day(published) if published else None,
        )
        paths = [_saved(each) if isinstance(each, pd.DataFrame) else Path(each) for each in given]
        frames = (path.resolve() for path, each in zip(paths, given, strict=True) if isinstance(each, pd.DataFrame))
        with self._session() as (connection, said):
            options = LoadOptions(reading, replace=replace, keep=keep, again=again, fresh=frozenset(frames))
            passed = PassedOver()
            outcomes = load_sources(connection, list(find_sources(paths, passed)), options)
            said += passed.notes
            said += [f"{outcome.file}: {note}" for outcome in outcomes for note in outcome.notes]
            if errors := [str(outcome.error) for outcome in outcomes if outcome.error]:
                raise UserError("\n".join(errors))
        rows = [vars(outcome) | asdict(outcome.changes) for outcome in outcomes]
        return _frame(OUTCOME_COLUMNS, [[row[name] for name in OUTCOME_COLUMNS] for row in rows])

    def settle(
        self,
        period: str | date,
        *,
        allow_missing: bool = False,
        method: Literal["pooled", "per-crr"] = "pooled",
        statement: str | None = None,
    ) -> pd.DataFrame:
        """Settle each day, close a month, and return the lines. If a day fails, the others stay settled."""
        _require(method in ("pooled", "per-crr"), "method is 'pooled' or 'per-crr'.")
        with self._session() as (connection, said):
            options = Options(allow_missing, method, statement and known_spelling(connection, statement))
            settled = settle_period(connection, self._connect, _period(period), options, default_jobs())
            if not settled.is_done:
                raise UserError("\n".join(settled.reasons))
            said += [*settled.reasons, *caveats(connection, settled.run_ids, options)]
            return _fetched(select_lines(connection, settled.run_ids))

    def ledger(self, period: str | date, *, ba: str | int | None = None, history: bool = False) -> pd.DataFrame:
        """What each statement billed, beside our two amounts. Whatever is stale or unsettled is settled first."""
        days = _period(period)
        with self._session() as (connection, said):
            said += catch_up(connection, days, tables=None, connect=self._connect).left
            found = check.ledger(connection, days, _bas(ba), history=history)
            said += [*found.caveats, *found.questions]
        return _frame(found.columns, [list(row.values()) for row in found.rows])

    def reconcile(
        self, period: str | date, *, tolerance: Decimal | str = check.DEFAULT_TOLERANCE, statement: str | None = None
    ) -> pd.DataFrame:
        """Each difference between a statement and the shadow, with its role. What is due is settled first."""
        days, dollars = _period(period), _dollars(tolerance)
        with self._session() as (connection, said):
            said += catch_up(connection, days, connect=self._connect).left
            found = check.differences(connection, days, dollars, statement)
            said += [*found.caveats, *found.questions]
        return _frame(found.columns, [list(row.values()) for row in found.rows])

    def pnl(
        self,
        period: str | date,
        by: Literal["crr", "path", "book", "constraint"] = "crr",
        *,
        ba: str | int | None = None,
    ) -> pd.DataFrame:
        """Profit on settled days. A positive margin is a gain."""
        _require(by in profit.KEYS, f"by is one of {', '.join(profit.KEYS)}.")
        with self._session() as (connection, said):
            found, shortfalls = profit_by(connection, _period(period), by, _bas(ba), said.append)
            said += shortfalls
        names = profit.columns(by)
        return _frame(names, [[getattr(row, name) for name in names] for row in found.rows])

    def value(
        self,
        source: str | None = None,
        sink: str | None = None,
        period: str | date | None = None,
        *,
        paths: Loadable | None = None,
        tou: Literal["ON", "OFF"] | None = None,
        mw: Decimal | float | str | None = None,
        option: bool = False,
        fetch: bool = False,
        to: FilePath = "data/oasis",
    ) -> pd.DataFrame:
        """What a path earned by month and time of use, against what it cleared at. `paths` is a file or DataFrame."""
        is_one = isinstance(source, str) and isinstance(sink, str)
        _require(period is not None and is_one == (paths is None), "Give source, sink and period, or paths and period.")
        days = _period(period or "")
        with self._session() as (connection, said):
            given = [{"source": str(source), "sink": str(sink)}]
            if paths is not None:
                given, notes = read_paths(_saved(paths) if isinstance(paths, pd.DataFrame) else Path(paths))
                said += notes
            asked = with_defaults(given, tou, mw, option)
            if fetch and (problems := fetch_prices(connection, self._connect, asked, days, Path(to))):
                raise UserError("\n".join(problems))
            found = value_paths(connection, asked, days)
            said += found.caveats()
        return _frame(found.columns, [list(row.values()) for row in found.rows])

    def query(self, sql: str, parameters: Parameters = None) -> pd.DataFrame:
        """Run one read-only query, with %s for each parameter. The views in schema `settlement` need no prefix."""
        with self._session() as (connection, _), read_only(connection, sql, parameters) as cursor:
            return _fetched(cursor)

    def _connect(self) -> Connection:
        return schema.connect(self._dsn)

    @contextmanager
    def _session(self) -> Iterator[tuple[Connection, list[str]]]:
        """Yield a connection, and a list whose sentences become warnings at the caller's line."""
        said: list[str] = []
        try:
            with self._connect() as connection:
                yield connection, said
        except psycopg.Error as error:
            raise UserError(describe(error)) from error
        finally:
            for sentence in said:
                warnings.warn(sentence, SettlementWarning, stacklevel=4)


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise UserError(message)


def _period(period: str | date) -> Period:
    try:
        return Period.parse(f"{period:%Y-%m-%d}" if isinstance(period, date) else str(period))
    except ValueError as error:
        raise UserError(f"{period!r}: {error}.") from None


def _day(day: str | date) -> date:
    period = _period(day)
    _require(period.first == period.last, f"{day!r} is more than one day.")
    return period.first


def _dollars(amount: Decimal | str) -> Decimal:
    with suppress(InvalidOperation):
        if 0 <= (dollars := Decimal(str(amount))) < 10**15:
            return dollars
    raise UserError(f"{amount!r} is not a number of dollars, 0 or more.")


def _bas(ba: str | int | None) -> list[str]:
    return [] if ba is None else [str(ba)]


def _saved(frame: pd.DataFrame) -> Path:
    """Every stored value names its file and line, so a DataFrame is kept as a file, and loaded from that."""
    # Each float is written as the shortest decimal that gives it back, which is the one that it was read from.
    text = frame.to_csv(index=any(frame.index.names), lineterminator="\n").encode()
    file = home() / "frames" / f"{hashlib.sha256(text).hexdigest()[:16]}.csv"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with written_whole(file) as partial:
            partial.write_bytes(text)
    return file


def _fetched(cursor: psycopg.Cursor[Any]) -> pd.DataFrame:
    return _frame([column.name for column in cursor.description or []], cursor.fetchall())


def _frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> pd.DataFrame:
    """Left to itself, pandas would turn a column of integers into floats if one were null."""
    frame = pd.DataFrame(list(rows), columns=range(len(columns)), dtype=object)
    for place, values in frame.items():
        kind = pd.api.types.infer_dtype(values)
        frame[place] = values.astype("Int64") if kind == "integer" else values.infer_objects()
    return frame.set_axis(list(columns), axis="columns")
