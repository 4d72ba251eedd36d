"""A question is shown as a question by every command, and a gap never passes for all clear."""

from support.commands import Cli
from support.desk import BA, DAY, HOLDINGS, MONTH, desk, today
from support.small_market import prices, write

__all__ = ["desk", "today"]

ASKED = "DARegUpAward for resource R2"


def said(cli, *command, status=0):
    result = cli(*command)
    assert result.exit_code == status, result.stderr
    assert max(map(len, ["", *result.stdout.splitlines()])) <= 120
    return " ".join(f"{result.stdout} {result.stderr}".split())


def lacks(text, *parts):
    return [part for part in parts if part not in text]


def test_a_question_beside_a_claim_until_it_is_answered(desk, cli, db, today, tmp_path):
    """R1 is billed 10 MW too high, at $10. R2's 6 MW, at $5, are not in our records."""
    desk.own(R1=30)
    desk.statement("T+9B", "2024-03-19", R1=40, R2=6)
    footer = "1 question, not claimed: $30.00 against you.", "$100.00 to claim", ASKED
    assert lacks(said(cli, "ledger", DAY, status=3), "differs (question)", *footer) == []
    assert lacks(said(cli, "reconcile", DAY, status=3), "1 cause, 1 difference in question", *footer) == []
    assert lacks(said(cli, "dispute", "list"), "1 dispute: $100.00 in all", footer[0], "in_question", ASKED) == []
    assert f"Question 2, on {DAY}" in said(cli, "status")
    shown = said(cli, "dispute", "show", 2)
    assert lacks(shown, ASKED, "dispute confirm 2", "dispute dismiss 2", "config records", "by 2024-04-18") == []
    assert "to claim" not in shown and "We ask" not in shown

    columns = "in_dispute in_question ledger_claim"
    assert desk.table(columns, "accrual", MONTH) == ["100.00 30.00 100.00"]
    today("2024-06-01")
    assert desk.table(columns, "accrual", MONTH) == ["0.00 30.00 100.00"]
    assert lacks(said(cli, "accrual", MONTH), "The ledger has $100.00 to claim", "1 question, not in dispute") == []

    desk.own(R1=40)
    reader = Cli(cli.ok("db", "grant", "asker").stdout.strip(), tmp_path)
    assert "unconfirmed (stale)" in said(reader, "dispute", "list", status=1)
    assert "No claims. 1 question" in said(cli, "dispute", "list")
    assert "Dispute 1 was withdrawn" in cli.error("dispute", "show", 1)
    cli.ok("dispute", "dismiss", 2)
    assert "That moves 1 line by $30.00." in said(cli, "ledger", DAY)
    assert "1 difference on trust" in said(cli, "reconcile", DAY)

    cli.ok("dispute", "note", 1, "--note", "So that it is listed")
    db.execute("UPDATE dispute.dispute SET merged_into = 2 WHERE dispute_id = 1")
    assert "It was merged into dispute 2" in said(cli, "dispute", "show", 1)
    assert lacks(said(cli, "dispute", "list"), "Now part of dispute 2.", "No claims. 1 question ended") == []
    cli.ok("report", DAY, "--out", tmp_path / "page.html")


def test_a_missing_price_is_marked_and_leaves_a_question_with_no_amount(desk, cli, tmp_path):
    day = "2024-03-07"
    held = f"{HOLDINGS}{BA},8,NORTH,UNPRICED,1,ON,OBL,AUC,{day},{day},M3,70\n"
    cli.ok("load", write(tmp_path / "held.csv", held), write(tmp_path / "prices.csv", prices(day)))
    cli.ok("settle", day, "--allow-missing")
    assert lacks(said(cli, "ledger", day), "no_statement (incomplete)", "Ours is incomplete.") == []
    assert f"The estimate is incomplete for CC 6700 of BA {BA}" in said(cli, "accrual", MONTH)

    desk.load([{"name": "BADailyCRRTotalSettlementAmount", "trade_date": day, "value": -600}], "T+9B")
    for command in ("ledger", "reconcile"):
        assert "No day-ahead MCC for node UNPRICED" in said(cli, command, day, status=1)

    quantity = {"name": "BADailySourceFinancialNodeCRRQty", "trade_date": day, "hedge_type": "OBL", "time_of_use": "ON"}
    desk.load([quantity | {"crr_id": 7, "value": 10}, quantity | {"crr_id": 8, "value": 2}], "T+9B")
    assert "1 question, not claimed: no known amount." in said(cli, "ledger", day, status=3)
    (tmp_path / "empty").mkdir()
    assert "Question 1: no known amount." in said(cli, "daily", tmp_path / "empty", "--since", "2024-03-20", status=3)
    for answer, told in (("note", "1 question, not claimed"), ("confirm", "1 dispute")):
        cli.ok("dispute", answer, 1, "--note", "Looked at it")
        assert "unknown" in said(cli, "dispute", "list") and "unknown" in cli.ok("dispute", "show", 1).stdout
        assert told in said(cli, "report", day, "--out", tmp_path / "pack.xlsx")
        cli.ok("report", day, "--out", tmp_path / "page.html")
        assert ">unknown</td>" in (tmp_path / "page.html").read_text()


def test_an_upgrade_says_that_statements_will_be_judged_again(first_release, new_database, tmp_path):
    with new_database(copy_of=first_release) as dsn:
        told = Cli(dsn, tmp_path).ok("db", "upgrade").stderr
    assert lacks(told, "verdicts and disputes will be judged again", "settle --stale") == []
