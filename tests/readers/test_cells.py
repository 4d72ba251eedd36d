"""Numbers, dates and IDs that can be read in more than one way."""

import pytest

from support.reading import HOLDINGS, delimited


def demand(values=("1",), days=("2019-03-25",), ba="5001", separator=","):
    rows = [[day, ba, value] for day in days for value in values]
    return delimited([["trade_date", "ba_id", "MeasuredDemand"], *rows], delimiter=separator)


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("$1,234.50", "1234.50"),
        ("(1,234.50)", "-1234.50"),
        ("$(1,234.50)", "-1234.50"),
        ("-$5", "-5"),
        ("\u22125", "-5"),
        ("5-", "-5"),
        ("+.5", "0.5"),
        ("1,234", "1234"),
        ("1 234 567.5", "1234567.5"),
        ("12.5 MWh", "12.5"),
        ("95%", "0.95"),
        (" $ -   ", "0"),
        ("-7e-05", "-0.00007"),
    ],
)
def test_numbers(read, cell, number):
    assert read(demand([cell])).pick("value") == [number]


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "-Infinity", "-", "(-5)", "1,23,4", "1.2.3", "1_000", "0x10", "12 5", "."]
)
def test_what_is_not_a_number(read, cell):
    assert read.refusal(demand([cell])) == f"file.csv, line 2, column MeasuredDemand, value {cell!r}: is not a number"


@pytest.mark.parametrize("cell", ["1e400", "1" * 16])
def test_a_number_beyond_any_real_one(read, cell):
    assert "is too large" in read.refusal(demand([cell]))


@pytest.mark.parametrize(
    ("separator", "values", "numbers"),
    [
        (";", ["1.234", "0,5"], ["1234", "0.5"]),
        (";", ["1.234", "0.5"], ["1.234", "0.5"]),
        (";", ["1,234", "0.5"], ["1234", "0.5"]),
        (";", ["1,234"], ["1.234"]),
        ("\t", ["1,234", "0,5"], ["1.234", "0.5"]),
        ("\t", ["1.234"], ["1.234"]),
        (";", [*(f"1.{n:03}" for n in range(400)), "0.5"], ["1.000", "1.001"]),
    ],
)
def test_other_cells_show_the_decimal_mark(read, separator, values, numbers):
    assert read(demand(values, separator=separator)).pick("value")[:2] == numbers


@pytest.mark.parametrize(("separator", "values"), [(";", ["1.234"]), ("\t", ["1,234"]), (",", ["1.234", "0,5"])])
def test_a_number_with_two_meanings_is_refused_until_the_map_says(read, separator, values):
    text = demand(values, separator=separator)
    assert "may mean" in read.refusal(text)
    stated = {mark: read(demand(values[:1], separator=separator), map=f'[format]\ndecimal = "{mark}"') for mark in ".,"}
    assert {result.pick("value")[0] for result in stated.values()} == {"1.234", "1234"}


def test_a_file_cannot_mix_decimal_marks(read):
    assert "line 4, column MeasuredDemand, value '1,5': is not a number with a decimal point" in read.refusal(
        demand(["0.5", "2.25", "1,5"])
    )


def test_no_crr_has_tens_of_thousands_of_megawatts(read):
    assert read(HOLDINGS.replace(",", ";").replace("1200.5", "10")).pick("mw") == ["22.658", "10"]


def test_dates_are_month_first_unless_the_file_shows_otherwise(read):
    assumed = read(demand(days=["3/4/2019"]))
    assert assumed.pick("trade_date") == ["2019-03-04"]
    assert "were read month-first" in assumed.notes
    assert read(demand(days=["3/4/2019", "25/4/2019"])).pick("trade_date") == ["2019-04-03", "2019-04-25"]
    assert "line 3, column trade_date, value '25/3/2019': is not month-first" in read.refusal(
        demand(days=["3/25/2019", "25/3/2019"])
    )


def test_a_semicolon_files_dates_are_not_assumed_to_be_american(read):
    text = demand(days=["3/4/2019"], separator=";")
    assert "may be month-first or day-first" in read.refusal(text)
    assert read(text, map='[format]\ndates = "day-first"').pick("trade_date") == ["2019-04-03"]


def test_instants_give_their_pacific_date(read):
    days = ["2019-03-25T23:00:00Z", "2019-03-26T00:00:00Z"]
    assert read(demand(days=days)).pick("trade_date") == ["2019-03-25"] * 2


@pytest.mark.parametrize("cell", ["2019-02-29", "19-03-25", "2019-03", "Mar-19", "0219-03-25", "3019-03-25", "7", ""])
def test_what_is_not_a_trade_date(read, cell):
    assert "line 2, column trade_date" in read.refusal(demand(days=[cell]))


@pytest.mark.parametrize(
    ("cell", "stored"),
    [
        ("1031.0", "1031"),
        ("1,031", "1031"),
        ('="007"', "007"),
        ("007", "007"),
        ("10.5", "10.5"),
        ("A\xa0B\u200b", "A B"),
    ],
)
def test_ids(read, cell, stored):
    assert read(demand(ba=cell)).pick("ba_id") == [stored]


@pytest.mark.parametrize(("cell", "cause"), [("1.23E+11", "has rounded"), ("#N/A", "error"), ("nan", "is empty")])
def test_an_id_that_was_lost_on_the_way(read, cell, cause):
    assert cause in read.refusal(demand(ba=cell))
