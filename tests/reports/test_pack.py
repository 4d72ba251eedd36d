"""The dispute pack, read back as a spreadsheet would read it."""

import csv
import hashlib
import re
from datetime import datetime
from decimal import Decimal

import openpyxl
import pytest

from support.commands import Cli


def sheet(file, name):
    header, *rows = openpyxl.load_workbook(file)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def summary(file):
    return dict(openpyxl.load_workbook(file)["Summary"].iter_rows(min_row=3, values_only=True))


def every_cell(file):
    return [cell for each in openpyxl.load_workbook(file) for row in each.iter_rows() for cell in row]


def source_line(folder, row):
    return (folder / row["File"]).read_text().splitlines()[row["Line"] - 1]


def test_a_claim_has_all_that_a_dispute_asks_for(cli, statement, tmp_path):
    out = tmp_path / "pack.xlsx"
    assert "1 dispute, claiming $100.00" in cli.ok("report", "2019-03-25", "--out", out).stderr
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
        "Reason": "Incorrect calculation",
        "File": "statement.csv",
    }
    assert {name: claim[name] for name in expected} == expected
    assert "BADailyCRRNotionalValue" in claim["Formula"] and "-200" in claim["With our values"]
    assert claim["Section"].startswith("CC 6700 3.6") and statement[0] in claim["Keys"]
    facts = ["2019-03-25", "T+9B", "$700.00", "$800.00", "claim $100.00", claim["Formula"], claim["With our values"]]
    assert [fact for fact in facts if fact not in claim["Description"]] == []
    assert source_line(tmp_path, claim).endswith(",700")
    inputs = {row["Input"]: (row["Value"], source_line(tmp_path, row).split(",")[-1]) for row in sheet(out, "Inputs")}
    assert inputs == {"BADailyCRRNotionalValue": (1000, "1000"), "BADailyCRROffsetRevenue": (-200, "-200")}
    [file] = sheet(out, "Files")
    assert file["SHA-256"] == hashlib.sha256((tmp_path / file["File"]).read_bytes()).hexdigest()

    assert claim["BA"] == statement[1]
    assert [cell.value for cell in every_cell(out) if cell.data_type == "f" or cell.hyperlink] == []


def test_a_pack_has_no_local_path_and_no_name_of_our_own(demo):
    listed = demo.cli.rows("sql", "SELECT name FROM catalog.determinant WHERE is_listed AND section LIKE 'CC %'")
    text = " ".join(str(cell.value) for cell in every_cell(demo.folder / "disputes.xlsx"))
    names = set(re.findall(r"\b[A-Z]\w*[a-z][A-Z]\w*|\b[A-Z]{2,}[a-z]{2}\w*|\b[a-z]\w*_\w+", text))
    assert "BADailyCRROffsetRevenue" in names and names <= {row["name"] for row in listed}
    assert "bill-determinants.csv" in text and not re.search(r"/[\w-]+\.csv", text)


def test_a_pack_of_chosen_disputes_or_of_an_earlier_statement(cli, two_statements, tmp_path):
    out = tmp_path / "pack.xlsx"

    def claims(*options):
        cli.ok("report", two_statements, "--out", out, *options)
        columns = ("No.", "Statement", "Keys", "Statement's value", "Our value", "Amount claimed")
        return [tuple(row[name] for name in columns) for row in sheet(out, "Claims")]

    first, second = (1, "T+9B", "resource R1", 40, 30, 100), (2, "T+9B", "resource R2", 26, 20, 30)
    assert claims() == [(2, "T+70B", *second[2:])] and summary(out)["Left out"] == "1 corrected"
    assert sorted(claims("--statement", "t+9b")) == [first, second] and summary(out)["Amount claimed"] == 130
    facts = ("Of that, already paid back", "Published values compared", "Days that they cover")
    assert [summary(out)[name] for name in facts] == [100, 5, "1 of 1"]  # two awards, two prices and a total
    assert {row["Statement"] for row in sheet(out, "Files")} == {None, "T+9B"}
    assert claims("--statement", "T+9B", "--dispute", 1) == [first] and summary(out)["Amount claimed"] == 100
    assert "By statement T+70B, all of it has been corrected." in sheet(out, "Claims")[0]["Description"]
    assert "First deadline" not in summary(out)
    assert {row["No."] for name in ("Evidence", "Workings", "Inputs") for row in sheet(out, name)} == {1}
    assert sheet(out, "Claims")[0]["Description"].endswith("Our value is from own-1.csv, line 2.")
    cli.ok("dispute", "dismiss", 2)
    assert claims() == [] and summary(out)["Left out"] == "1 corrected, 1 dismissed"
    assert [number for number, *_ in claims("--dispute", 2)] == [2]

    assert "no dispute 9" in cli.error("report", two_statements, "--out", out, "--dispute", 9)
    assert "It has T+70B, T+9B" in cli.error("report", two_statements, "--out", out, "--statement", "T+11M")
    assert cli("report", two_statements, "--out", tmp_path / "page.html", "--dispute", 1).exit_code == 2


