"""Our inputs beside CAISO's. Logins read it, so nothing that it does may write."""

import psycopg

from caiso_settle.server.connection import open_connection
from support.commands import Cli
from support.two_schedulers import AWARD, DAY, PRICE

SIDES = "computed_value, published_value, difference, role"


def test_each_side_is_shown_whether_or_not_they_differ_and_a_missing_one_is_null(schedulers):
    def values(name, where):
        query = f"SELECT {SIDES}, worked_out_in, own_line FROM compared_input WHERE bill_determinant_name = '{name}'"
        return schedulers.rows(f"{query} AND {where} ORDER BY trade_hour", "A")

    assert values(AWARD, "TRUE") == [
        (20, 30, 10, "cause", "cc6750_sheet_award", None),
        (20, 20, 0, None, "cc6750_sheet_award", None),
    ]
    assert [row[:4] for row in values(PRICE, "trade_hour BETWEEN 19 AND 21")] == [
        (-5, -5, 0, None),  # as on the latest statement
        (-1, -3, -2, "harmless"),
        (0, None, None, None),  # the intertie did not bind
    ]
    assert values("SettlementIntervalTotalIIENR", "TRUE") == [(None, 1.5, None, None, None, None)]
    assert values("HourlyRTMLAPMCCPrice", "TRUE") == [(4, None, None, None, None, 2)]
    balanced = values("SettlementIntervalPostDAChangeBalancedContractSS", "resource_id = 'PLANT_A'")
    assert balanced == [(2, None, None, None, "cc6788_balanced_change", None)] * 12  # 24 MW for five minutes


def test_it_agrees_with_the_reconciliation_where_ours_are_worked_out(demo):
    columns = f"trade_date, bill_determinant_name, trade_hour, crr_id, constraint_id, {SIDES}, compared_with, line"
    query = f"SELECT {columns} FROM settlement.{{}} WHERE trade_date IN ('2019-03-22', '2026-05-01') AND {{}}"
    with psycopg.connect(demo.dsn, options="-c default_transaction_read_only=on") as db:
        listed = db.execute(query.format("reconciliation", "compared_with <> 'formula'")).fetchall()
        shown = db.execute(query.format("compared_input", "(role IS NOT NULL OR abs(difference) > 0.01)")).fetchall()
        agreeing = db.execute(query.format("compared_input", "compared_with = 'cmri' AND role IS NULL")).fetchall()
    assert set(shown) == set(listed) and len(shown) == len(listed)
    assert {(row[1], row[3]) for row in shown if row[6] is None} == {
        ("BADailyCRRNotionalValue", "1047"),  # the CRR that was left off
        ("BADailyCRROffsetRevenue", "1047"),
    }
    assert agreeing and all(abs(row[5] - row[6]) <= 0.005 for row in agreeing)  # the statement is in cents


def test_a_statement_that_is_unloaded_does_not_pass_for_own_records(schedulers, new_database, tmp_path):
    query = f"SELECT {SIDES}, is_stale FROM settlement.compared_input WHERE bill_determinant_name = %s ORDER BY 1"
    with new_database(copy_of=schedulers.dsn) as dsn, open_connection(dsn) as db:
        loads = db.execute("SELECT load_id FROM settlement.load WHERE statement_label IS NOT NULL").fetchall()
        Cli(dsn, tmp_path).ok("unload", *(load_id for (load_id,) in loads))
        for is_stale in (True, False):
            assert db.execute(query, [AWARD]).fetchall() == [(mw, None, None, None, is_stale) for mw in (5, 20, 20)]
            assert db.execute(query, ["SettlementIntervalTotalIIENR"]).fetchall() == []
            db.execute("SELECT settlement.settle(%s)", [DAY])
