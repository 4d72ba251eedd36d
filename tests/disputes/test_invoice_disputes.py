"""An invoice that differs from its statement is a dispute. A statement bills $10 for each megawatt of R1."""

import pytest

from support.desk import BA, DAY, HOLDINGS, MONTH
from support.small_market import prices, write

COLUMNS = "amount recovered outstanding status"


@pytest.fixture
def overbilled(desk):
    desk.own(R1=40)
    desk.statement("T+9B", "2024-03-19", R1=40)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 500))


def test_it_is_followed_until_it_is_credited(desk, cli, overbilled, tmp_path):
    assert desk.disputes(f"{COLUMNS} invoice_number") == ["100.00 0.00 100.00 open A"]
    assert desk.table("verdict", "ledger", DAY) == ["agrees"]
    assert desk.table("total in_dispute", "accrual", MONTH) == ["400.00 100.00"]
    assert "invoice A does not match statement T+9B" in " ".join(cli.ok("dispute", "show", 1).stdout.split())
    for name in ("report.html", "pack.xlsx"):
        cli.ok("report", MONTH, "--out", tmp_path / name)
    assert "invoice A does not match" in (tmp_path / "report.html").read_text()
    cli.ok("dispute", "file", 1, "--case", "9")
    desk.invoice("B", "2024-04-03", (DAY, "T+9B", 6750, -60))
    assert desk.disputes(f"{COLUMNS} case_number") == ["100.00 60.00 40.00 filed 9"]
    desk.invoice("C", "2024-04-10", (DAY, "T+9B", 6750, -40))
    assert desk.disputes(COLUMNS) == ["100.00 100.00 0.00 corrected"]


def test_daily_repeats_it_until_it_is_dismissed(cli, overbilled, tmp_path):
    (folder := tmp_path / "data").mkdir()
    for _ in range(2):
        assert "Dispute 1 is about invoice A on T+9B" in " ".join(cli("daily", folder).stdout.split())
    cli.ok("dispute", "dismiss", 1)
    assert "Dispute 1" not in cli("daily", folder).stdout


def test_it_goes_with_the_invoice_and_is_apart_from_the_statements_own_error(desk, cli, overbilled, tmp_path):
    desk.own(R1=37)
    assert sorted(desk.disputes("amount is_invoice")) == ["100.00 true", "30.00 false"]
    cli.ok("unload", tmp_path / "A.csv")
    assert desk.disputes("amount is_invoice") == ["30.00 false"]


def test_a_code_that_an_invoice_leaves_off(desk):
    desk.statement("T+9B", "2024-03-19", R1=-4)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 4515, 5))
    assert desk.disputes("amount charge_code is_invoice") == ["40.00 6750 true"]


@pytest.mark.parametrize("stated", [-500, 0])
@pytest.mark.parametrize(("paid", "retained", "wrong"), [(-500, 500, []), (0, None, []), (-500, 600, ["100.00 6799"])])
def test_retained_proceeds_tie_whether_gross_or_net(desk, cli, tmp_path, stated, paid, retained, wrong):
    """10 MW are bought at -50."""
    day = "2024-03-07"
    cli.ok(
        "load",
        write(tmp_path / "held.csv", HOLDINGS.replace("M3,70", "M3,-50")),
        write(tmp_path / "p.csv", prices(day)),
    )
    desk.load([{"name": "BACRRAuctionAmount", "trade_date": day, "ba_id": BA, "crr_id": 7, "value": stated}], "T+9B")
    desk.invoice("A", "2024-03-27", (day, "T+9B", 6798, paid), *[(day, "T+9B", 6799, retained)] * bool(retained))
    assert [each for each in desk.disputes("amount charge_code") if "6700" not in each] == wrong
    rows = cli.rows("accrual", MONTH)
    assert sum(float(row["total"]) for row in rows if row["charge_code"] in ("6798", "6799")) == 0
    assert wrong or {row["to_come"] for row in rows if row["charge_code"] in ("6798", "6799")} == {"0.00"}


def test_a_credit_under_a_later_statement_ends_it_in_invoice_too(desk, overbilled):
    desk.statement("T+70B", "2024-06-13", R1=40)
    desk.invoice("B", "2024-06-19", (DAY, "T+70B", 6750, -100))
    assert (desk.disputes("status"), desk.table("verdict", "invoice")) == (["corrected"], ["agrees"] * 2)
