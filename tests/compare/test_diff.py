"""`diff` and the history of statements."""

import secrets
from decimal import Decimal

import psycopg

from support.commands import Cli
from support.statements import DAY, HOLDINGS, NEXT_DAY, row, write


def notional(value, ba_id="5001", crr_id="0", hedge_type="OBL"):
    return row("BADailyCRRNotionalValue", value, ba_id=ba_id, crr_id=crr_id, hedge_type=hedge_type)


def changes(cli, *arguments, columns=("ba_id", "charge_code", "kind", "name")):
    result = cli("diff", *arguments, "--format", "csv")
    assert result.exit_code == (3 if any(each["kind"] == "line" for each in result.rows) else 0), result.stderr
    return [tuple(each[column] for column in columns) for each in result.rows]


def test_a_later_statement_moves_a_line_and_its_history(cli, db, tmp_path):
    first = [notional(100), notional(7, "5002"), notional(5, "5003")]
    cli.ok("load", write(tmp_path / "first.csv", first), "--statement", "T+9B")
    cli.ok("settle", DAY)
    assert "settled only once" in cli.error("diff", DAY)
    later = [notional(7, "5002"), notional(130), notional(0, "5003")]
    cli.ok("load", write(tmp_path / "later.csv", later), "--statement", "T+70B")

    columns = ("ba_id", "kind", "earlier_value", "later_value", "change", "earlier_line", "later_line")
    assert changes(cli, DAY, columns=columns) == [
        ("5001", "line", "-100.00", "-130.00", "-30.00", "", ""),
        ("5001", "input", "100", "130", "30", "2", "3"),
        ("5003", "line", "-5.00", "0.00", "5.00", "", ""),
        ("5003", "input", "5", "0", "-5", "4", "4"),
    ]
    assert "first.csv:2 -> later.csv:3" in cli("diff", DAY).stdout
    assert changes(cli, DAY, 2, 1, columns=["change"])[0] == ("30.00",)
    assert "has no run 9" in cli.error("diff", DAY, 1, 9)
    history = "SELECT ba_id, statement_label, amount, change FROM settlement.statement_history ORDER BY ba_id, run_id"
    assert db.execute(history).fetchall() == [
        ("5001", "T+9B", -100, None),
        ("5001", "T+70B", -130, -30),
        ("5002", "T+9B", -7, None),
        ("5002", "T+70B", -7, 0),
        ("5003", "T+9B", -5, None),
        ("5003", "T+70B", 0, 5),
    ]


def test_an_earlier_statement_enters_the_history_as_a_what_if(cli, db, tmp_path):
    cli.ok("load", write(tmp_path / "later.csv", [notional(130)]), "--statement", "T+70B")
    cli.ok("load", write(tmp_path / "first.csv", [notional(100)]), "--statement", "T+9B")
    cli.ok("settle", DAY)
    cli.ok("settle", DAY, "--statement", "T+9B")
    history = "SELECT statement_label, change, is_current FROM settlement.statement_history ORDER BY run_id"
    assert db.execute(history).fetchall() == [("T+70B", Decimal(-30), True), ("T+9B", None, False)]


def test_each_input_is_put_under_the_lines_that_rest_on_it(cli, tmp_path):
    """Only 5001 and 5002 have CRRs at C, and nobody has one at Z."""
    (tmp_path / "holdings.csv").write_text(HOLDINGS)
    prices = [row("DAMCC", ord(node), trade_hour=hour, node=node) for hour in range(7, 23) for node in "ABCZ"]
    cli.ok("load", tmp_path / "holdings.csv", write(tmp_path / "prices.csv", prices))
    cli.ok("settle", DAY)
    (tmp_path / "holdings.csv").write_text(HOLDINGS.replace("40.01", "30"))
    corrected = [row("DAMCC", 1, trade_hour=hour, node=node) for hour, node in ((8, "C"), (9, "C"), (8, "Z"))]
    cli.ok("load", tmp_path / "holdings.csv", write(tmp_path / "corrected.csv", corrected))
    assert changes(cli, DAY, "--inputs", 1, columns=("ba_id", "kind", "keys", "later_line")) == [
        ("5001", "line", "", ""),
        ("5001", "input", "trade_hour=8, node=C", "2"),
        ("5001", "more", "", ""),
        ("5002", "line", "", ""),
        ("5002", "input", "trade_hour=8, node=C", "2"),
        ("5002", "more", "", ""),
        ("5003", "line", "", ""),
        ("5003", "holding", "ba_id=5003, crr_id=4", "7"),
        ("", "input", "trade_hour=8, node=Z", "4"),
    ]


def test_a_schedulers_input_moves_the_billing_scs_line(market, tmp_path):
    cli, _ = market("contract")
    plant = {"ba_id": "5001", "resource_id": "G1", "resource_type": "GEN", "baa_id": "CISO"}
    energy = row("SettlementIntervalTotalIIENR", 1, trade_hour=18, trade_interval=4, **plant)
    cli.ok("load", write(tmp_path / "energy.csv", [energy]))
    cli.ok("config", "scope", "participant")
    assert changes(cli, DAY) == [
        ("", "", "setting", "scope"),
        ("7000", "6788", "line", "Real-time congestion credit"),
        ("7000", "6788", "input", "SettlementIntervalTotalIIENR"),
    ]


def test_a_days_input_moves_the_month_close(market, tmp_path):
    cli, _ = market("crr")
    flow = row("DAConstraintFlow", 200, NEXT_DAY, trade_hour=12, constraint_id="L1", contingency_id="Base Case")
    cli.ok("load", write(tmp_path / "flow.csv", [flow]))
    rows = changes(cli, "2026-05-31", columns=("ba_id", "charge_code", "name", "keys"))
    keys = f"trade_date={NEXT_DAY}, trade_hour=12, constraint_id=L1, contingency_id=Base Case"
    assert ("8001", "6706", "DAConstraintFlow", keys) in rows


def test_a_restricted_login_compares_only_its_own_rows(cli, db, dsn, tmp_path):
    def statement(value):
        for ba_id in ("5001", "5002"):
            yield from (notional(value, ba_id), row("BADailyCRRTotalSettlementAmount", 1, ba_id=ba_id))

    for value, label in ((100, "T+9B"), (130, "T+70B")):
        cli.ok("load", write(tmp_path / f"{value}.csv", statement(value)), "--statement", label)
        cli.ok("settle", DAY)
    login = f"analyst_{secrets.token_hex(4)}"
    db.execute(f"CREATE ROLE {login} LOGIN")
    db.execute("CALL access.grant_reading(%s, '{5001}')", [login])
    reader = Cli(psycopg.conninfo.make_conninfo(dsn, user=login), tmp_path)
    views = ("reconciliation", "reconciliation_coverage", "validation", "last_change", "statement_history")
    for relation in (*views, f"reconcile('{DAY}', '{DAY}', 5)", "diff(1, 2)"):
        assert reader.rows("sql", f"SELECT DISTINCT ba_id FROM settlement.{relation}") == [{"ba_id": "5001"}]
    assert reader("reconcile", DAY).exit_code == 3

    cli.ok("load", write(tmp_path / "last.csv", statement(150)), "--statement", "T+11M")
    stale = reader("reconcile", DAY)
    assert (stale.exit_code, stale.stdout) == (1, "")
    assert "this login cannot settle" in stale.stderr
