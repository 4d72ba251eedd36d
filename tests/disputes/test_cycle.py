"""From an estimate to the last true-up, through the commands. The values are model-worked.

On March 6 our awards are 30 MW at $10 and 20 MW at $5, or $400; on March 7, 10 MW at $10. T+9B has 40 and 26 MW for
the 6th, or $530: errors of $100 and $30. T+70B mends the first, and bills $430.
"""

import psycopg
import pytest

from support.commands import Cli

DAY = "2024-03-06"


def test_the_whole_cycle(desk, cli, today):
    def ledger(status):
        return desk.table("statement_label billed shadow variance change verdict", "ledger", DAY, status=status)

    def disputes():
        return desk.disputes("dispute_id statement_label amount recovered status case_number deadline needs_attention")

    def invoices(*number):
        return desk.table("invoice_number charge_code amount expected verdict", "invoice", *number)

    def accrual():
        return desk.table("charge_code estimated stated invoiced in_dispute to_come total", "accrual", "2024-03")

    desk.own(R1=30, R2=20)
    desk.own("2024-03-07", R1=10)
    assert accrual() == ["6750 500.00 0.00 0.00 0.00 500.00 500.00"]
    assert ledger(0) == ["- - 400.00 - - no_statement"]
    assert disputes() == invoices() == []

    desk.statement("T+9B", "2024-03-19", R1=40, R2=26)
    assert disputes() == ["1 T+9B 100.00 0.00 open - 2024-04-18 true", "2 T+9B 30.00 0.00 open - 2024-04-18 true"]
    assert ledger(3) == ["T+9B 530.00 400.00 130.00 - differs"]
    assert accrual() == ["6750 100.00 530.00 0.00 130.00 630.00 630.00"]
    assert invoices() == []

    cli.ok("dispute", "file", 1, "--case", "00123", "--note", "Sent the award notice")
    cli.ok("dispute", "dismiss", 2, "--note", "Too small")
    decided = ["1 T+9B 100.00 0.00 filed 00123 2024-04-18 false", "2 T+9B 30.00 0.00 dismissed - 2024-04-18 false"]
    assert disputes() == decided and invoices() == [] and ledger(3) == ["T+9B 530.00 400.00 130.00 - differs"]
    assert accrual() == ["6750 100.00 530.00 0.00 100.00 630.00 630.00"]

    desk.invoice("INV-1", "2024-03-27", (DAY, "T+9B", 6750, "530.00"), (DAY, "T+9B", 4515, "12.34"))
    first_invoice = ["INV-1 4515 12.34 - unverified", "INV-1 6750 530.00 530.00 agrees"]
    assert invoices() == first_invoice
    assert accrual() == ["4515 0.00 0.00 12.34 0.00 0.00 12.34", "6750 100.00 0.00 530.00 100.00 100.00 630.00"]
    assert disputes() == decided and ledger(3) == ["T+9B 530.00 400.00 130.00 - differs"]

    today("2024-06-14")
    desk.statement("T+70B", "2024-06-13", R1=30, R2=26)
    mended = [
        "1 T+9B 100.00 100.00 corrected 00123 2024-04-18 false",
        "2 T+70B 30.00 0.00 dismissed - 2024-07-16 false",
    ]
    assert disputes() == mended
    assert ledger(3) == ["T+70B 430.00 400.00 30.00 -100.00 differs"]
    assert accrual()[1] == "6750 100.00 -100.00 530.00 0.00 0.00 530.00"
    assert invoices() == first_invoice

    desk.invoice("INV-2", "2024-06-19", (DAY, "T+70B", 6750, "-100.00"))
    assert invoices("INV-2") == ["INV-2 6750 -100.00 -100.00 agrees"]
    assert accrual()[1] == "6750 100.00 0.00 430.00 0.00 100.00 530.00"
    assert disputes() == mended and ledger(3) == ["T+70B 430.00 400.00 30.00 -100.00 differs"]
    assert desk.table("event statement_label outstanding note", "dispute", "history", 1) == [
        "found T+9B 100.00 -",
        "filed T+9B 100.00 Sent the award notice",
        "corrected T+70B 0.00 -",
    ]
    for command in (["dispute", "list"], ["dispute", "history"], ["invoice"], ["accrual", "2024-03"]):
        assert max(map(len, cli.ok(*command).stdout.splitlines())) <= 120


@pytest.fixture
def filed(desk, cli):
    """BA 7002 has filed a dispute and been invoiced. BA 7003 has a dispute of its own."""
    desk.own(R1=30)
    desk.statement("T+9B", "2024-03-19", R1=40)
    desk.statement("T+9B", "2024-03-19", ba_id="7003", billed=70, R1=5)
    desk.invoice("INV-1", "2024-03-27", (DAY, "T+9B", 6750, 400))
    assert desk.disputes("dispute_id ba_id amount") == ["1 7002 100.00", "2 7003 20.00"]
    cli.ok("dispute", "file", 1, "--case", "00123")


def test_disputes_survive_settling_again_backup_and_restore(filed, desk, cli, db, new_database, tmp_path):
    def register(on):
        columns = ("dispute_id", "amount", "status", "case_number", "description")
        return [[row[name] for name in columns] for row in on.rows("dispute", "list")], on.rows("dispute", "history")

    before = register(cli)
    cli.ok("config", "scope", "market")
    cli.ok("settle", DAY, "--allow-missing")
    db.execute("SELECT dispute.register(%s, 'day')", [DAY])
    assert register(cli) == before
    cli.ok("db", "backup", tmp_path / "all.dump")
    with new_database(empty=True) as dsn:
        restored = Cli(dsn, tmp_path / "home")
        restored.ok("db", "restore", tmp_path / "all.dump")
        assert register(restored) == before
        restored.ok("dispute", "deny", 1)
    for statement in ("DELETE FROM dispute.event", "UPDATE dispute.event SET note = ''", "DELETE FROM dispute.dispute"):
        with pytest.raises(psycopg.Error, match="append-only"):
            db.execute(statement)


def test_a_read_only_login_sees_only_its_bas_and_changes_nothing(filed, cli, tmp_path):
    logins = {ba: cli.ok("db", "grant", f"money_{ba}", "--ba", ba).stdout.strip() for ba in ("7002", "7003")}
    views = [
        "dispute",
        "dispute_event",
        "dispute_evidence",
        "dispute_statement",
        "deadline",
        "open_deadline",
        "statement_due",
        "accrual",
    ]
    for ba_id, dsn in logins.items():
        with psycopg.connect(dsn) as login:
            for view in [*views, "invoice_line"]:
                seen = {row["ba_id"] for (row,) in login.execute(f"SELECT to_jsonb(v) FROM settlement.{view} AS v")}
                assert seen == ({ba_id} if view in views or ba_id == "7002" else set()), view
    reader = Cli(logins["7002"], tmp_path / "home")
    assert [row["status"] for row in reader.rows("dispute", "list")] == ["filed"]
    assert [row["verdict"] for row in reader.rows("invoice")] == ["agrees"]
    assert "not change" in reader.error("dispute", "dismiss", 1)
    assert [row["event"] for row in cli.rows("dispute", "history", 1)] == ["found", "filed"]
