"""Loading invoices, and tying each line to its statement. A statement bills $10 for each megawatt of R1."""

import pytest

DAY, NEXT = "2024-03-06", "2024-03-07"
COLUMNS = "invoice_number statement_label amount expected difference verdict"


def test_a_line_billed_twice_until_it_is_credited(desk, cli):
    desk.statement("T+9B", R1=40)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 400), (DAY, "T+9B", 4515, 5))
    desk.invoice("B", "2024-04-03", (DAY, "t + 9b", 6750, 400), (DAY, "T+9B", 4515, 5))
    assert desk.table("amount difference verdict", "invoice", "B", status=3) == [
        "5.00 5.00 differs",
        "400.00 400.00 differs",
    ]
    assert "Billed twice: first on A" in cli("invoice").stderr
    assert desk.table("verdict", "invoice", "A") == ["unverified", "agrees"]
    assert desk.table("stated invoiced total", "accrual", "2024-03")[1] == "-400.00 800.00 400.00"
    desk.invoice("C", "2024-04-10", (DAY, "T+9B", 6750, -400), (DAY, "T+9B", 4515, -5))
    assert desk.table("verdict", "invoice") == ["unverified", "agrees"] * 3


def test_equal_rows_of_one_file_are_both_kept(desk):
    desk.statement("T+9B", R1=40)
    desk.invoice("A", "2024-03-27", *[(DAY, "T+9B", 6750, 400)] * 2)
    assert desk.table("difference", "invoice", status=3) == ["0.00", "400.00"]


def test_a_true_up_is_held_against_the_change(desk):
    desk.statement("T+9B", R1=40)
    desk.statement("T+70B", R1=30)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 400))
    desk.invoice("B", "2024-06-19", (DAY, "T+70B", 6750, 300), (DAY, "T+70B", 6788, 7))
    assert desk.table(COLUMNS, "invoice", "B", status=3) == [
        "B T+70B 300.00 -100.00 400.00 differs",
        "B T+70B 7.00 0.00 7.00 differs",
    ]
    assert "whole statement" in desk.table("reason", "invoice", "B", status=3)[0]


def test_a_true_up_whose_first_statement_is_not_loaded(desk):
    desk.statement("T+70B", R1=30)
    desk.invoice("B", "2024-06-19", (DAY, "T+70B", 6750, -100))
    assert desk.table(COLUMNS, "invoice") == ["B T+70B -100.00 - - unverified"]
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 400))
    assert desk.table(COLUMNS, "invoice") == ["A T+9B 400.00 - - no_statement", "B T+70B -100.00 -100.00 0.00 agrees"]


def test_a_statement_that_was_passed_over_but_not_one_still_to_come(desk, cli):
    desk.statement("T+9B", "2024-03-19", R1=40)
    desk.statement("T+9B", "2024-03-20", day=NEXT, R1=10)
    desk.statement("T+9B", "2024-03-26", day="2024-03-13", R1=20)
    desk.invoice("A", "2024-03-27", (NEXT, "T+9B", 6750, 100))
    assert desk.table(COLUMNS, "invoice", status=3) == [
        "A T+9B 100.00 100.00 0.00 agrees",
        "- T+9B - 400.00 -400.00 not_invoiced",
    ]
    assert "On no invoice at all: 1 statement line" in cli.ok("invoice", "A").stderr
    assert "no invoice Z" in cli.error("invoice", "Z")


def test_a_code_left_off_an_invoice(desk):
    desk.statement("T+9B", R1=40)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 4515, 5))
    assert desk.table("charge_code verdict", "invoice", "A", status=3) == ["4515 unverified", "6750 not_invoiced"]


def test_an_invoiced_day_is_not_estimated_as_well(desk):
    desk.own(R1=30)
    desk.own(NEXT, R1=10)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 400))
    columns = "estimated stated invoiced total unsettled_days"
    assert desk.table(columns, "accrual", "2024-03") == ["100.00 0.00 400.00 500.00 29"]
    desk.statement("T+9B", R1=40)
    desk.invoice("B", "2024-06-19", (DAY, "T+70B", 6750, -100))
    assert desk.table(columns, "accrual", "2024-03") == ["100.00 0.00 300.00 400.00 29"]


def test_a_statement_with_no_amount_leaves_the_one_before_it_booked(desk):
    desk.own(R1=30)
    desk.statement("T+9B", R1=40)
    desk.load([{"name": "DARegUpAward", "trade_hour": 18, "resource_id": "R1", "value": 40}], "T+70B")
    assert desk.table("estimated stated total in_dispute", "accrual", "2024-03") == ["0.00 400.00 400.00 100.00"]
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 410))
    assert desk.table("stated invoiced total", "accrual", "2024-03") == ["-10.00 410.00 400.00"]


@pytest.mark.parametrize(("amount", "is_doubted"), [(300, False), (310, True)])
def test_a_line_with_no_billed_amount_is_held_against_the_shadow(desk, amount, is_doubted):
    desk.own(R1=30)
    desk.load([{"name": "DARegUpAward", "trade_hour": 18, "resource_id": "R1", "value": 30}], "T+9B")
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, amount))
    [line] = desk.table("verdict reason", "invoice")
    assert line.startswith("unverified") and ("shadow is not this" in line) == is_doubted


