"""Place an interval whose start may be written on the Pacific clock, with no offset."""

from datetime import UTC, datetime, timedelta

from caiso_settle.readers import trading_day
from caiso_settle.readers.oasis.intervals import Market, Slot, check_length, slot_of
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.trading_day import PACIFIC


def instants(moment: datetime) -> list[datetime]:
    """What a time can mean: two instants in the hour that the long day repeats, and otherwise one."""
    trading_day.checked(moment.date())
    if moment.tzinfo:
        return [moment]
    found = sorted({moment.replace(tzinfo=PACIFIC, fold=fold).astimezone(UTC) for fold in (0, 1)})
    if on_clock(found[0]) != moment:
        raise CellError("is a time that the Pacific clock skipped")
    return found


def on_clock(instant: datetime) -> datetime:
    return instant.astimezone(PACIFIC).replace(tzinfo=None)


def possible_slots(start: datetime, end: datetime | None, market: Market) -> tuple[Slot, ...]:
    """Give the intervals that a row can mean, in time order, having checked its length."""
    starts = instants(start)
    if end is not None:
        trading_day.checked(end.date())
        length = timedelta(minutes=market.minutes)
        if end.tzinfo:
            starts = [each for each in starts if abs(end - each - length) <= timedelta(seconds=1)] or starts
            check_length(starts[0], end, market)
        elif exact := [each for each in starts if on_clock(each + length) == end and end - on_clock(each) != length]:
            starts = exact  # the clocks changed as the interval ended, which tells which one it is
        else:
            check_length(on_clock(starts[0]), end, market)
    return tuple(slot_of(each, market) for each in starts)
