"""Where the marks of a chart go. Only positions are worked out here; every amount that is shown comes from SQL."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

# Heights are in pixels and widths in percent, so a chart fits any screen and its labels keep their size.
HEIGHT, TOP, BOTTOM = 220, 12, 22
_MOST_LABELS = 8
_WIDEST_BAR = 8

Series = Sequence[tuple[str, Decimal]]  # each mark's CSS class and value


@dataclass(frozen=True)
class Mark:
    style: str
    y: float
    height: float
    end: float  # the y of its value


@dataclass(frozen=True)
class Column:
    day: date
    x: float  # of its middle
    label_number: int | None  # a narrow screen keeps only the even ones
    marks: list[Mark]


@dataclass(frozen=True)
class Chart:
    ticks: list[tuple[float, str]]
    columns: list[Column]
    step: float
    bar_width: float


def by_day(days: Sequence[date], series: Mapping[date, Series], *, is_stacked: bool) -> Chart:
    """A column for each day. Marks are stacked away from zero, or else drawn from zero, in the order given."""
    spans = {day: _spans(series.get(day, ()), is_stacked) for day in days}
    ends = [0.0, *(end for of_day in spans.values() for _, _, end in of_day)]
    ticks = _ticks(min(ends), max(ends))

    def y(value: float) -> float:
        return round(TOP + (ticks[-1] - value) / (ticks[-1] - ticks[0]) * (HEIGHT - TOP - BOTTOM), 1)

    step = 100 / len(days)
    days_per_label = math.ceil(len(days) / _MOST_LABELS)
    columns = []
    for n, day in enumerate(days):
        marks = [Mark(style, y(max(a, b)), round(abs(y(a) - y(b)), 1), y(b)) for style, a, b in spans[day]]
        label_number = None if n % days_per_label else n // days_per_label
        columns.append(Column(day, round((n + 0.5) * step, 3), label_number, marks))
    labels = [(y(tick), _short(tick)) for tick in ticks]
    return Chart(labels, columns, round(step, 3), round(min(0.8 * step, _WIDEST_BAR), 3))


def _spans(series: Series, is_stacked: bool) -> list[tuple[str, float, float]]:
    if not is_stacked:
        return [(style, 0, float(value)) for style, value in series]
    reached = {True: 0.0, False: 0.0}
    spans = []
    for style, value in series:
        start = reached[value > 0]
        reached[value > 0] += float(value)
        spans.append((style, start, reached[value > 0]))
    return spans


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
