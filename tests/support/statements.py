"""Small markets, and statements from a CAISO whose own settlement system has a fault.

That CAISO is our own steps with one column's expression spoiled, so whatever it gets wrong is carried through the real
formulas, and not through the ones that `reconcile` judges by.
"""

import csv
from decimal import ROUND_HALF_UP, Decimal

import sqlglot
from psycopg.rows import dict_row
from sqlglot import exp

DAY, NEXT_DAY, MONTH_END = "2026-05-01", "2026-05-02", "2026-05-31"
HOLDINGS = """ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price
5001,1,A,B,100.137,ON,OBL,AUC,2026-05-01,2026-05-31,MAY,12.345
5001,2,C,A,40.5,ON,OBL,AUC,2026-05-01,2026-05-31,MAY,-3.21
5001,7,A,C,31.7,ON,OPT,MT,2026-05-01,2026-05-31,,
5002,3,A,C,240.09,ON,OBL,LSE,2026-05-01,2026-05-31,,
5002,8,C,B,17.3,ON,OBL,MT_TOR,2026-05-01,2026-05-31,,
5003,4,B,A,40.01,ON,OBL,LSE,2026-05-01,2026-05-31,,
"""
_NOT_KEYS = ("origin", "run_id", "trade_month", "load_id", "line", "is_current")


def row(name, value, day=DAY, **keys):
    return {"bill_determinant_name": name, "trade_date": day, **keys, "value": value}


def crr_market():
    """L1 is short on the first day and has a surplus on the second. Nothing is due on L2, and L3 has a surplus."""
    prices = Decimal("10.37"), Decimal("6.78"), Decimal("1.13")
    for day, flows in ((DAY, (41.3, 70.9, 170.2)), (NEXT_DAY, (190.7, 155.1, 99.9))):
        for hour, flow, price in zip((12, 13, 14), flows, prices, strict=True):
            case = {"trade_hour": hour, "constraint_id": "L1", "contingency_id": "Base Case"}
            yield from (row("DAShadowPrice", price, day, **case), row("DAConstraintFlow", flow, day, **case))
            yield row("DAConstraintLimit", 100, day, **case)
            yield row("FMMShadowPrice", "3.3", day, **case, trade_interval=1)
            for node, factor in (("A", Decimal("0.517")), ("B", 0), ("C", Decimal("0.233"))):
                yield row("DAShiftFactor", factor, day, **case, node=node)
                yield row("DAMCC", -factor * price, day, trade_hour=hour, node=node)
        for hour in set(range(7, 23)) - {12, 13, 14}:
            yield from (row("DAMCC", 0, day, trade_hour=hour, node=node) for node in "ABC")
        yield from (row("MeasuredDemand", mwh, day, ba_id=ba) for ba, mwh in (("8001", 3011.7), ("8002", 987.13)))
        yield row("CVRMeasuredDemand", 100, day, ba_id="8001")
        yield row("CRRBAAccruedInterest", 41.17, day)
    idle = {"trade_hour": 15, "constraint_id": "L2", "contingency_id": "Base Case"}
    yield from (row("DAShadowPrice", 2, **idle), row("DAConstraintFlow", 9, **idle))
    yield row("DAShiftFactor", 1, **idle, node="Z")
    ample = idle | {"constraint_id": "L3"}
    yield from (row("DAShadowPrice", "0.00100", **ample), row("DAConstraintFlow", 9000, **ample))
    yield row("DAShiftFactor", "0.1", **ample, node="A")
    yield row("TradingHubWeightingFactor", 1, apnode="HUB", node="A")
    yield row(
        "FMMShiftFactor", 0.4, trade_hour=12, trade_interval=1, constraint_id="L1", contingency_id="Base Case", node="A"
    )
    yield row("VirtualAward", 3, trade_hour=12, ba_id="5001", node="HUB")
    yield row("VirtualAward", 30, trade_hour=12, ba_id="5001", node="A")
    yield row("CircularScheduleInjection", 7, trade_hour=13, ba_id="5002", node="A")
    tie = {"trade_hour": 12, "ba_id": "5001", "resource_id": "IMP", "node": "A", "direction": "I"}
    yield row("DAIntertieSchedule", 20, **tie)
    yield row("RTIntertieBidSegmentMW", 8, **tie, segment=1)
    yield row("RTIntertieBidSegmentPrice", 90, **tie, segment=1)
    yield row("DALMP", 30, trade_hour=12, node="A")
    yield row("PTBChargeAdjustmentBADailyCRRSettlementAmount", 25, ba_id="5001", ptb_id=1)
    yield from (row("CRRPaymentSuspendedFlag", 1, day) for day in (DAY, MONTH_END))
    yield row("CRRMonthlyAuctionRevenue", 500, time_of_use="OFF")


def regulation_market():
    for hour, resource, ba, price in (
        (18, "IMP1", "5001", -12.537),
        (18, "IMP2", "5001", -8.113),
        (19, "IMP3", "5002", -9),
    ):
        priced = {"trade_hour": hour, "resource_id": resource, "resource_type": "ITIE"}
        owned = priced | {"ba_id": ba, "constraint_id": "MALIN"}
        yield row("HourlyResourceDARegUpImportShadowPrice", price, **priced)
        yield row("DAtoRTPD_OTCReductionFlag", 1, **priced)
        yield row("FMMIntervalResourceRTRegUpImportShadowPrice", -17.03, **priced, trade_interval=1)
        yield row("DARegUpAward", 30.7, **owned, baa_id="CISO")
        yield row("DARegUpNonContractEligibleQSP", 10.1, **owned)
        yield row("BAHourlyNoPayRegUpBid_DAImportCongQuantity", 15.3, **owned, baa_id="CISO")


