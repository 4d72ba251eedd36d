"""The rows that `load` and `unload` print."""

from collections.abc import Iterable
from dataclasses import asdict

from caiso_settle.cli.output import print_rows
from caiso_settle.common.layout import Column
from caiso_settle.loading.model import OUTCOME_COLUMNS, Outcome

_COLUMNS = {"statement_label": Column("statement_label", is_optional=True), "file": Column("file", "cut_start")}


def print_outcomes(outcomes: Iterable[Outcome], output_format: str) -> None:
    rows = [vars(outcome) | asdict(outcome.changes) for outcome in outcomes]
    columns = [_COLUMNS.get(name, name) for name in OUTCOME_COLUMNS]
    print_rows(columns, [[row[name] for name in OUTCOME_COLUMNS] for row in rows], output_format)
