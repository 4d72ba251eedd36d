"""Invoices as people keep them: credit notes with no sign, and amounts that a spreadsheet worked out."""

import pytest

HEADER = "invoice_number,invoice_date,ba_id,trade_date,statement_label,charge_code,amount"


def invoice(*lines, column="Remark"):
    """Each line is a number, an amount and one more cell."""
    rows = (f"{number},2025-03-19,5001,2025-03-04,T+9B,4515,{amount},{cell}" for number, amount, cell in lines)
    return "\n".join([f"{HEADER},{column}", *rows, ""])


@pytest.mark.parametrize(
    ("column", "charge", "credit"),
    [
        ("Document Type", "Invoice", "Credit Note"),
        ("Type", "INV", "CM"),
        ("Kind of paper", "", "credit memo"),
        ("DR/CR", "DR", "CR"),
        ("D/C", "D", "C"),
        ("Doc Type", "Invoice", "Payment Advice"),
    ],
)
def test_a_credit_note_is_a_payment_with_or_without_its_sign(read, column, charge, credit):
    lines = ("A1", -2700, charge), ("A1", 100, charge), ("B1", 40, credit), ("B2", -30, credit)
    result = read(invoice(*lines, column=column))
    assert result.pick("amount") == ["-2700", "100", "-40", "-30"]
    assert "credits on B1 have no sign" in result.notes


def test_a_title_can_say_so_too(read):
    assert read("Credit Note\n\n" + invoice(("B1", 40, ""))).pick("amount") == ["-40"]


def test_a_credit_note_with_both_signs_is_read_as_written(read):
    result = read(invoice(("B1", -40, "Credit"), ("B1", 5, "Credit")))
    assert result.pick("amount") == ["-40", "5"]
    assert "have both signs" in result.readings[0].warnings[0]


@pytest.mark.parametrize(
    ("name", "number", "remark"),
    [("credit-note.csv", "B1", ""), ("file.csv", "CN-7", ""), ("file.csv", "B1", "See credit note of March")],
)
def test_a_mere_hint_of_a_credit_note_is_warned_of(read, name, number, remark):
    [reading] = read(invoice((number, 40, remark)), name).readings
    assert f"{number} may be a credit note" in reading.warnings[0]
    assert read(invoice((number, -40, remark)), name).readings[0].warnings == []


def test_noise_is_no_reason_to_refuse_but_a_fraction_of_a_cent_is(read):
    noisy = ["12.339999999999918", "-0.30000000000000004", "1.4E-14", "1234567.8900001"]
    assert len(read(invoice(*(("A1", amount, "") for amount in noisy))).rows) == 4
    for amount in ("12.345", "-12.3401", "12.3399"):
        assert "not a whole number of cents" in read.refusal(invoice(("A1", amount, "")))
