"""Asking again for what a reply lacks. OASIS may cut a large request short without a word, or call it "no data"."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Protocol

from caiso_settle.oasis.requests import Request

# Each node and day that has rows, and whether it has them all day. The node is blank where none was named.
Came = dict[tuple[str, date], bool]


class Source(Protocol):
    def ask(self, request: Request) -> Came | list[Request] | None:
        """What came; or smaller requests, if OASIS says that it is too large; or None if it failed."""

    def record(self, asked: Request, answered: Iterable[Request]) -> None:
        """The last reply to `asked` has all that there is of these parts of it."""

    def record_silence(self, request: Request) -> None:
        """OASIS has nothing of this."""

    def last_day_out(self, request: Request) -> date:
        """Later days may lack rows only because they are not all published."""


@dataclass
class Chase:
    """Prices at a node have rows all day and every day, or none. Other reports may have none on any day."""

    source: Source
    most_nodes: int = 1  # that one reply has had. Silence on more than that may only mean that they were too many

    def all_of(self, request: Request) -> Came | None:
        """Get all that OASIS has of it, and return what came. None if some of it failed."""
        came = self.source.ask(request)
        if came is None:
            return None
        if isinstance(came, list):
            return self._each({}, came)
        if not request.can_be_short:
            self.source.record(request, [request])
            return came
        self.most_nodes = max(self.most_nodes, len({node for node, _ in came}))
        known = _known(request, came)
        self.source.record(request, _parts(request, known))
        days = [day for day in request.period.days if day <= self.source.last_day_out(request)]
        lacking = {(node, day) for node in request.nodes or [""] for day in days} - known
        if not lacking:
            return came
        if len(request.period.days) == 1:
            return self._rest_of_day(request, came, {node for node, _ in lacking})
        seen = {node for node, _ in came}
        absent = set(request.nodes) - seen
        halves = (
            _around(half, {(node, day) for node, day in lacking if node not in absent and day in half.period.days})
            for half in request.by_days()
        )
        came_too = self._each(came, filter(None, halves))
        return _joined(came_too, self._by_its_ends(request, absent, days)) if absent else came_too

    def _by_its_ends(self, request: Request, nodes: set[str], days: list[date]) -> Came | None:
        """Nodes that are silent on the first day and the last, each asked for alone, are silent between them too."""
        came = self._each({}, (request.narrowed(day, day, nodes) for day in sorted({days[0], days[-1]})))
        if not days[1:-1]:
            return came
        found = nodes if came is None else nodes & {node for node, _ in came}
        if silent := nodes - found:
            self.source.record_silence(request.narrowed(days[1], days[-2], silent))
        return _joined(came, self.all_of(request.narrowed(days[1], days[-2], found))) if found else came

    def _rest_of_day(self, request: Request, came: Came, lacking: set[str]) -> Came | None:
        """If no node is whole, two are tried alone before the others are: OASIS may simply lack the day."""
        if lacking < set(request.nodes):
            return self._each(came, [replace(request, nodes=tuple(sorted(lacking)))])
        if len(request.nodes) > 1 and (came or not request.report.is_sparse):
            tried = sorted(node for node, _ in came) or request.nodes
            ends = dict.fromkeys([tried[0], tried[-1]])
            alone = self._each({}, (replace(request, nodes=(node,)) for node in ends))
            if alone is None:
                return None
            rest = replace(request, nodes=tuple(node for node in request.nodes if node not in ends))
            if any(alone.values()) and rest.nodes:
                return self._each(came | alone, rest.by_nodes() or [rest])
            came = came | alone
        elif len(request.nodes) > (size := self.most_nodes):
            groups = (request.nodes[start : start + size] for start in range(0, len(request.nodes), size))
            return self._each(came, (replace(request, nodes=nodes) for nodes in groups))
        if not came:
            self.source.record_silence(request)
        return came

    def _each(self, came: Came, requests: Iterable[Request]) -> Came | None:
        return _joined(came, *map(self.all_of, requests))


def _known(request: Request, came: Came) -> set[tuple[str, date]]:
    """What a reply has all of. Shadow prices are cut from an end, so the day at which they stop may be cut too."""
    if not (request.report.is_shadow_prices and came):
        return {key for key, is_whole in came.items() if is_whole}
    (_, first), (_, last), period = min(came), max(came), request.period
    return {
        ("", day)
        for day in period.days
        if (first < day or first == period.first) and (day < last or last == period.last)
    }


def _parts(request: Request, known: Collection[tuple[str, date]]) -> list[Request]:
    if len(known) == len(request.period.days) * max(len(request.nodes), 1):
        return [request]
    parts = (_around(request, {key for key in known if key[1] == day}) for day in request.period.days)
    return [part for part in parts if part]


def _around(request: Request, keys: Collection[tuple[str, date]]) -> Request | None:
    """The least request that has these nodes and days."""
    days = [day for _, day in keys]
    return request.narrowed(min(days), max(days), {node for node, _ in keys} - {""}) if keys else None


def _joined(*parts: Came | None) -> Came | None:
    whole: Came = {}
    for part in parts:
        if part is None:
            return None
        whole |= {key: is_whole or whole.get(key, False) for key, is_whole in part.items()}
    return whole
