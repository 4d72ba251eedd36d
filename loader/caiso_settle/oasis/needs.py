"""What to ask for. SQL works out what the days need and what is here; this adds what the user chose."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, cast

from psycopg.rows import class_row

from caiso_settle.common.errors import UserError
from caiso_settle.oasis.requests import Report, Request, plan
from caiso_settle.server import Connection


@dataclass(frozen=True)
class Choice:
    """With nothing chosen, the holdings and schedules decide."""

    reports: Sequence[str] = ()
    nodes: Sequence[str] = ()
    all_nodes: bool = False
    again: bool = False


class Need(NamedTuple):
    report: Report
    day: date
    item: str  # a node, an intertie constraint or an auction; blank for all

    @property
    def first_out(self) -> date:
        return self.day - self.report.lead


def today(connection: Connection) -> date:
    [(day,)] = connection.execute("SELECT dim.today()")
    return cast(date, day)


def read_reports(connection: Connection) -> dict[str, Report]:
    rows = connection.cursor(row_factory=class_row(Report)).execute("SELECT * FROM oasis.report ORDER BY place")
    return {report.report: report for report in rows}


def find_needs(connection: Connection, days: Sequence[date], choice: Choice) -> list[Need]:
    reports = read_reports(connection)
    if unknown := [name for name in choice.reports if name.upper() not in reports]:
        raise UserError(f"Cannot fetch a report named {unknown[0]}. Choose from {', '.join(reports)}.")
    found = connection.execute("SELECT * FROM oasis.needs(%s)", [list(days)])
    needs = [Need(reports[name], day, item) for name, day, item in found]
    nodes = [""] if choice.all_nodes else choice.nodes
    if not (nodes or choice.reports):
        return needs

    named = {reports[name.upper()] for name in choice.reports or ["PRC_LMP"]}
    if nodes and not any(report.all_nodes for report in named):
        raise UserError(f"{choice.reports[0]} is not by node. Leave out --node and --all-nodes.")
    chosen = []
    for report in named:
        its_own = [need for need in needs if need.report == report]
        if report.all_nodes and nodes:
            chosen += [Need(report, day, node) for day in days for node in set(nodes)]
        elif report.all_nodes and not its_own:
            raise UserError(f"Nothing loaded needs {report.report} on those days. Add --node or --all-nodes.")
        else:
            chosen += its_own or [Need(report, day, "") for day in days]
    return chosen


def needs_of_nodes(connection: Connection, days: Sequence[date], nodes: Iterable[str]) -> list[Need]:
    """What it takes to value paths between them. An auction's prices are dated its term's first day."""
    reports = read_reports(connection)
    prices = [Need(reports[name], day, node) for node in nodes for name in ("PRC_LMP", "PRC_SPTIE_LMP") for day in days]
    return prices + [Need(reports["CRR_CLEARING"], first, "") for first in {day.replace(day=1) for day in days}]


def requests_for(connection: Connection, needs: Sequence[Need], again: bool) -> list[Request]:
    wanted: dict[Report, dict[date, set[str]]] = defaultdict(lambda: defaultdict(set))
    for need in needs if again else _those(connection, needs, "is_to_ask"):
        wanted[need.report][need.day].add(need.item)
    return [request for report in sorted(wanted, key=lambda r: r.place) for request in plan(report, wanted[report])]


def lacking(connection: Connection, needs: Sequence[Need]) -> list[Need]:
    """The needs that must have rows, and have none."""
    return _those(connection, needs, "is_lacking")


def partial(connection: Connection, needs: Sequence[Need]) -> list[Need]:
    """The needs that must have rows all day, and have only some."""
    return _those(connection, needs, "is_partial")


def _those(connection: Connection, needs: Iterable[Need], column: str) -> list[Need]:
    by_key = {(need.report.report, need.day, need.item): need for need in needs}
    arrays = [[key[place] for key in by_key] for place in range(3)]
    query = f"SELECT report, trade_date, item FROM oasis.status(%s, %s, %s) WHERE {column} ORDER BY 2, 3"
    return [by_key[key] for key in connection.execute(query, arrays)]
