"""Requests that keep within OASIS's limits: how days and nodes are grouped, asked for, named and split."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from urllib.parse import quote

from caiso_settle.common.period import PACIFIC, Period

MOST_NODES = 10
_HOUR = timedelta(hours=1)
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Report:
    """A row of the view oasis.report."""

    place: int
    report: str
    query_name: str
    version: int
    filters: str
    all_nodes: str | None
    most_days: int
    is_real_time: bool
    is_sparse: bool
    or_else: str | None

    @property
    def is_shadow_prices(self) -> bool:
        return self.is_sparse and not self.all_nodes

    @property
    def lead(self) -> timedelta:
        """How long before a trade date OASIS starts to have it. A day later it has all of it."""
        return timedelta(days=0 if self.is_real_time else 1)


@dataclass(frozen=True)
class Request:
    report: Report
    start: datetime  # in UTC
    end: datetime  # exclusive
    nodes: tuple[str, ...] = ()  # none stands for all

    @property
    def period(self) -> Period:
        return Period(self.start.astimezone(PACIFIC).date(), (self.end - _HOUR).astimezone(PACIFIC).date())

    @property
    def is_whole_days(self) -> bool:
        return (self.start, self.end) == _bounds(self.period)

    @property
    def can_be_short(self) -> bool:
        """Whether its rows can show that a reply lacks something. An auction's prices are of no one day."""
        return self.is_whole_days and self.report.report != "CRR_CLEARING"

    @property
    def query(self) -> str:
        """The part of the URL that follows OASIS's address."""
        report = self.report
        parts = [
            f"queryname={report.query_name}",
            f"startdatetime={self.start:%Y%m%dT%H:%M}-0000",
            f"enddatetime={self.end:%Y%m%dT%H:%M}-0000",
            f"version={report.version}",
            report.filters,
            "resultformat=6",
        ]
        if self.nodes:
            parts.append("node=" + ",".join(quote(node, safe="") for node in self.nodes))
        elif report.all_nodes:
            parts.append(f"grp_type={report.all_nodes}")
        return "SingleZip?" + "&".join(filter(None, parts))

    @property
    def stem(self) -> str:
        """The start of its reply's file name: the same for the same request, and for no other."""
        digest = hashlib.sha256(self.query.encode()).hexdigest()[:10]
        return f"{self.period.first:%Y%m%d}_{self.period.last:%Y%m%d}_{self.report.report}_{digest}"

    def narrowed(self, first: date, last: date, nodes: Set[str]) -> "Request":
        return Request(self.report, *_bounds(Period(first, last)), tuple(sorted(nodes)))

    def by_days(self) -> list["Request"]:
        """Two halves, or nothing if it cannot be split this way. So too for nodes and hours."""
        days = self.period.days
        if len(days) < 2:
            return []
        middle = midnight(days[len(days) // 2])
        return [replace(self, end=middle), replace(self, start=middle)]

    def by_nodes(self) -> list["Request"]:
        half = len(self.nodes) // 2
        return [replace(self, nodes=self.nodes[:half]), replace(self, nodes=self.nodes[half:])] if half else []

    def by_hours(self) -> list["Request"]:
        starts = [self.start + n * _HOUR for n in range((self.end - self.start) // _HOUR)]
        return [replace(self, start=start, end=start + _HOUR) for start in starts] if len(starts) > 1 else []

    def __str__(self) -> str:
        return f"{self.report.report} for {self.period}"


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(0), PACIFIC).astimezone(UTC)


def _bounds(period: Period) -> tuple[datetime, datetime]:
    return midnight(period.first), midnight(period.last + _DAY)


def plan(report: Report, wanted: Mapping[date, Set[str]]) -> list[Request]:
    """The requests for each day's items. A blank item stands for all nodes."""
    if not report.all_nodes:
        return [Request(report, *_bounds(period)) for period in _runs(set(wanted), report.most_days)]

    whole = [Request(report, *_bounds(Period(day, day))) for day in sorted(wanted) if "" in wanted[day]]
    if report.is_real_time and report.most_days > 1:
        whole = [hour for request in whole for hour in request.by_hours()]

    # A request costs the same wait however much it asks for. So nodes are grouped with those wanted on the most
    # similar days, and each group is asked for on all the days that any of it is wanted.
    days_of: dict[str, set[date]] = defaultdict(set)
    for day, nodes in wanted.items():
        for node in () if "" in nodes else nodes:
            days_of[node].add(day)
    ordered = sorted(days_of, key=lambda node: (min(days_of[node]), max(days_of[node]), node))
    requests = []
    for first in range(0, len(ordered), MOST_NODES):
        group = ordered[first : first + MOST_NODES]
        for period in _runs(set().union(*(days_of[node] for node in group)), report.most_days):
            named = sorted(node for node in group if not days_of[node].isdisjoint(period.days))
            requests.append(Request(report, *_bounds(period), tuple(named)))
    return whole + requests


def _runs(days: Set[date], longest: int) -> Iterator[Period]:
    """Neighbouring days, at most `longest` at a time. The long day's extra hour counts, in case OASIS counts it."""
    run: list[date] = []
    for day in sorted(days):
        if run and (day - run[-1] > _DAY or midnight(day + _DAY) - midnight(run[0]) > longest * _DAY):
            yield Period(run[0], run[-1])
            run = []
        run.append(day)
    if run:
        yield Period(run[0], run[-1])
