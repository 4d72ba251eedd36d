"""The three output formats."""

import json
import sys
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_settle.cli.output import print_rows
from caiso_settle.common.formula_guard import guard, unguard

EXACT = "-12345678901234567890.123456789012345678900"
SENTENCE = "There is no price for this node in hour 8, so the day cannot be settled until one is loaded."


def test_json_keeps_every_digit(capsys):
    row = [Decimal(EXACT), Decimal("1E-9"), Decimal("NaN"), date(2019, 3, 25), None, True, "=1", [Decimal("1.10")]]
    print_rows(list("abcdefgh"), [row], "json")
    (printed,) = json.loads(capsys.readouterr().out, parse_float=str)
    assert list(printed.values()) == [EXACT, "0.000000001", "NaN", "2019-03-25", None, True, "=1", ["1.10"]]


def test_no_rows(capsys):
    print_rows(["a"], [], "json")
    print_rows(["a"], [], "csv")
    assert capsys.readouterr().out == "[]\na\n"


def test_csv_guards_formulas_and_leaves_numbers(capsys):
    print_rows(list("abcdef"), [["=1+1", "@A", "-A", "-5", Decimal("-1.50"), Decimal("0E-8")]], "csv")
    assert capsys.readouterr().out == "a,b,c,d,e,f\n'=1+1,'@A,'-A,-5,-1.50,0.00000000\n"


@settings(derandomize=True)
@given(st.text("'=+-@\t\r 1a."))
def test_guarded_text_is_no_formula_and_reads_back(text):
    assert not guard(text).lstrip().startswith(("=", "@"))
    assert unguard(guard(text)) == text


@pytest.mark.parametrize("is_terminal", [False, True])
def test_narrow_table_wraps_sentences_only(capsys, monkeypatch, is_terminal):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    constraint = "30060_MIDWAY  _500_24156_VINCENT _500_BR_2 _3"
    print_rows(["id", "amount", "note", "message"], [[constraint, Decimal(EXACT), "[red]\x1b[2J", SENTENCE]], "table")
    printed = capsys.readouterr().out
    assert constraint in printed
    assert EXACT in printed
    assert "[red]" in printed
    assert "\x1b[2J" not in printed
    assert (SENTENCE in printed) != is_terminal
    assert set(SENTENCE.split()) <= set(printed.split())


def test_table_aligns_numbers_right(capsys):
    print_rows(["ba_id", "amount"], [["1", Decimal("5.00")], ["22", Decimal("-201.47")]], "table")
    assert capsys.readouterr().out.splitlines()[2:] == ["1         5.00", "22     -201.47"]
