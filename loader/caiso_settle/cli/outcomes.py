"""The rows that `load` and `unload` print."""

from collections.abc import Iterable
from dataclasses import asdict

from caiso_settle.cli.output import print_rows
from caiso_settle.loading.model import Outcome

COLUMNS = (
    "load_id",
    "status",
    "kind",
    "statement_label",
    "first_date",
    "last_date",
    "added",
    "changed",
    "dropped",
    "file",
)


def print_outcomes(outcomes: Iterable[Outcome], output_format: str) -> None:
    rows = [vars(outcome) | asdict(outcome.changes) for outcome in outcomes]
    is_labelled = output_format != "table" or any(row["statement_label"] for row in rows)
    columns = [name for name in COLUMNS if is_labelled or name != "statement_label"]
    print_rows(columns, [[row[name] for name in columns] for row in rows], output_format)
