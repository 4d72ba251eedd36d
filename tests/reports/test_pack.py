"""The dispute pack, read back as a spreadsheet would read it."""

import csv
import hashlib
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import openpyxl

from support.commands import Cli


def sheet(file, name):
    header, *rows = openpyxl.load_workbook(file)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def summary(file):
    return dict(openpyxl.load_workbook(file)["Summary"].iter_rows(min_row=3, values_only=True))


def source_line(row):
    return Path(row["File"]).read_text().splitlines()[row["Line"] - 1]


def test_a_claim_has_all_that_a_dispute_asks_for(cli, statement, tmp_path):
    out = tmp_path / "pack.xlsx"
    assert "1 cause, claiming $100.00" in cli.ok("report", "2019-03-25", "--out", out).stderr
    [claim] = sheet(out, "Claims")
    expected = {
        "Trade date": datetime(2019, 3, 25),
        "Trade hours": "all",
        "Charge code": 6700,
        "Statement": "T+9B",
        "Published": datetime(2019, 4, 5),
        "Dispute by": datetime(2019, 5, 7),
        "Bill determinant": "BADailyCRRConstraintSettlementValue",
        "Amount claimed": 100,
        "Statement's value": 700,
        "Our value": 800,
    }
    assert {name: claim[name] for name in expected} == expected
    assert "BADailyCRRNotionalValue" in claim["Formula"] and "-200" in claim["With our values"]
    assert source_line(claim).endswith(",700")
    inputs = {row["Input"]: (row["Value"], source_line(row).rpartition(",")[2]) for row in sheet(out, "Inputs")}
    assert inputs == {"BADailyCRRNotionalValue": (1000, "1000"), "BADailyCRROffsetRevenue": (-200, "-200")}
    [file] = sheet(out, "Files")
    assert file["SHA-256"] == hashlib.sha256(Path(file["File"]).read_bytes()).hexdigest()

    assert claim["BA"] == statement[1]
    cells = [cell for each in openpyxl.load_workbook(out) for row in each.iter_rows() for cell in row]
    assert [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink] == []


def test_the_demos_claims_add_up_to_what_the_statement_underpays(demo):
    """What the holder is due comes from funding, and what it was paid from the statement's own totals."""
    due = demo.cli.rows(
        "sql",
        "SELECT sum(notional_value + least(0, offset_revenue)) AS due FROM crr_basis "
        "WHERE ba_id = '5001' AND basis = 'funding' AND trade_date BETWEEN '2019-03-21' AND '2019-03-25'",
    )
    published = csv.DictReader((demo.folder / "statement/bill-determinants.csv").read_text().splitlines())
    paid = sum(
        -Decimal(row["value"]) for row in published if row["bill_determinant_name"].endswith("TotalSettlementAmount")
    )
    claims = sheet(demo.folder / "disputes.xlsx", "Claims")
    claimed = summary(demo.folder / "disputes.xlsx")["Amount claimed"]
    assert len(claims) == 2 and claimed == round(sum(claim["Amount claimed"] for claim in claims), 2)
    assert claimed > 1000 and abs(Decimal(due[0]["due"]) - paid - Decimal(str(claimed))) < Decimal("0.10")


def test_a_daily_claim_names_the_hours_in_which_its_constraint_bound(demo):
    [claim] = [row for row in sheet(demo.folder / "disputes.xlsx", "Claims") if "crr_id=0" in row["Keys"]]
    ranges = [[int(hour) for hour in part.split("-")] for part in claim["Trade hours"].split(", ")]
    bound = [
        int(row["trade_hour"])
        for row in csv.DictReader((demo.folder / "inputs/constraints.csv").read_text().splitlines())
        if (row["trade_date"], row["constraint_id"]) == ("2019-03-21", "COAST_230_XF_2")
    ]
    assert [hour for ends in ranges for hour in range(ends[0], ends[-1] + 1)] == bound


