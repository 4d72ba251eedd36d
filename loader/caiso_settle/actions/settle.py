"""Settling a period's days, closing it if it is a month, and putting what came of that into sentences."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from caiso_settle.actions.settle_days import Options, close_month, settle_days
from caiso_settle.common.period import Period, spans
from caiso_settle.server import Connection

MOST_FINDINGS = 20

_FINDINGS = """
    SELECT trade_date, format('%%s (CC %%s%%s): %%s', severity, charge_code, ', BA ' || nullif(ba_id, ''), message)
    FROM settlement.run_finding
    WHERE run_id = ANY(%s)
    ORDER BY array_position('{gap,warning,note}', severity), trade_date, charge_code, ba_id, message
"""
_OTHER_BASES = """
    SELECT string_agg(DISTINCT basis, ' or ') FROM settlement.run_line
    WHERE run_id = ANY(%s) AND charge_code = 6700 AND basis <> 'funding'
"""


@dataclass(frozen=True)
class Settled:
    run_ids: list[int]
    reasons: list[str]  # why days, or the close, have no run
    is_done: bool


def settle_period(
    connection: Connection,
    connect: Callable[[], Connection],
    period: Period,
    options: Options,
    jobs: int,
    advance: Callable[[int], None] = lambda _days: None,
) -> Settled:
    """A day that fails does not stop the others, but keeps a month from being closed."""
    outcomes = []
    for outcome in settle_days(connection, connect, period.days, options, jobs):
        outcomes.append(outcome)
        advance(1)
    reasons = list(merged((outcome.day, outcome.reason) for outcome in outcomes if outcome.reason))
    run_ids = [outcome.run_id for outcome in outcomes if outcome.run_id]
    failed = [outcome.day for outcome in outcomes if not outcome.run_id and not outcome.is_empty]
    if failed and len(outcomes) > 1:
        reasons.append(f"Failed: {spans(failed)}{f', so {period} was not closed' if period.is_month else ''}.")
    if failed or not run_ids or not period.is_month:
        return Settled(run_ids, reasons, bool(run_ids) and not failed)
    close = close_month(connection, period.last, options)
    if close.run_id:
        return Settled([*run_ids, close.run_id], reasons, True)
    return Settled(run_ids, [*reasons, close.reason], False)


def caveats(connection: Connection, run_ids: list[int], options: Options) -> Iterator[str]:
    """What must be known to read these runs' lines rightly."""
    findings = list(merged((day, f"{day} {text}") for day, text in connection.execute(_FINDINGS, [run_ids])))
    yield from findings[:MOST_FINDINGS]
    if len(findings) > MOST_FINDINGS:
        yield f"And {len(findings) - MOST_FINDINGS:,} more findings: see the view settlement.run_finding."
    if options.is_what_if:
        yield "This is a what-if: the current runs are unchanged."
    if options.method == "per-crr":
        # Lines that the method cannot move would otherwise pass for proof that it makes no difference.
        [(bases,)] = connection.execute(_OTHER_BASES, [run_ids])
        if bases:
            yield (
                f"--method changes only the funding basis. It does not touch the CC 6700 lines whose basis is {bases}."
            )


def merged(messages: Iterable[tuple[date, str]]) -> dict[str, date]:
    """Make one message of those that differ only in their day. Each comes with its first day."""
    days: dict[tuple[str, ...], list[date]] = defaultdict(list)
    for day, message in messages:
        days[tuple(message.split(str(day)))].append(day)
    return {spans(its_days).join(parts): min(its_days) for parts, its_days in days.items()}
