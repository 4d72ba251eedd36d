"""One `fetch`, from the days asked for to what must be said of them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from caiso_settle.common.period import spans
from caiso_settle.common.wording import some
from caiso_settle.oasis.client import Client
from caiso_settle.oasis.fetching import Fetched, Fetcher
from caiso_settle.oasis.needs import Need, lacking, partial, requests_for, today
from caiso_settle.server import Connection


class Fetch:
    """Hold the lock `fetch` from making this until it has run."""

    def __init__(self, connection: Connection, needs: Sequence[Need], again: bool = False) -> None:
        self._connection, self._again, self._today = connection, again, today(connection)
        self.needs = needs
        self._published = [need for need in self.needs if need.first_out <= self._today]
        self.requests = requests_for(connection, self._published, again)

    def run(self, client: Client, folder: Path, advance: Callable[[int], None] = lambda _count: None) -> "Result":
        fetcher = Fetcher(self._connection, client, folder, self._again)
        sparse = [need for need in self._published if need.report.is_sparse] if self.requests else []
        known = set(lacking(self._connection, sparse))
        fetched = fetcher.run(self.requests, advance)
        # What came may show that a node is an intertie, which was silent on other days.
        if found := [need for need in lacking(self._connection, sparse) if need not in known]:
            fetched = fetcher.run(requests_for(self._connection, found, again=True))
        unanswered = {
            (each.request.report, day) for each in fetched if not each.is_answered for day in each.request.period.days
        }
        answered = [need for need in self._published if need[:2] not in unanswered]
        absent, holed = lacking(self._connection, answered), partial(self._connection, answered)
        early = {need for need in absent + holed if need.first_out == self._today}
        return Result(
            fetched,
            [need for need in absent if need not in early],
            [need for need in holed if need not in early],
            {need.day for need in early | (set(self.needs) - set(self._published))},
        )


@dataclass(frozen=True)
class Result:
    fetched: list[Fetched]
    missing: list[Need]  # OASIS should have these by now, and answered without them
    partial: list[Need]  # likewise, but only some of the day is missing
    early_days: set[date]  # some of what they need is not published yet

    def problems(self, but_for: str = "") -> list[str]:
        """It is no problem that OASIS has nothing of the report `but_for`."""
        refusals = [each.reason for each in self.fetched if each.status == "refused"]
        return refusals + self._gaps(but_for) + self._failures()

    def _failures(self) -> list[str]:
        """One sentence for each reason that requests failed."""
        by_reason: dict[str, list[str]] = defaultdict(list)
        for each in self.fetched:
            if each.status == "failed":
                by_reason[each.reason].append(str(each.request))
        sentences = [f"OASIS did not give {some(requests)}: {reason}." for reason, requests in by_reason.items()]
        if sentences and any("SPTIE" in each.request.report.report for each in self.fetched if each.status == "failed"):
            sentences[-1] += " Without its SP-Tie prices an intertie takes its nodal price, which may be far off."
        return sentences

    def _gaps(self, but_for: str) -> list[str]:
        why = "It says so of a name that it does not know, and of days more than 39 months old."
        missing = [need for need in self.missing if need.report.report != but_for]
        return [f"OASIS has no data in {what}. {why}" for what in _grouped(missing)]

    def partial_days(self) -> list[str]:
        """These are not among the `problems`: only settling can tell whether the missing intervals matter."""
        return [
            f"OASIS gave only part of the day in {what}. The next `fetch` asks again."
            for what in _grouped(self.partial)
        ]

    def empty_reports(self) -> list[str]:
        """Shadow prices with no rows. That nothing was congested is only one of the reasons for it."""
        days: dict[str, list[date]] = defaultdict(list)
        for each in self.fetched:
            report = each.request.report
            if each.status == "no data" and report.is_shadow_prices:
                days[report.report] += each.request.period.days
        return [
            f"OASIS has no data in {report} on {spans(its_days)}, so nothing was stored."
            for report, its_days in days.items()
        ]


def _grouped(needs: list[Need]) -> list[str]:
    """A phrase for each report's items that share their days."""
    days: dict[tuple[str, str], list[date]] = defaultdict(list)
    for need in needs:
        days[need.report.report, need.item].append(need.day)
    items: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (report, item), its_days in days.items():
        items[report, spans(its_days)].append(item)
    return [
        f"{report}{f' for {some(names)}' if any(names) else ''} on {when}" for (report, when), names in items.items()
    ]