def test_reloading_correcting_and_unloading(desk, cli):
    def load(*arguments):
        return desk.table("status added changed dropped", "load", *arguments)

    desk.statement("T+9B", R1=40)
    cli.ok("settle", DAY)
    lines = [(DAY, "T+9B", 4515, 5), (DAY, "T+9B", 6750, 400)]
    first = desk.invoice_file("A", "2024-03-27", *lines)
    assert load(first) == ["loaded 2 0 0"]
    assert cli.rows("load", first)[0]["status"] == "already loaded"
    assert load(desk.invoice_file("A", "2024-03-27", *lines[::-1], name="copy")) == ["loaded 0 0 0"]
    assert desk.table("is_stale", "status") == ["false"]

    corrected = desk.invoice_file("A", "2024-03-27", (DAY, "T+9B", 6750, 410), name="corrected")
    assert "lacks 1 invoice line" in cli("load", corrected).stderr
    assert load(corrected, "--keep") == ["loaded 0 1 0"]
    assert desk.table("amount", "invoice", status=3) == ["5.00", "410.00"]
    cli.ok("unload", corrected)
    assert desk.table("amount", "invoice") == ["5.00", "400.00"]
    assert load(corrected, "--replace", "--again") == ["loaded 0 1 1"]
    assert desk.table("amount", "invoice", status=3) == ["410.00"]


def test_two_files_of_one_command_must_agree(desk, cli):
    files = [desk.invoice_file("A", "2024-03-27", (DAY, "T+9B", 6750, amount), name=amount) for amount in ("1", "2")]
    result = cli("load", *files)
    assert result.exit_code == 1 and "disagrees with" in result.stderr
    assert cli.rows("invoice") == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ((DAY, "T+9B", "CRR", 1), "charge code"),
        ((DAY, "T+9B", 6750, "1.0051"), "cents"),
        ((DAY, "", 6750, 1), "is empty"),
        (("2025-03-06", "T+9B", 6750, 1), "after the invoice's date"),
    ],
)
def test_a_bad_line_refuses_the_file(desk, cli, line, cause):
    result = cli("load", desk.invoice_file("A", "2024-03-27", (DAY, "T+9B", 6750, 1), line))
    assert result.exit_code == 1 and cause in result.stderr
    assert cli.rows("sql", "SELECT * FROM invoice_line") == []


@pytest.mark.parametrize("label", ["T9B", "t + 9 bd", "T_09B", "Initial T+9B", "Initial", "T+9 Business Days"])
def test_a_label_is_matched_however_it_is_spelled(desk, label):
    desk.statement("T+9B", "2024-03-19", R1=40)
    desk.invoice("A7", "2024-03-27", (DAY, label, 6750, 480))
    assert desk.table("verdict difference", "invoice", status=3) == ["differs 80.00"]


def test_so_it_is_in_every_command(desk, cli):
    desk.statement("Initial T+9B", "2024-03-19", R1=40)
    desk.statement("T70B", "2024-06-13", R1=30)
    assert desk.table("dollars", "diff", DAY, "--statement", "recalc t+70b", status=3)[0] == "-100.00"
    assert desk.table("amount", "settle", DAY, "--statement", "t9b") == ["400.00"]
    assert "400.00" in cli.ok("explain", DAY, "--ba", "7002", "--code", "6750", "--statement", "T+9B").stdout
    assert cli.rows("sql", "SELECT count(deadline) FROM deadline") == [{"count": "2"}]


def test_a_number_is_one_invoice_despite_its_case_and_zeros_and_noise_is_rounded_away(desk):
    desk.invoice("INV-0047", "2024-03-27", (DAY, "T+9B", 4515, 12))
    desk.invoice("inv 47", "2024-03-27", (DAY, "T9B", 4515, "20.999999999999918"))
    desk.invoice("INV-470", "2024-03-27", (DAY, "T+9B", 4515, 5))
    assert desk.table("invoice_number amount", "invoice") == ["INV-0047 21.00", "INV-470 5.00"]
    assert desk.table("amount", "invoice", "Inv-047") == ["21.00"]


def test_a_credit_note_with_its_invoices_number_is_another_document(desk, cli):
    desk.statement("T+9B", R1=40)
    desk.invoice("A", "2024-03-27", (DAY, "T+9B", 6750, 450), (DAY, "T+9B", 4515, 5))
    note = desk.invoice_file("A", "2024-04-03", (DAY, "T+9B", 6750, "50,Credit Note"), name="note")
    note.write_text(note.read_text().replace("amount", "amount,Document Type"))
    assert "not read" not in cli.ok("load", note).stderr
    assert sorted(desk.table("amount verdict", "invoice")) == ["-50.00 agrees", "450.00 agrees", "5.00 unverified"]


@pytest.mark.parametrize(
    ("column", "cell", "amount"), [("Is Credit", "Y", "-50.00"), ("Doc Type", "Reversal", "50.00")]
)
def test_a_flag_marks_a_credit_and_a_reversal_is_warned_of(desk, cli, column, cell, amount):
    note = desk.invoice_file("B", "2024-04-03", (DAY, "T+9B", 6750, f"50,{cell}"))
    note.write_text(note.read_text().replace("amount", f"amount,{column}"))
    assert ("WARNING" in cli.ok("load", note).stderr) == (amount == "50.00")
    assert desk.table("amount", "invoice") == [amount]