def contract_market(day=DAY):
    """Two schedulers' resources under one contract, which a third BA is billed for."""
    contract = {"contract_id": "C1", "contract_type": "TOR", "baa_id": "CISO"}
    lap = {"apnode": "DLAP", "apnode_type": "DEFAULT"}
    yield row("ContractBillingSCFactor", 1, day, ba_id="7000", **contract)
    yield row("HourlyRTMLAPMCCPrice", 4.137, day, trade_hour=18, baa_id="CISO", **lap)
    yield row("15MDAMFMMLAPChangeQuantity", 9.7, day, trade_hour=18, trade_interval=2, **lap)
    yield row("FMMIntervalBAANodalMCCPrice", -10.371, day, trade_hour=18, trade_interval=2, baa_id="CISO", pnode="P")
    for interval in (4, 5, 6):
        when = {"trade_hour": 18, "trade_interval": interval}
        yield row("5MFMMRTDLAPChangeQuantity", -2.1, day, **when, **lap)
        yield row("DispatchIntervalBAANodalMCCPrice", -130.9 - interval, day, **when, baa_id="CISO", pnode="P")
        load = {"ba_id": "5002", "resource_id": "L1", "resource_type": "LOAD"}
        yield row("SettlementIntervalPostDAChangeBalancedContractSS", -41.3, day, **when, **load, **lap, **contract)
        for resource in ("G1", "G2"):
            plant = when | {"ba_id": "5001", "resource_id": resource, "resource_type": "GEN"}
            yield row("SettlementIntervalTotalFMMPart1Qty", 1.3, day, **plant, baa_id="CISO")
            yield row("SettlementIntervalTotalIIENR", interval, day, **plant, baa_id="CISO")
            scheduled = plant | contract | {"pnode": "P"}
            yield row("SettlementIntervalPostDAChangeBalancedContractSS", 20.65, day, **scheduled)
            for chain, share in (("X", 0.3), ("Y", 0.7)):
                name = "BASettlementIntervalResourcePostDAChangeEnergyCRNSchedulePercentage"
                yield row(name, share, day, **scheduled, chain_id=chain)


def write(path, rows):
    rows = list(rows)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(column for each in rows for column in each)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def determinants(db, runs, origin="computed"):
    """Long-file rows, with their `unit`."""
    query = """
        SELECT v.*, d.unit FROM settlement.run_determinant AS v
        INNER JOIN catalog.determinant AS d ON d.name = v.bill_determinant_name AND d.origin = v.origin
        WHERE run_id = ANY(%s) AND v.origin = %s
    """
    rows = db.cursor(row_factory=dict_row).execute(query, [list(runs), origin])
    return [{column: value for column, value in each.items() if column not in _NOT_KEYS} for each in rows]


def rounded(rows, places=5):
    """As on a statement: dollars in cents, and the rest to `places`."""
    for each in rows:
        step = Decimal(10) ** -(2 if each["unit"] == "$" else places)
        kept = {column: value for column, value in each.items() if column != "unit"}
        yield kept | {"value": each["value"].quantize(step, ROUND_HALF_UP)}


def faulty_statement(db, faults, days=(DAY,), close=False):
    """Every output of a settlement in which each determinant of `faults` is its SQL, with `x` for the right value."""
    with db.transaction(force_rollback=True):
        for name, fault in faults.items():
            _spoil(db, name, fault)
        db.execute("DELETE FROM catalog.step WHERE target IN ('result.finding', 'result.cc6700_partial_basis')")
        db.execute("CREATE OR REPLACE FUNCTION meta.current_code_version() RETURNS text RETURN 'faulty'")
        runs = [db.execute("SELECT settlement.settle(%s::date)", [day]).fetchone()[0] for day in days]
        if close:
            runs += db.execute("SELECT settlement.close_month(%s::date, TRUE)", [DAY]).fetchone()
        return determinants(db, runs)


def _maker(db, view, column):
    """The view that works a column out, which may be one that the step only takes its row from."""
    query = """
        SELECT s.name FROM replay.relation AS r INNER JOIN replay.relation AS s ON s.name = ANY(r.sources)
        WHERE r.name = %s AND s.definition IS NOT NULL AND %s = ANY(s.columns) AND s.name LIKE 'cc6788.%%'
    """
    inner = db.execute(query, [view, column]).fetchone()
    return _maker(db, inner[0], column) if inner else view


def _spoil(db, name, fault):
    [(view, column)] = db.execute(
        """SELECT s.name, d.column_name FROM catalog.determinant AS d
        INNER JOIN catalog.steps_on(%s) AS s ON d.relation = s.target WHERE d.name = %s""",
        [DAY, name],
    )
    view = _maker(db, view, column)
    query = sqlglot.parse_one(db.execute("SELECT pg_get_viewdef(%s)", [view]).fetchone()[0], "postgres")
    outermost, *inner = query.find_all(exp.Select, bfs=False)
    named = [item for each in (outermost, *reversed(inner)) for item in each.selects if item.alias_or_name == column]
    worked_out = [item for item in named if isinstance(item, exp.Alias) and not isinstance(item.this, exp.Cast)]
    last = (worked_out or named)[0]
    branches = [item for item in worked_out if item.find_ancestor(exp.CTE) is last.find_ancestor(exp.CTE)]
    for item in branches or [last]:
        wrong = sqlglot.parse_one(fault, "postgres")
        for x in [node for node in wrong.find_all(exp.Column) if node.name == "x"]:
            x.replace(exp.paren(item.unalias().copy()))
        item.replace(exp.alias_(wrong, column))
    db.execute(f"CREATE OR REPLACE VIEW {view} AS {query.sql('postgres')}".encode())
