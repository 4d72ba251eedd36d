"""A holder's week: holdings, OASIS prices, CMRI details and two statements that all come from one set of shift factors.

Nothing here uses the product. Amounts are whole numbers of $0.00001, so they are exact.

    python -m benchmarks.week_files FOLDER [SIZE]
"""

import random
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from benchmarks.files import COMPONENTS, HOLDINGS_HEADER, NODES, OASIS_HEADER, OPTION_SHARE, PACIFIC, hours, write

BA = "5001"
DAYS = [date(2019, 4, 1) + timedelta(days=n) for n in range(7)]  # Monday to Sunday, with no holiday
STATEMENTS = {"T+9B": date(2019, 4, 18), "T+70B": date(2019, 7, 17)}
ERROR = Decimal(100)  # T+9B is this much too low in one notional value of each day. T+70B is right.

_UNIT = 100_000
_CONSTRAINTS, _BINDING = 20, 6
_REACH = 0.3  # the share of nodes that have a shift factor on a constraint
_CMRI_HEADER = (
    "Start Date,End Date,SC ID,Product Type,Transmission Constraint ID,Constraint Case,CRR ID,Hedge Type,CRR Type,"
    "Notional Revenue ($),Offset Revenue ($),CRR Clawback Revenue ($),Circular Scheduling Revenue ($),Derate Factor,"
    "CRR Award MW"
)
_STATEMENT_HEADER = (
    "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,crr_type,constraint_id,contingency_id,value"
)


@dataclass(frozen=True)
class Week:
    own: Path  # a folder: holdings.csv, and prices/ and cmri/
    statements: dict[str, Path]  # by label: a folder, whose caiso-settle.toml gives the label and the date
    lines: dict[date, Decimal]  # the right CC 6700 amount of each day


@dataclass(frozen=True)
class _Crr:
    crr_id: int
    source: str
    sink: str
    kilowatts: int
    time_of_use: str
    hedge_type: str
    crr_type: str


@dataclass(frozen=True)
class _Case:
    """A constraint that binds in an hour."""

    name: str
    mcc: dict[str, int]  # its part of each node's MCC
    shortfall: int  # the percentage of a positive notional value that is not funded


@dataclass(frozen=True)
class _Hour:
    day: date
    number: int
    start: datetime
    cases: list[_Case]

    def mcc(self, node: str) -> int:
        return sum(case.mcc.get(node, 0) for case in self.cases)


def week(folder: Path, size: float = 1, days: list[date] = DAYS) -> Week:
    """Size 1 has 2,000 CRRs and 400 nodes: 270,000 rows of prices and 510,000 of CMRI. Both grow with the size."""
    draw = random.Random(6)
    nodes = [f"{NODES[n % len(NODES)][:-1]}{n // len(NODES) + 1}" for n in range(max(30, round(400 * size)))]
    crrs = _crrs(draw, nodes, round(2000 * size))
    market = _market(draw, nodes, days)
    own = folder / "own"
    write(
        own / "holdings.csv",
        HOLDINGS_HEADER,
        (
            f"{BA},{c.crr_id},{c.source},{c.sink},{c.kilowatts / 1000:.3f},{c.time_of_use},{c.hedge_type},{c.crr_type},"
            "2019-04-01,2019-04-30"
            for c in crrs
        ),
    )
    totals: dict[date, Counter[tuple[str, str, str]]] = {day: Counter() for day in days}
    for day in days:
        part = [hour for hour in market if hour.day == day]
        write(own / "prices" / f"{day}.csv", OASIS_HEADER, _prices(draw, nodes, part))
        rows = (row for hour in part for row in _cmri(hour, crrs, totals[hour.day]))
        write(own / "cmri" / f"{day}.csv", _CMRI_HEADER, rows)

    folders = {label: folder / "statements" / label for label in STATEMENTS}
    for label, published in STATEMENTS.items():
        error = int(ERROR * _UNIT) if label == "T+9B" else 0
        rows = (row for day in days for row in _statement(day, totals[day], error)[0])
        write(folders[label] / "statement.csv", _STATEMENT_HEADER, rows)
        about = [f'statement_label = "{label}"', f"published_date = {published}"]
        write(folders[label] / "caiso-settle.toml", "[constants]", about)
    return Week(own, folders, {day: _statement(day, totals[day], 0)[1] for day in days})


def _crrs(draw: random.Random, nodes: list[str], count: int) -> list[_Crr]:
    """No two CRRs share a pair of nodes, so none is netted."""
    pairs: dict[frozenset[str], list[str]] = {}
    while len(pairs) < count:
        pair = draw.sample(nodes, 2)
        pairs[frozenset(pair)] = pair
    crrs = []
    for number, (source, sink) in enumerate(pairs.values()):
        kind = ("OPT", "MT") if draw.random() < OPTION_SHARE else ("OBL", draw.choice(["AUC", "LSE"]))
        crrs.append(_Crr(190400000 + number, source, sink, draw.randint(100, 50_000), ("ON", "OFF")[number % 2], *kind))
    return crrs


