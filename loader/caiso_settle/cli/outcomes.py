"""The rows that `load` and `unload` print."""

from collections.abc import Iterable
from dataclasses import asdict

from caiso_settle.cli.output import as_text, print_rows
from caiso_settle.cli.tables import WIDTH
from caiso_settle.loading.model import OUTCOME_COLUMNS, Outcome

_LEAST_OF_PATH = 12


def print_outcomes(outcomes: Iterable[Outcome], output_format: str) -> None:
    rows = [vars(outcome) | asdict(outcome.changes) for outcome in outcomes]
    is_labelled = output_format != "table" or any(row["statement_label"] for row in rows)
    columns = [name for name in OUTCOME_COLUMNS if is_labelled or name != "statement_label"]
    if output_format == "table" and rows:
        taken = sum(max(len(name), *(len(as_text(row[name])) for row in rows)) + 2 for name in columns[:-1])
        for row in rows:
            row["file"] = _end_of(row["file"], max(WIDTH - taken, _LEAST_OF_PATH))
    print_rows(columns, [[row[name] for name in columns] for row in rows], output_format)


def _end_of(path: str, room: int) -> str:
    return path if len(path) <= room else "..." + path[3 - room :]