def test_what_differs_but_is_not_claimed_is_listed(desk, cli, tmp_path):
    desk.own(R1=30)
    desk.statement("T+9B", R1=30)
    bill = {"name": "PTBChargeAdjustmentDACongestionRegUpAmount", "trade_hour": 18, "ptb_id": "P1", "value": 55}
    desk.load([bill], "T+9B")
    cli.ok("settle", "2024-03-06")
    said = cli.ok("report", "2024-03-06", "--out", tmp_path / "pack.xlsx").stderr
    assert "0 disputes; 1 difference not claimed" in said
    [row] = sheet(tmp_path / "pack.xlsx", "Not claimed")
    assert (row["Why"], row["Statement's value"], row["Our value"]) == ("review", 55, "no row")


def test_a_doubt_from_loading_is_on_the_summary_and_a_question_on_its_own_sheet(cli, doubted, tmp_path):
    out = tmp_path / "pack.xlsx"
    assert "1 dispute, claiming $100.00; 1 question" in cli.ok("report", doubted, "--out", out).stderr
    doubt = summary(out)["Check before filing"]
    assert "newer.csv" in doubt and "73" in doubt

    [question] = sheet(out, "Questions")
    assert (question["No."], question["In question"]) == (2, 30) and "resource R2" in question["What is missing"]
    assert {row["No."] for name in ("Claims", "Evidence", "Workings") for row in sheet(out, name)} == {1}
    assert summary(out)["In question, not claimed"] == "1 question: $30.00 against you"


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
    [claim] = [row for row in sheet(demo.folder / "disputes.xlsx", "Claims") if "pooled" in row["Keys"]]
    ranges = [[int(hour) for hour in part.split("-")] for part in claim["Trade hours"].split(", ")]
    bound = [
        int(row["trade_hour"])
        for row in csv.DictReader((demo.folder / "inputs/constraints.csv").read_text().splitlines())
        if (row["trade_date"], row["constraint_id"]) == ("2019-03-21", "COAST_230_XF_2")
    ]
    assert [hour for ends in ranges for hour in range(ends[0], ends[-1] + 1)] == bound


def test_a_crr_that_was_left_off_is_claimed_with_each_hours_value(demo):
    [claim] = [row for row in sheet(demo.folder / "disputes.xlsx", "Claims") if "CRR 1047" in row["Keys"]]
    flow = 25 * (Decimal("0.03") + Decimal("0.42"))  # MW x (source's shift factor - sink's)
    hourly = [
        flow * Decimal(row["DAShadowPrice"])
        for row in csv.DictReader((demo.folder / "inputs/constraints.csv").read_text().splitlines())
        if (row["trade_date"], row["constraint_id"]) == ("2019-03-22", "COAST_230_XF_2")
        and 7 <= int(row["trade_hour"]) <= 22
    ]
    assert claim["Statement's value"] == "no row" and claim["Description"].count("no such row") == 1
    assert sorted(map(Decimal, claim["With our values"].split(" + "))) == sorted(hourly)


@pytest.mark.parametrize("label", [(), ("--statement", "T+9B")], ids=["unlabelled", "labelled"])
def test_claims_against_prices_alone_on_another_code_and_in_our_favour(cli, load, tmp_path, label):
    """Two pooled CRRs earn 10 x 3 + 5 x -1 = 25 in hour 8. A 30 MW award at -4 $/MW is charged 120.

    The day is before 2026-05-01, from when a notional that differs from an estimate is only a question.
    """
    load(
        "holdings.csv",
        [
            "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date",
            "5001,1,A,B,10,ON,OBL,AUC,2025-03-04,2025-03-04",
            "5001,2,A,C,5,ON,OBL,AUC,2025-03-04,2025-03-04",
        ],
    )
    mccs = {"A": 0, "B": 3, "C": -1}
    prices = [f"2025-03-04,{hour},{node},{mcc * (hour == 8)}" for hour in range(1, 25) for node, mcc in mccs.items()]
    load("prices.csv", ["trade_date,trade_hour,node,DAMCC", *prices])
    awards = [
        "trade_date,bill_determinant_name,trade_hour,ba_id,crr_id,hedge_type,resource_id,resource_type,value",
        "2025-03-04,DARegUpAward,18,5001,,,IMP1,ITIE,30",
        "2025-03-04,HourlyResourceDARegUpImportShadowPrice,18,,,,IMP1,ITIE,-4",
    ]
    load("awards.csv", awards)
    load(
        "statement.csv",
        [
            *awards,
            "2025-03-04,BADailyCRRNotionalValue,,5001,0,OBL,,,27",
            "2025-03-04,BADailyCRRTotalSettlementAmount,,5001,,,,,-27",
            "2025-03-04,DACongestionRegUpAmount,18,5001,,,IMP1,ITIE,150",
            "2025-03-04,DACongestionRegUpAmount,19,5001,,,IMP1,ITIE,9",
        ],
        *label,
    )
    cli.ok("config", "records", "6750", "complete")  # or a QSP could be why
    cli.ok("settle", "2025-03-04")
    for name in ("pack.xlsx", "page.html"):
        cli.ok("report", "2025-03-04", "--out", tmp_path / name)
    claims = sheet(tmp_path / "pack.xlsx", "Claims")
    shown = [(row["Charge code"], row["Trade hours"], row["Our value"], row["Amount claimed"]) for row in claims]
    assert shown == [(6750, "18-19", 120, 39), (6700, "8", 25, -2)]
    evidence = [(row["Our value"], row["Overcharge"]) for row in sheet(tmp_path / "pack.xlsx", "Evidence")]
    assert evidence == [(120, 30), ("no row", 9), (25, -2)]
    assert [Decimal(term) for term in claims[1]["With our values"].split(" + ")] == [30, -5]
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
