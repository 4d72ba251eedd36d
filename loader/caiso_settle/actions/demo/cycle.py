"""A scheduler's question and two errors, from the first statement to the true-up that pays one back."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from psycopg.rows import dict_row

from caiso_settle.actions import check
from caiso_settle.actions.demo import steps
from caiso_settle.common.period import Period
from caiso_settle.demo import statement
from caiso_settle.demo.folder import Folder
from caiso_settle.demo.scheduling_files import DAY, LATE_HOUR, awards
from caiso_settle.demo.tables import Row, as_csv
from caiso_settle.loading.model import LoadOptions
from caiso_settle.server import Connection

FILES = [f"scheduler/{name}.csv" for name in ("T+9B", "late-awards", "invoice-1", "T+70B", "invoice-2")]
PERIOD = Period(DAY, DAY)
_QUESTION = "SELECT dispute_id, amount, question FROM settlement.dispute WHERE trade_date = %s AND is_question"


@dataclass(frozen=True)
class Cycle:
    question: dict[str, Any]  # as it was first asked
    found: check.Rows  # on the first statement, once the question is answered
    steps: Sequence[Row]


def go_round(connection: Connection, folder: Folder) -> Cycle:
    names = iter(FILES)
    standings: list[Row] = []

    def receive(text: str) -> None:
        steps.load(connection, [folder.write(next(names), text)], LoadOptions())
        connection.execute("SELECT settlement.settle(%s)", [DAY])

    def record(step: str) -> None:
        standings.append({"after": step} | statement.standing(connection))

    wrong = statement.regulation(connection, "T+9B", date(2026, 5, 14), extra_mw=10)
    mended = statement.regulation(connection, "T+70B", date(2026, 8, 11), extra_mw=0)
    receive(wrong)
    [question] = connection.cursor(row_factory=dict_row).execute(_QUESTION, [DAY])
    receive(as_csv(awards([LATE_HOUR])))
    largest_first = "SELECT dispute_id FROM settlement.dispute WHERE trade_date = %s ORDER BY amount DESC"
    (large,), (small,) = connection.execute(largest_first, [DAY])
    connection.execute("CALL dispute.decide(%s, 'filed', 'DEMO-1', NULL)", [[large]])
    connection.execute("CALL dispute.decide(%s, 'dismissed', NULL, 'Too small to file')", [[small]])
    record("statement T+9B")
    receive(statement.invoice(connection, "DEMO-INV-1", date(2026, 5, 20)))
    record("its invoice")
    receive(mended)
    record("statement T+70B")
    receive(statement.invoice(connection, "DEMO-INV-2", date(2026, 8, 12)))
    record("its true-up")
    return Cycle(question, check.differences(connection, PERIOD, statement="T+9B"), standings)