def _market(draw: random.Random, nodes: list[str], days: list[date]) -> list[_Hour]:
    """Shift factors have two places and shadow prices three, so an MCC has five, as OASIS prints it."""
    factors = {
        f"LINE_{n:04}_230_BR_1_1": {
            node: draw.randint(-50, 50) for node in draw.sample(nodes, int(_REACH * len(nodes)))
        }
        for n in range(_CONSTRAINTS)
    }

    def case(name: str) -> _Case:
        price = draw.randint(1000, 40_000)
        return _Case(
            name, {node: -factor * price for node, factor in factors[name].items()}, draw.choice([0, 0, 7, 15])
        )

    return [
        _Hour(day, number, start, [case(name) for name in draw.sample(list(factors), _BINDING)])
        for day in days
        for number, start in hours(day)
    ]


def _dollars(amount: int) -> str:
    return f"{'-' if amount < 0 else ''}{abs(amount) // _UNIT}.{abs(amount) % _UNIT:05}"


def _prices(draw: random.Random, nodes: list[str], market: list[_Hour]) -> Iterator[str]:
    """PRC_LMP, in OASIS's order: a run of hours for each node and component."""
    stamp = "%Y-%m-%dT%H:%M:%S-00:00"
    spans = [f"{h.start:{stamp}},{h.start + timedelta(hours=1):{stamp}},{h.day},{h.number},0" for h in market]
    energy = [draw.randint(15 * _UNIT, 60 * _UNIT) for _ in market]
    for group, node in enumerate(nodes):
        parts = {"MCE": energy, "MCC": [h.mcc(node) for h in market]}
        parts["MCL"] = [draw.randint(-_UNIT, _UNIT) for _ in market]
        parts["LMP"] = [sum(three) for three in zip(*parts.values(), strict=True)]
        for kind, values in parts.items():
            middle = f"{node},{node},{node},DAM,{kind},{COMPONENTS[kind]},{node},ALL,1"
            for span, value in zip(spans, values, strict=True):
                yield f"{span},{middle},{_dollars(value)},{group + 1}"


def _cmri(hour: _Hour, crrs: list[_Crr], totals: Counter[tuple[str, str, str]]) -> Iterator[str]:
    """A row for each CRR and case that it flows on. `totals` gains them, with the obligations pooled."""
    time_of_use = "ON" if hour.day.weekday() < 6 and 7 <= hour.number <= 22 else "OFF"
    start = hour.start.astimezone(PACIFIC)
    span = f"{start:%m/%d/%Y %H:%M:%S},{start + timedelta(hours=1):%m/%d/%Y %H:%M:%S}"
    for crr in crrs:
        if crr.time_of_use != time_of_use or (crr.hedge_type == "OPT" and hour.mcc(crr.sink) <= hour.mcc(crr.source)):
            continue
        unit = f"{crr.crr_id},OPT,{crr.crr_type}" if crr.hedge_type == "OPT" else "0,OBL,"
        for case in hour.cases:
            if spread := case.mcc.get(crr.sink, 0) - case.mcc.get(crr.source, 0):
                notional = (crr.kilowatts * spread + 500) // 1000
                offset = -(max(notional, 0) * case.shortfall // 100)
                totals[unit, case.name, "notional"] += notional
                totals[unit, case.name, "offset"] += offset
                yield (
                    f"{span},{BA},EN,{case.name},Base Case,{crr.crr_id},{crr.hedge_type},{crr.crr_type},"
                    f"{_dollars(notional)},{_dollars(offset)},0,0,1,{crr.kilowatts / 1000:.3f}"
                )


def _statement(day: date, totals: Counter[tuple[str, str, str]], error: int) -> tuple[list[str], Decimal]:
    """The day's inputs and outputs by CC 6700 3.6, and its amount in cents. `error` comes off one pooled notional."""
    rows: list[str] = []
    values: Counter[str] = Counter()

    def add(name: str, keys: str, amount: int) -> None:
        rows.append(f"BADailyCRR{name},{day},{BA},{keys},{_dollars(amount)}")

    for place, (unit, name) in enumerate(sorted({key[:2] for key in totals})):
        notional, offset = totals[unit, name, "notional"] - (0 if place else error), totals[unit, name, "offset"]
        keys = f"{unit},{name},Base Case"
        add("NotionalValue", keys, notional)
        add("OffsetRevenue", keys, offset)
        add("DeficitAmount", keys, min(0, offset))
        add("ConstraintSettlementValue", keys, notional + min(0, offset))
        values[unit] += notional + min(0, offset)
    total = 0
    for unit, value in values.items():
        settled = -(max(0, value) if ",OPT," in unit else value)
        add("InterimValue", f"{unit},,", value)
        add("SettlementValue", f"{unit.partition(',')[0]},,,,", settled)
        total += settled
    add("TotalSettlementValue", ",,,,", total)
    add("TotalSettlementAmount", ",,,,", total)
    return rows, Decimal(_dollars(total)).quantize(Decimal("0.01"), ROUND_HALF_UP)


if __name__ == "__main__":
    for day, amount in week(Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 1).lines.items():
        print(day, amount)
