"""Loading and settling inside a transaction that is rolled back, which costs far less than a database for each case."""

import csv
import itertools
from collections import defaultdict
from contextlib import contextmanager
from decimal import Decimal

import psycopg
import pytest
from psycopg.rows import dict_row

from caiso_settle.common.period import Period
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.model import LoadOptions
from caiso_settle.readers.sources import find_sources
from caiso_settle.server.connection import open_connection

# Most cases fall in these months. Their partitions are made once, outside the transactions.
COMMON_MONTHS = ["2019-02-01", "2019-03-01", "2026-05-01"]


class Trial:
    def __init__(self, connection, folder):
        self.connection = connection
        self.folder = folder
        self._numbers = itertools.count(1)

    def query(self, sql, *parameters):
        return self.connection.cursor(row_factory=dict_row).execute(sql, parameters or None).fetchall()

    def value(self, sql, *parameters):
        [(value,)] = self.connection.execute(sql, parameters or None)
        return value

    @contextmanager
    def undone(self):
        """Whatever happens in the block is rolled back."""
        with self.connection.transaction(force_rollback=True):
            yield

    def set_scope(self, scope):
        self.connection.execute("UPDATE state.setting SET scope = %s", [scope])

    def load(self, *paths):
        outcomes = load_sources(self.connection, find_sources(map(str, paths)), LoadOptions())
        assert [outcome.status for outcome in outcomes] == ["loaded"] * len(paths), [o.error for o in outcomes]
        unknown = [note for outcome in outcomes for note in outcome.notes if "unknown name" in note]
        assert not unknown, "a misspelt name would leave a case with nothing to test"

    def load_rows(self, *tables):
        """Load each list of dicts as a CSV file of its own."""
        paths = [self.folder / f"{next(self._numbers)}.csv" for _ in tables]
        for path, rows in zip(paths, tables, strict=True):
            with path.open("w", newline="") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
                writer.writeheader()
                writer.writerows(rows)
        self.load(*paths)

    def settle(self, period, *, allow_missing=False, method="pooled"):
        """Settle the days, and close a month. Returns the runs; raises psycopg.Error when one is refused."""
        period = Period.parse(str(period))
        runs = []
        for day in period.days:
            try:
                runs.append(self._run("settle", day, allow_missing, method))
            except psycopg.errors.NoDataFound:
                if not period.is_month:
                    raise
        if period.is_month:
            runs.append(self._run("close_month", period.first, allow_missing, method))
        return runs

    def _run(self, function, day, allow_missing, method):
        with self.connection.transaction():
            return self.value(f"SELECT settlement.{function}(%s, %s, %s)", day, allow_missing, method)

    def lines(self, runs):
        """The runs' statement lines, by date, BA and charge code."""
        rows = self.query("SELECT * FROM settlement.run_line WHERE run_id = ANY(%s)", runs)
        lines = {(str(row["trade_date"]), row["ba_id"], row["charge_code"]): row for row in rows}
        assert len(lines) == len(rows), "a line is repeated"
        return lines

    def amounts(self, runs):
        return {key: line["amount"] for key, line in self.lines(runs).items()}

    def findings(self, runs):
        """What the rules noticed. How the files were read is for the readers' tests."""
        query = "SELECT * FROM settlement.run_finding WHERE run_id = ANY(%s) AND kind <> 'doubtful_reading'"
        return self.query(query, runs)

    def determinants(self, names, keys):
        """Computed determinants of the current runs, by name and `keys`, summed over their other attributes."""
        sums = defaultdict(Decimal)
        for row in self.query(
            "SELECT * FROM settlement.bill_determinant WHERE origin = 'computed' AND bill_determinant_name = ANY(%s)",
            list(names),
        ):
            sums[row["bill_determinant_name"], *(str(row[key] or "") for key in keys)] += row["value"]
        return sums


@pytest.fixture(scope="session")
def trial_connection(new_database):
    with new_database() as dsn, open_connection(dsn) as connection:
        connection.execute(
            "SELECT storage.ensure_partition(oid, month) FROM pg_class, unnest(%s::date[]) AS month "
            "WHERE relkind = 'p'",
            [COMMON_MONTHS],
        )
        yield connection


@pytest.fixture
def trial(trial_connection, tmp_path):
    trial = Trial(trial_connection, tmp_path)
    with trial.undone():
        yield trial
