"""Seeded input files of the benchmark sizes."""

import random
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
NODES = [f"BUS{n:04}_7_N001" for n in range(1500)]
OPTION_SHARE = 0.01  # CAISO issues options only to sponsors of merchant transmission
COMPONENTS = {
    "LMP": "LMP_PRC",
    "MCE": "LMP_ENE_PRC",
    "MCC": "LMP_CONG_PRC",
    "MCL": "LMP_LOSS_PRC",
    "MGHG": "LMP_GHG_PRC",
}
HOLDINGS_HEADER = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date"
OASIS_HEADER = (
    "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE_ID_XML,NODE_ID,NODE,MARKET_RUN_ID,"
    "LMP_TYPE,XML_DATA_ITEM,PNODE_RESMRID,GRP_TYPE,POS,MW,GROUP"
)


def write(path: Path, header: str, rows: Iterable[str]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        file.write(header + "\n")
        file.writelines(row + "\n" for row in rows)
    return path


def hours(day: date) -> Iterator[tuple[int, datetime]]:
    """The day's hours as OASIS numbers them, each with its start in UTC."""
    start = datetime(day.year, day.month, day.day, tzinfo=PACIFIC).astimezone(UTC)
    while (clock := start.astimezone(PACIFIC)).date() == day:
        yield (25 if clock.fold else clock.hour + 1), start
        start += timedelta(hours=1)


def holdings(path: Path, crrs: int, holders: int, day: date) -> Path:
    """CRRs for the month of `day`, between nodes drawn at random: the worst case for netting."""
    draw = random.Random(1)
    first = day.replace(day=1)
    last = (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)

    def row(n: int) -> str:
        source, sink = draw.sample(NODES, 2)
        kind = "OPT,MT" if draw.random() < OPTION_SHARE else draw.choice(["OBL,AUC", "OBL,LSE"])
        return (
            f"{5000 + n % holders},{first:%y%m}{n:06},{source},{sink},{draw.uniform(0.1, 50):.3f},"
            f"{draw.choice(['ON', 'OFF'])},{kind},{first},{last}"
        )

    return write(path, HOLDINGS_HEADER, map(row, range(crrs)))


def market(folder: Path, day: date, crrs: int = 60_000, constraints: int = 30) -> Path:
    """A market day. Every shift factor is drawn afresh each hour, so none can be reused."""
    draw = random.Random(2)
    holdings(folder / "holdings.csv", crrs, 150, day)
    reach = {f"LINE_{n:04}_230_BR_1_1": draw.sample(NODES, 450) for n in range(2 * constraints)}
    cases = [(hour, name) for hour, _ in hours(day) for name in draw.sample(list(reach), constraints)]
    write(
        folder / "constraints.csv",
        "trade_date,trade_hour,constraint_id,contingency_id,DAShadowPrice,DAConstraintFlow",
        (f"{day},{h},{name},Base Case,{draw.uniform(1, 90):.5f},{draw.uniform(50, 900):.2f}" for h, name in cases),
    )
    write(
        folder / "shift_factors.csv",
        "bill_determinant_name,trade_date,trade_hour,constraint_id,contingency_id,node,value",
        (
            f"DAShiftFactor,{day},{hour},{name},Base Case,{node},{draw.uniform(-0.5, 0.5):.4f}"
            for hour, name in cases
            for node in reach[name]
        ),
    )
    return folder


def oasis_prices(path: Path, days: Iterable[date], nodes: list[str] = NODES) -> Path:
    """PRC_LMP, with all five components."""
    draw = random.Random(3)

    def rows(day: date) -> Iterator[str]:
        spans = [
            f"{start:%Y-%m-%dT%H:%M:%S}-00:00,{start + timedelta(hours=1):%Y-%m-%dT%H:%M:%S}-00:00,{day},{hour},0"
            for hour, start in hours(day)
        ]
        for group, (node, (kind, item)) in enumerate(((n, c) for n in nodes for c in COMPONENTS.items()), 1):
            for span in spans:
                yield f"{span},{node},{node},{node},DAM,{kind},{item},{node},ALL,1,{draw.uniform(-20, 60):.5f},{group}"

    return write(path, OASIS_HEADER, (row for day in days for row in rows(day)))


def wide_prices(path: Path, days: Iterable[date]) -> Path:
    """The same prices in the wide form, which fills a database sooner."""
    draw = random.Random(4)
    values = [",".join(f"{draw.uniform(-20, 60):.5f}" for _ in COMPONENTS) for _ in range(10_007)]
    return write(
        path,
        "trade_date,trade_hour,node," + ",".join("DA" + kind for kind in COMPONENTS),
        (f"{day},{hour},{node},{draw.choice(values)}" for day in days for hour, _ in hours(day) for node in NODES),
    )


def contracts(path: Path, day: date) -> Path:
    """CC 6788 in the long form: 2,000 resources, each on one of 100 contracts, at 500 nodes and 4 LAPs."""
    draw = random.Random(5)
    times = [(hour, interval) for hour, _ in hours(day) for interval in range(1, 13)]
    energy = ["TotalFMMPart1Qty", "TotalIIENR", "OAEnergy"]

    def series(name: str, keys: str, intervals: int = 12) -> Iterator[str]:
        for hour, interval in times:
            if interval <= max(intervals, 1):
                yield f"{name},{day},{hour},{interval if intervals else ''},{keys},{draw.uniform(-30, 30):.4f}"

    def rows() -> Iterator[str]:
        for n in range(100):
            yield f"ContractBillingSCFactor,{day},,,{7000 + n % 10},,,CISO,,,,CRN{n},ETC,1"
        for n in range(4):
            yield from series("HourlyRTMLAPMCCPrice", f",,,CISO,DLAP_{n}-APND,DEFAULT,,,", 0)
            yield from series("15MDAMFMMLAPChangeQuantity", f",,,,DLAP_{n}-APND,DEFAULT,,,", 4)
            yield from series("5MFMMRTDLAPChangeQuantity", f",,,,DLAP_{n}-APND,DEFAULT,,,")
        for node in NODES[:500]:
            yield from series("FMMIntervalBAANodalMCCPrice", f",,,CISO,,,{node},,", 4)
            yield from series("DispatchIntervalBAANodalMCCPrice", f",,,CISO,,,{node},,")
        for n in range(2000):
            is_load = draw.random() < 0.2
            resource = f"{5000 + n % 40},RESOURCE_{n},{'LOAD' if is_load else 'GEN'},CISO"
            place = f"DLAP_{n % 4}-APND,DEFAULT," if is_load else f",,{NODES[n % 500]}"
            contract = f"CRN{draw.randrange(100)},ETC"
            yield from series("SettlementIntervalPostDAChangeBalancedContractSS", f"{resource},{place},{contract}")
            if not is_load:
                for name in [*("SettlementInterval" + e for e in energy), "BAASettlementIntervalTotalFMMEDEQuantity"]:
                    yield from series(name, f"{resource},,,,,")

    header = (
        "bill_determinant_name,trade_date,trade_hour,trade_interval,ba_id,resource_id,resource_type,baa_id,"
        "apnode,apnode_type,pnode,contract_id,contract_type,value"
    )
    return write(path, header, rows())
