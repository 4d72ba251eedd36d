"""Settling many days at once. The work is all `settlement.settle`; this only keeps the server's cores busy."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import psycopg

from caiso_settle.server import Connection
from caiso_settle.server.messages import describe
from caiso_settle.server.parallel import spread

MOST_DAYS_TRIED_BARE = 100


@dataclass(frozen=True)
class Options:
    allow_missing: bool = False
    method: str = "pooled"
    statement: str | None = None

    @property
    def is_what_if(self) -> bool:
        return self.method != "pooled" or self.statement is not None


@dataclass(frozen=True)
class Outcome:
    """A run, or the reason that there is none. `is_empty` means that there was nothing to settle."""

    day: date
    run_id: int | None = None
    reason: str = ""
    is_empty: bool = False


def settle_days(
    connection: Connection, connect: Callable[[], Connection], days: Sequence[date], options: Options, jobs: int
) -> Iterator[Outcome]:
    """Settle each day in a transaction of its own, on up to `jobs` connections, and yield the outcomes in order."""
    known = _foregone(connection, days, options)

    def settle(mine: Connection, day: date) -> Outcome:
        return known.get(day) or _settle_day(mine, day, options)

    yield from spread(settle, days, connection, connect, min(jobs, len(days) - len(known)))


def close_month(connection: Connection, last_day: date, options: Options) -> Outcome:
    return _run(connection, "SELECT settlement.close_month(%s, %s, %s, %s)", last_day, options)


def _foregone(connection: Connection, days: Sequence[date], options: Options) -> dict[date, Outcome]:
    """The outcomes of a long period's days that are not worth trying one by one: that would take minutes."""
    if len(days) <= MOST_DAYS_TRIED_BARE:
        return {}
    bare = connection.execute("SELECT day, has_holdings FROM engine.bare_days(%s)", [list(days)]).fetchall()
    known = {}
    if empty := [day for day, has_holdings in bare if not has_holdings]:
        first = _settle_day(connection, empty[0], options)
        if first.is_empty:
            known = {day: Outcome(day, None, first.reason.replace(str(first.day), str(day)), True) for day in empty}
    unpriced = [day for day, has_holdings in bare if has_holdings]
    if len(unpriced) > MOST_DAYS_TRIED_BARE and not options.allow_missing and options.statement is None:
        why = "CRRs are held, but no prices or determinants are loaded. Load them, or settle a shorter period."
        known |= {day: Outcome(day, reason=f"Cannot settle {day}: {why}") for day in unpriced}
    return known


def _settle_day(connection: Connection, day: date, options: Options) -> Outcome:
    outcome = _run(connection, "SELECT settlement.settle(%s, %s, %s, %s)", day, options)
    if outcome.is_empty and not options.is_what_if:
        [(withdrawn,)] = connection.execute("SELECT desk.withdraw(%s)", [day])
        if withdrawn:
            return Outcome(day, reason=f"{outcome.reason} Its earlier run is no longer current.", is_empty=True)
    return outcome


def _run(connection: Connection, call: str, day: date, options: Options) -> Outcome:
    try:
        [(run_id,)] = connection.execute(call, [day, options.allow_missing, options.method, options.statement])
    except psycopg.errors.NoDataFound as error:
        return Outcome(day, reason=describe(error), is_empty=True)
    except psycopg.errors.RaiseException as error:
        return Outcome(day, reason="\n".join(filter(None, [error.diag.message_primary, error.diag.message_hint])))
    except (psycopg.DataError, psycopg.IntegrityError, psycopg.errors.DeadlockDetected) as error:
        # These belong to the one day. Any other, such as a full disk, would fail the rest too.
        return Outcome(day, reason=f"Cannot settle {day}: {describe(error)}")
    return Outcome(day, run_id)
