"""March 2019 on the sample network: which constraints bind, and the prices that follow from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from random import Random

from caiso_settle.common.period import Period
from caiso_settle.demo.network import CONSTRAINTS, HOLDINGS, NORTH_TIE, VALLEY, Constraint
from caiso_settle.readers.trading_day import PACIFIC, hours

MONTH = Period.parse("2019-03")
EXAMPLE_DAY, EXAMPLE_HOUR = date(2019, 3, 25), 8
# With our shift factors these give the two MCCs of CAISO's example, which also has two binding constraints.
_EXAMPLE_PRICES = ((NORTH_TIE, Decimal("8.064")), (VALLEY, Decimal("8.2791")))
_HEADROOM = Decimal("1.08")  # of a usual limit over the CRRs' flow, which is where a surplus comes from
_SUNDAY = 6


@dataclass(frozen=True)
class Binding:
    constraint: Constraint
    shadow_price: Decimal
    limit: Decimal


@dataclass(frozen=True)
class Hour:
    day: date
    number: int
    start: datetime  # in UTC
    energy_price: Decimal
    bindings: tuple[Binding, ...]

    @property
    def time_of_use(self) -> str:
        return "ON" if 7 <= self.number <= 22 and self.day.weekday() != _SUNDAY else "OFF"

    def mcc(self, node: str) -> Decimal:
        return 0 - sum((b.constraint.shift_factor(node) * b.shadow_price for b in self.bindings), Decimal(0))


def between(random: Random, low: int, high: int) -> Decimal:
    """A number with two decimals. Of Random's methods, only `random` is promised to repeat in every Python."""
    return Decimal(100 * low + int(random.random() * 100 * (high - low))).scaleb(-2)


def clear_month(random: Random) -> list[Hour]:
    return [hour for day in MONTH.days for hour in _clear_day(random, day)]


def _clear_day(random: Random, day: date) -> Iterator[Hour]:
    midnight = datetime.combine(day, time(0), PACIFIC).astimezone(UTC)
    tightness = [random.random() for _ in CONSTRAINTS]
    for n, number in enumerate(hours(day)):
        prices = []
        for constraint, tight in zip(CONSTRAINTS, tightness, strict=True):
            has_outage = constraint.limit_percent(day) < 100
            chance = (0.8 if has_outage else 0.2 + tight / 2) if number in constraint.busy_hours else 0.02
            if random.random() < chance:
                prices.append((constraint, between(random, 1, constraint.usual_price * (3 if has_outage else 2))))
        is_example = (day, number) == (EXAMPLE_DAY, EXAMPLE_HOUR)
        bindings = tuple(Binding(c, price, _limit(c, day)) for c, price in (_EXAMPLE_PRICES if is_example else prices))
        energy_price = between(random, 12, 25) if 10 <= number <= 16 else between(random, 32, 58)
        yield Hour(day, number, midnight + timedelta(hours=n), energy_price, bindings)


def _limit(constraint: Constraint, day: date) -> Decimal:
    sold = sum((crr.flow_on(constraint) for crr in HOLDINGS if crr.time_of_use == "ON"), Decimal(0))
    return round(sold * _HEADROOM * constraint.limit_percent(day) / 100, 0)
