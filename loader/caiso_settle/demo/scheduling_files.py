"""A scheduling coordinator's evening: Regulation Up imports (CC 6750) and a TOR self-schedule (CC 6788)."""

from collections.abc import Iterator
from datetime import date
from random import Random

from caiso_settle.demo import network
from caiso_settle.demo.market import between
from caiso_settle.demo.tables import Row, determinant

DAY = date(2026, 5, 1)  # the first of both codes' newest versions
_HOURS = (17, 18, 19, 20)
_DERATED_HOUR = 19
_AREA = {"baa_id": "CISO"}


def regulation_imports(random: Random) -> Iterator[Row]:
    for hour in _HOURS:
        resource = {"trade_hour": hour, "resource_id": "MALIN_REG_IMP", "resource_type": "ITIE"}
        owned = resource | {"ba_id": network.NORTH_UTILITY, "constraint_id": network.NORTH_TIE.constraint_id}
        yield determinant("DARegUpAward", DAY, 30, **owned, **_AREA)
        yield determinant("DARegUpNonContractEligibleQSP", DAY, 10, **owned)
        yield determinant("HourlyResourceDARegUpImportShadowPrice", DAY, between(random, -15, -5), **resource)
        for quarter in (1, 2, 3, 4):
            name = "FMMIntervalResourceRTRegUpImportShadowPrice"
            yield determinant(name, DAY, between(random, -12, -2), **resource, trade_interval=quarter)
        if hour == _DERATED_HOUR:
            yield determinant("DAtoRTPD_OTCReductionFlag", DAY, 1, **resource)
            yield determinant("BAHourlyNoPayRegUpBid_DAImportCongQuantity", DAY, 12, **owned, **_AREA)


def contract_schedules(random: Random) -> Iterator[Row]:
    contract = {"contract_id": "TOR_101", "contract_type": "TOR"}
    node = {"pnode": network.SOLAR}
    lap = {"apnode": network.SDGE, "apnode_type": "DEFAULT"}
    owner = {"ba_id": network.SOUTH_UTILITY, **_AREA}
    plant = owner | {"resource_id": "DESERT_SOLAR_1", "resource_type": "GEN"}
    load = owner | {"resource_id": "COAST_LOAD", "resource_type": "LOAD"}
    yield determinant("ContractBillingSCFactor", DAY, 1, **owner, **contract)
    for hour in _HOURS:
        yield determinant("HourlyRTMLAPMCCPrice", DAY, between(random, 3, 9), trade_hour=hour, **_AREA, **lap)
        for quarter in (1, 2, 3, 4):
            when = {"trade_hour": hour, "trade_interval": quarter}
            yield determinant("FMMIntervalBAANodalMCCPrice", DAY, between(random, -20, -5), **when, **_AREA, **node)
            yield determinant("15MDAMFMMLAPChangeQuantity", DAY, between(random, -9, 9), **when, **lap)
        for interval in range(1, 13):
            when = {"trade_hour": hour, "trade_interval": interval}
            price, energy = between(random, -30, -2), between(random, 1, 4)
            yield determinant("DispatchIntervalBAANodalMCCPrice", DAY, price, **when, **_AREA, **node)
            yield determinant("5MFMMRTDLAPChangeQuantity", DAY, between(random, -3, 3), **when, **lap)
            yield determinant("SettlementIntervalTotalFMMPart1Qty", DAY, between(random, 0, 2), **when, **plant)
            yield determinant("SettlementIntervalTotalIIENR", DAY, between(random, 0, 2), **when, **plant)
            name = "SettlementIntervalPostDAChangeBalancedContractSS"
            yield determinant(name, DAY, energy, **when, **plant, **node, **contract)
            yield determinant(name, DAY, -energy, **when, **load, **lap, **contract)
