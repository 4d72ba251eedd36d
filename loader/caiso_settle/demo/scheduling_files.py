"""Two scheduling coordinators' evening: Regulation Up imports (CC 6750) and a TOR self-schedule (CC 6788)."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from random import Random

from caiso_settle.demo import network
from caiso_settle.demo.market import between
from caiso_settle.demo.tables import Row, determinant

DAY = date(2026, 5, 1)  # the first of both codes' newest versions
HOURS = (17, 18, 19, 20)
LATE_HOUR = 21  # which the first award sheet lacks, and which is like the first hour
_DERATED_HOUR = 19
_MIDNIGHT = datetime(2026, 5, 1, 7, tzinfo=UTC)
_AREA = {"baa_id": "CISO"}
_IMPORT = {"resource_id": "MALIN_REG_IMP", "resource_type": "ITIE", "ba_id": network.NORTH_UTILITY, **_AREA}
_PLANT = {"resource_id": "DESERT_SOLAR_1", "resource_type": "GEN", "ba_id": network.SOUTH_UTILITY, **_AREA}
_LOAD = {"resource_id": "COAST_LOAD", "resource_type": "LOAD", "ba_id": network.SOUTH_UTILITY, **_AREA}
_CONTRACT = "TOR_101"


def resources() -> list[Row]:
    rows = [
        _IMPORT | {"node": network.MALIN, "constraint_id": network.NORTH_TIE.constraint_id},
        _PLANT | {"node": network.SOLAR},
        _LOAD | {"node": network.SDGE},
    ]
    return [{**row, "start_date": DAY} for row in rows]


def contracts() -> list[Row]:
    terms = {"contract_type": "TOR", "billing_sc": network.SOUTH_UTILITY, "max_mw": 75}
    return [{"contract_id": _CONTRACT, **terms, "start_date": DAY, "end_date": DAY.replace(month=12, day=31)}]


def awards(hours: Iterable[int] = HOURS) -> Iterator[Row]:
    for hour in hours:
        yield {
            "trade_date": DAY,
            "trade_hour": hour,
            "resource_id": _IMPORT["resource_id"],
            "reg_up_mw": 30,
            "qsp_mw": 10,
        }


def schedules(random: Random) -> Iterator[Row]:
    for hour in HOURS:
        for resource in (_PLANT, _LOAD):
            keys = {"trade_hour": hour, "contract_id": _CONTRACT, "resource_id": resource["resource_id"]}
            yield {"trade_date": DAY, **keys, "da_mw": 40, "rt_mw": between(random, 50, 90)}


def intertie_prices(random: Random, run: str, minutes: int) -> Iterator[Row]:
    """As OASIS gives PRC_CNSTR."""
    prices = {hour: [between(random, -15, -2) for _ in range(60 // minutes)] for hour in HOURS}
    for hour, of_hour in (prices | {LATE_HOUR: prices[HOURS[0]]}).items():
        for place, price in enumerate(of_hour):
            start = _MIDNIGHT + timedelta(hours=hour - 1, minutes=place * minutes)
            yield {
                "INTERVALSTARTTIME_GMT": start.isoformat(),
                "INTERVALENDTIME_GMT": (start + timedelta(minutes=minutes)).isoformat(),
                "MARKET_RUN_ID": run,
                "TI_ID": network.NORTH_TIE.constraint_id,
                "TI_DIRECTION": "I",
                "CONSTRAINT_CAUSE": "Base Case",
                "MW": price,
            }


def real_time(random: Random) -> Iterator[Row]:
    """What no sheet has: a derate, the plant's energy, and the real-time prices."""
    derated = {"trade_hour": _DERATED_HOUR, "resource_id": _IMPORT["resource_id"], "resource_type": "ITIE"}
    yield determinant("DAtoRTPD_OTCReductionFlag", DAY, 1, **derated)
    yield determinant("BAHourlyNoPayRegUpBid_DAImportCongQuantity", DAY, 12, **derated | _IMPORT)
    node = {"pnode": network.SOLAR, **_AREA}
    lap = {"apnode": network.SDGE, "apnode_type": "DEFAULT", **_AREA}
    for hour in HOURS:
        yield determinant("HourlyRTMLAPMCCPrice", DAY, between(random, 3, 9), trade_hour=hour, **lap)
        for interval in range(1, 13):
            when = {"trade_hour": hour, "trade_interval": interval}
            if interval <= 4:
                yield determinant("FMMIntervalBAANodalMCCPrice", DAY, between(random, -20, -5), **when, **node)
            yield determinant("DispatchIntervalBAANodalMCCPrice", DAY, between(random, -30, -2), **when, **node)
            yield determinant("SettlementIntervalTotalFMMPart1Qty", DAY, between(random, 0, 2), **when, **_PLANT)
            yield determinant("SettlementIntervalTotalIIENR", DAY, between(random, 0, 2), **when, **_PLANT)
