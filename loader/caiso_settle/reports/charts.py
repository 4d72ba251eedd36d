"""Where the marks of a chart go. Only positions are worked out here; every amount that is shown comes from SQL."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

# Heights are in pixels and widths in percent, so a chart fits any screen and its labels keep their size.
HEIGHT, TOP, BOTTOM = 220, 12, 22
_MOST_LABELS = 8
_WIDEST_BAR = 8


@dataclass(frozen=True)
class Bar:
    """An amount of a day. It is in the day's tooltip, and is drawn if it has a CSS class. A stack starts from zero."""

    label: str
    amount: Decimal
    style: str | None
    stack: str = ""


@dataclass(frozen=True)
class Mark:
    bar: Bar
    y: float
    height: float
    end: float  # the y of its value


@dataclass(frozen=True)
class Column:
    day: date
    x: float  # of its middle
    label_number: int | None  # a narrow screen keeps only the even ones
    bars: Sequence[Bar]
    marks: list[Mark]
    difference: str  # in words, if the statement differs


@dataclass(frozen=True)
class Chart:
    ticks: list[tuple[float, str]]
    columns: list[Column]
    step: float
    bar_width: float


def by_day(days: Sequence[date], bars: Mapping[date, Sequence[Bar]], differences: Mapping[date, str]) -> Chart:
    """A column for each day, with its marks in the order given."""
    spans = {day: list(_spans(bars.get(day, ()))) for day in days}
    ends = [0.0, *(end for of_day in spans.values() for _, _, end in of_day)]
    ticks = _ticks(min(ends), max(ends))

    def y(value: float) -> float:
        return round(TOP + (ticks[-1] - value) / (ticks[-1] - ticks[0]) * (HEIGHT - TOP - BOTTOM), 1)

    step = 100 / len(days)
    days_per_label = math.ceil(len(days) / _MOST_LABELS)
    columns = []
    for n, day in enumerate(days):
        marks = [Mark(bar, y(max(a, b)), round(abs(y(a) - y(b)), 1), y(b)) for bar, a, b in spans[day]]
        label_number = None if n % days_per_label else n // days_per_label
        x = round((n + 0.5) * step, 3)
        columns.append(Column(day, x, label_number, bars.get(day, ()), marks, differences.get(day, "")))
    labels = [(y(tick), _short(tick)) for tick in ticks]
    return Chart(labels, columns, round(step, 3), round(min(0.8 * step, _WIDEST_BAR), 3))


def _spans(bars: Sequence[Bar]) -> Iterator[tuple[Bar, float, float]]:
    reached: dict[tuple[str, bool], float] = defaultdict(float)
    for bar in bars:
        if bar.style:
            start = reached[bar.stack, bar.amount > 0]
            reached[bar.stack, bar.amount > 0] += float(bar.amount)
            yield bar, start, start + float(bar.amount)


def _ticks(low: float, high: float) -> list[float]:
    """Round values that take in both ends."""
    high = high if high > low else 1
    rough = (high - low) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _short(value: float) -> str:
    size, suffix = next(((s, x) for s, x in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if abs(value) >= s), (1, ""))
    return f"{'-' if value < 0 else ''}${abs(value) / size:g}{suffix}"


def share(value: Decimal | None, largest: Decimal) -> float:
    """The length of a bar in a table, out of 100."""
    return round(min(100 * abs(float(value / largest)), 100), 1) if value and largest else 0
