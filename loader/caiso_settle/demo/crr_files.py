"""The files of the CRR month, in the layouts that `load` takes."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import timedelta
from decimal import Decimal
from itertools import product
from random import Random

from caiso_settle.demo import network
from caiso_settle.demo.market import MONTH, Hour, between
from caiso_settle.demo.network import COAST, HOLDINGS, NODES, NORTH_TIE, TIES
from caiso_settle.demo.tables import Row, determinant

AUCTION = "AUC_MN_2019_M03_TC"
_DAILY_DEMAND = {network.NORTH_UTILITY: 21_000, network.SOUTH_UTILITY: 26_000, "8001": 6_000}  # MWh
_VIRTUAL_DAYS = (19, 20)
_TIE_RATING = 3200


def holdings() -> Iterator[Row]:
    for crr in HOLDINGS:
        is_derated = crr.crr_type == "MT_TOR"
        yield asdict(crr) | {
            "start_date": MONTH.first,
            "end_date": MONTH.last,
            "constraint_id": NORTH_TIE.constraint_id if is_derated else "",
            "direction": "I" if is_derated else "",
            "auction": AUCTION if crr.crr_type == "AUC" else "",
        }


def node_ties() -> list[Row]:
    return [{"node": node, "tie": tie} for node, tie in TIES.items()]


def prices(month: list[Hour], *, at_ties: bool) -> Iterator[Row]:
    """As OASIS gives PRC_LMP, or PRC_SPTIE_LMP. The network has no losses."""
    for hour in month:
        when = {
            "INTERVALSTARTTIME_GMT": f"{hour.start:%Y-%m-%dT%H:%M:%S}-00:00",
            "INTERVALENDTIME_GMT": f"{hour.start + timedelta(hours=1):%Y-%m-%dT%H:%M:%S}-00:00",
            "OPR_DT": hour.day,
            "OPR_HR": hour.number,
            "OPR_INTERVAL": 0,
        }
        for node in NODES:
            if (node in TIES) == at_ties:
                where = {"NODE": node, **({"TIE": TIES[node]} if at_ties else {}), "MARKET_RUN_ID": "DAM"}
                mcc = hour.mcc(node)
                for component, price in (("LMP", hour.energy_price + mcc), ("MCE", hour.energy_price), ("MCC", mcc)):
                    yield when | where | {"LMP_TYPE": component, "PRC" if at_ties else "MW": round(price, 5)}


def auction_prices(random: Random, month: list[Hour]) -> Iterator[Row]:
    """As OASIS gives CRR_CLEARING. Bidders foresaw about two thirds of the month's congestion."""
    for time_of_use in ("ON", "OFF"):
        for node in NODES:
            congestion = sum((hour.mcc(node) for hour in month if hour.time_of_use == time_of_use), Decimal(0))
            yield {
                "MARKET_NAME": AUCTION,
                "MARKET_TERM": "Monthly",
                "TIME_OF_USE": time_of_use,
                "START_DATE": f"{MONTH.first}T00:00:00",
                "END_DATE": f"{MONTH.last}T23:59:59",
                "APNODE_ID": node,
                "APNODE_ID_PRICE": round(0 - congestion * between(random, 55, 70) / 100, 2),
            }


def constraints(month: list[Hour]) -> Iterator[Row]:
    """The wide form: a column for each determinant. A constraint that binds is at its limit."""
    for hour in month:
        for binding in hour.bindings:
            yield {"trade_date": hour.day, **_case(hour, binding.constraint)} | {
                "DAShadowPrice": binding.shadow_price,
                "DAConstraintLimit": binding.limit,
                "DAConstraintFlow": binding.limit,
            }


def shift_factors(month: list[Hour]) -> Iterator[Row]:
    for hour in month:
        for constraint in (binding.constraint for binding in hour.bindings):
            for node in constraint.shift_percents:
                factor = constraint.shift_factor(node)
                yield determinant("DAShiftFactor", hour.day, factor, **_case(hour, constraint), node=node)


def tie_capacity(month: list[Hour]) -> Iterator[Row]:
    """What derates the MT_TOR CRRs."""
    for hour in month:
        keys = {"trade_hour": hour.number, "constraint_id": NORTH_TIE.constraint_id, "direction": "I"}
        operable = _TIE_RATING * NORTH_TIE.limit_percent(hour.day) // 100
        yield {"trade_date": hour.day, **keys, "OTC": operable, "TTC": _TIE_RATING}


def virtual_awards(random: Random, month: list[Hour]) -> Iterator[Row]:
    """A holder's virtual supply loads a constraint that its CRRs gain on, and the congestion fades in the FMM."""
    for hour in month:
        if hour.day.day in _VIRTUAL_DAYS and any(binding.constraint is COAST for binding in hour.bindings):
            award = {"trade_hour": hour.number, "ba_id": network.VIRTUAL_TRADER, "node": network.SOLAR}
            yield determinant("VirtualAward", hour.day, 75, **award)
            for binding, quarter in product(hour.bindings, (1, 2, 3, 4)):
                percent = between(random, 20, 60) if binding.constraint is COAST else 100
                keys = _case(hour, binding.constraint) | {"trade_interval": quarter}
                yield determinant("FMMShadowPrice", hour.day, round(binding.shadow_price * percent / 100, 2), **keys)


def balancing_account(random: Random) -> Iterator[Row]:
    for day in MONTH.days:
        for ba_id, usual in _DAILY_DEMAND.items():
            yield determinant("MeasuredDemand", day, round(usual * between(random, 90, 110) / 100, 2), ba_id=ba_id)
        yield determinant("ETCTORMeasuredDemand", day, 1200, ba_id=network.NORTH_UTILITY)
    for time_of_use, revenue in (("ON", 96_000), ("OFF", 33_000)):
        yield determinant("CRRSeasonalAuctionRevenue", MONTH.first, revenue, time_of_use=time_of_use)
    yield determinant("CRRBAAccruedInterest", MONTH.last, Decimal("412.37"))


def _case(hour: Hour, constraint: network.Constraint) -> dict[str, object]:
    return {
        "trade_hour": hour.number,
        "constraint_id": constraint.constraint_id,
        "contingency_id": constraint.contingency_id,
    }
