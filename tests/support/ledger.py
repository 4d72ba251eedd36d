"""Rows for one BA's day, of own records or a statement."""

from support.statements import row

DAY, BA = "2024-03-06", "7002"
NOTIONAL, OFFSET = "BADailyCRRNotionalValue", "BADailyCRROffsetRevenue"
CRR_TOTAL, REG_UP = "BADailyCRRTotalSettlementAmount", "BAHourlyDACongestionRegUpAmount"


def imports(price=-10, **awards):
    for resource, mw in awards.items():
        keys = {"trade_hour": 18, "resource_id": resource, "resource_type": "ITIE"}
        yield row("DARegUpAward", mw, DAY, ba_id=BA, **keys)
        yield row("HourlyResourceDARegUpImportShadowPrice", price, DAY, **keys)


def billed(amount):
    return row(REG_UP, amount, DAY, ba_id=BA, trade_hour=18)


def pooled(notional, offset, constraint="L1"):
    keys = {"ba_id": BA, "crr_id": "0", "hedge_type": "OBL", "constraint_id": constraint}
    return [row(NOTIONAL, notional, DAY, **keys), row(OFFSET, offset, DAY, **keys)]