def test_a_crr_that_was_left_off_is_claimed_with_each_hours_value(demo):
    [claim] = [row for row in sheet(demo.folder / "disputes.xlsx", "Claims") if "crr_id=1047" in row["Keys"]]
    flow = 25 * (Decimal("0.03") + Decimal("0.42"))  # MW x (source's shift factor - sink's)
    hourly = [
        flow * Decimal(row["DAShadowPrice"])
        for row in csv.DictReader((demo.folder / "inputs/constraints.csv").read_text().splitlines())
        if (row["trade_date"], row["constraint_id"]) == ("2019-03-22", "COAST_230_XF_2")
        and 7 <= int(row["trade_hour"]) <= 22
    ]
    assert claim["Statement's value"] == "no row"
    assert sorted(map(Decimal, claim["With our values"].split(" + "))) == sorted(hourly)


def test_claims_against_prices_alone_on_another_code_and_in_our_favour(cli, load, tmp_path):
    """Two pooled CRRs earn 10 x 3 + 5 x -1 = 25 in hour 8. A 30 MW award at -4 $/MW is charged 120."""
    load(
        "holdings.csv",
        [
            "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date",
            "5001,1,A,B,10,ON,OBL,AUC,2026-05-01,2026-05-01",
            "5001,2,A,C,5,ON,OBL,AUC,2026-05-01,2026-05-01",
        ],
    )
    mccs = {"A": 0, "B": 3, "C": -1}
    prices = [f"2026-05-01,{hour},{node},{mcc * (hour == 8)}" for hour in range(1, 25) for node, mcc in mccs.items()]
    load("prices.csv", ["trade_date,trade_hour,node,DAMCC", *prices])
    load(
        "statement.csv",
        [
            "trade_date,bill_determinant_name,trade_hour,ba_id,crr_id,hedge_type,resource_id,resource_type,value",
            "2026-05-01,BADailyCRRNotionalValue,,5001,0,OBL,,,27",
            "2026-05-01,DARegUpAward,18,5001,,,IMP1,ITIE,30",
            "2026-05-01,HourlyResourceDARegUpImportShadowPrice,18,,,,IMP1,ITIE,-4",
            "2026-05-01,DACongestionRegUpAmount,18,5001,,,IMP1,ITIE,150",
            "2026-05-01,DACongestionRegUpAmount,19,5001,,,IMP1,ITIE,9",
        ],
    )
    cli.ok("settle", "2026-05-01")
    for name in ("pack.xlsx", "page.html"):
        cli.ok("report", "2026-05-01", "--out", tmp_path / name)
    claims = sheet(tmp_path / "pack.xlsx", "Claims")
    shown = [(row["Charge code"], row["Trade hours"], row["Our value"], row["Amount claimed"]) for row in claims]
    assert shown == [(6750, "18", 120, 30), (6750, "19", "no row", 9), (6700, "8", 25, -2)]
    assert [Decimal(term) for term in claims[2]["With our values"].split(" + ")] == [30, -5]
    assert all(row["Formula"] for row in claims)
    totals = summary(tmp_path / "pack.xlsx")
    assert (totals["Amount claimed"], totals["In your favour"]) == (39, 2)


def test_a_stale_or_unchecked_period_gets_no_pack(cli, statement, load, demo, tmp_path):
    out = tmp_path / "pack.xlsx"
    assert "nothing to dispute" in demo.cli.error("report", "2019-03-01", "--out", out)
    load("price.csv", ["bill_determinant_name,trade_date,trade_hour,node,value", "DAMCC,2019-03-25,1,A,0"])
    result = cli("report", "2019-03-25", "--out", out)
    assert result.exit_code == 1 and "must not rest on a stale run" in result.stderr
    assert not out.exists()


def test_a_read_only_login_gets_both_reports_without_workings(cli, statement, tmp_path):
    login = Cli(cli.ok("db", "grant", "disputer", "--ba", statement[1]).stdout.strip(), tmp_path)
    for name in ("page.html", "pack.xlsx"):
        login.ok("report", "2019-03-25", "--out", tmp_path / name)
    assert "need the owner" in (tmp_path / "page.html").read_text()
    assert summary(tmp_path / "pack.xlsx")["Amount claimed"] == 100
    assert "need the owner" in sheet(tmp_path / "pack.xlsx", "Workings")[0]["Determinant"]
