"""A day of CC 6788 for one Billing SC: own records, a right statement, and one whose RTD prices are all $1 out.

The outputs are worked out here from the guide's formulas, in exact fractions, and share nothing with the SQL.

    python -m benchmarks.wrong_files FOLDER RESOURCES
"""

import random
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from benchmarks import files
from benchmarks.days import DAY

BA = "7002"
CONTRACTS = 3
PRICE_ERROR = 1
LABEL, PUBLISHED = "T+9B", date(2026, 6, 24)
BILLED = "BA5MRTMCongestionCreditSettlementAmount"
KEYS = (
    "trade_hour",
    "trade_interval",
    "ba_id",
    "resource_id",
    "resource_type",
    "baa_id",
    "pnode",
    "contract_id",
    "contract_type",
)
HEADER = ",".join(("bill_determinant_name", "trade_date", *KEYS, "value"))

Key = dict[str, object]
Row = tuple[str, Key, Fraction]


@dataclass(frozen=True)
class Schedule:
    """One generator in one five-minute interval. It is alone at its node."""

    hour: int
    interval: int
    resource: str
    node: str
    contract: str
    mwh: Fraction
    fmm_energy: Fraction
    rtd_energy: Fraction
    fmm_price: Fraction
    rtd_price: Fraction

    @property
    def fmm_weight(self) -> Fraction:
        in_fmm, in_rtd = abs(self.fmm_energy), abs(self.fmm_energy + self.rtd_energy)
        return Fraction(1, 2) if in_fmm + in_rtd < Fraction(1, 1000) else in_fmm / (in_fmm + in_rtd)

    @property
    def credit(self) -> Fraction:
        return self.mwh * (self.fmm_weight * self.fmm_price + (1 - self.fmm_weight) * self.rtd_price)


@dataclass(frozen=True)
class Statement:
    file: Path
    overcharge: Decimal  # what its prices add to the true amount


@dataclass(frozen=True)
class Day:
    own: Path
    right: Statement
    wrong: Statement
    amount: Decimal  # the true one
    rounding: Decimal  # half a cent for each amount that is billed


def _rounded(value: Fraction, places: int) -> Decimal:
    """A half goes away from zero."""
    units = int(abs(value) * 10**places + Fraction(1, 2))
    return Decimal(units if value >= 0 else -units).scaleb(-places)


def _schedules(resources: int) -> Iterator[Schedule]:
    """No input has more than five places, so a statement shows each as it is."""
    draw = random.Random(6)

    def between(low: int, high: int) -> Fraction:
        return Fraction(draw.randint(low * 10**5, high * 10**5), 10**5)

    for n in range(resources):
        for hour, _ in files.hours(DAY):
            fmm_prices = [between(-60, -25) for _ in range(4)]
            for interval in range(1, 13):
                yield Schedule(
                    hour,
                    interval,
                    resource=f"RESOURCE_{n}",
                    node=files.NODES[n],
                    contract=f"CRN{n % CONTRACTS}",
                    mwh=between(5, 90),
                    fmm_energy=between(1, 9),
                    rtd_energy=between(1, 9),
                    fmm_price=fmm_prices[(interval - 1) // 3],
                    rtd_price=between(-20, 40),
                )


def _when(hour: int, interval: int) -> Key:
    return {"trade_hour": hour, "trade_interval": interval, "baa_id": "CISO"}


def _contract(contract: str) -> Key:
    return {"contract_id": contract, "contract_type": "ETC", "baa_id": "CISO"}


def _plant(each: Schedule) -> Key:
    return _when(each.hour, each.interval) | {"ba_id": BA, "resource_id": each.resource, "resource_type": "GEN"}


def _scheduled(each: Schedule) -> Key:
    return _plant(each) | _contract(each.contract) | {"pnode": each.node}


def _inputs(schedules: list[Schedule]) -> Iterator[Row]:
    for contract in sorted({each.contract for each in schedules}):
        yield "ContractBillingSCFactor", _contract(contract) | {"ba_id": BA}, Fraction(1)
    for each in schedules:
        node = {"pnode": each.node}
        yield "SettlementIntervalPostDAChangeBalancedContractSS", _scheduled(each), each.mwh
        yield "SettlementIntervalTotalFMMPart1Qty", _plant(each), each.fmm_energy
        yield "SettlementIntervalTotalIIENR", _plant(each), each.rtd_energy
        yield "DispatchIntervalBAANodalMCCPrice", _when(each.hour, each.interval) | node, each.rtd_price
        if each.interval % 3 == 0:
            yield "FMMIntervalBAANodalMCCPrice", _when(each.hour, each.interval // 3) | node, each.fmm_price


def _outputs(schedules: list[Schedule]) -> Iterator[Row]:
    """Each is worked out from unrounded values."""
    of_contract: dict[tuple[int, int, str], Fraction] = defaultdict(Fraction)
    of_ba: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
    for each in schedules:
        scheduled, credit = _scheduled(each), each.credit
        nodal = _when(each.hour, each.interval) | _contract(each.contract) | {"ba_id": BA, "pnode": each.node}
        yield "BA5MResourceFMMEnergyWeightFactor", scheduled, each.fmm_weight
        yield "BA5MResourceRTDEnergyWeightFactor", scheduled, 1 - each.fmm_weight
        yield "BA5MResourceContractFMMFnodeMCCPrice", scheduled, each.fmm_price
        yield "BA5MResourceContractRTFnodeMCCPrice", scheduled, each.rtd_price
        yield "BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount", scheduled, credit
        yield "BA5MPostDAChangeNodalCongestionCreditAmount", nodal, credit
        of_contract[each.hour, each.interval, each.contract] += credit
        of_ba[each.hour, each.interval] += credit
    for (hour, interval, contract), total in of_contract.items():
        key = _when(hour, interval) | _contract(contract)
        yield "PostDAChangeContractTotalCongestionCreditAmount", key, total
        yield "BA5MRTMContractCongestionCreditAmount", key | {"ba_id": BA}, total
    for (hour, interval), total in of_ba.items():
        yield BILLED, _when(hour, interval) | {"ba_id": BA}, total


def _lines(rows: Iterable[Row]) -> Iterator[str]:
    """As on a statement: dollars in cents, and the rest to five places."""
    for name, key, value in rows:
        cells = ",".join(str(key.get(column, "")) for column in KEYS)
        yield f"{name},{DAY},{cells},{_rounded(value, 2 if name.endswith('Amount') else 5):f}"


def day(folder: Path, resources: int) -> Day:
    true = list(_schedules(resources))
    amount = sum((each.credit for each in true), Fraction())

    def statement(name: str, error: int) -> Statement:
        theirs = [replace(each, rtd_price=each.rtd_price + error) for each in true]
        lines = (f"{line},{LABEL},{PUBLISHED}" for line in _lines([*_inputs(theirs), *_outputs(theirs)]))
        file = files.write(folder / name, f"{HEADER},statement_label,published_date", lines)
        return Statement(file, _rounded(sum(each.credit for each in theirs) - amount, 2))

    return Day(
        own=files.write(folder / "own.csv", HEADER, _lines(_inputs(true))),
        right=statement("right.csv", 0),
        wrong=statement("wrong.csv", PRICE_ERROR),
        amount=_rounded(amount, 2),
        rounding=Decimal("0.005") * len({(each.hour, each.interval) for each in true}),
    )


if __name__ == "__main__":
    written = day(Path(sys.argv[1]), int(sys.argv[2]))
    print(f"The true amount is {written.amount}, and wrong.csv overcharges by {written.wrong.overcharge}.")
