"""An auction award is seen once, on its first day."""

from datetime import date

import pytest

from support.loads import crr


def season(crr_id=1, mw=10, start="01-01", end="03-31", auction="Q1", **more):
    return crr(crr_id, mw, start, end, auction=auction, **more)


BOUGHT = [("01-01", "5001", "1", 10)]
AFTER_SALE = [season(end="02-14"), season(mw=6, start="02-15")]
LATER = {
    "part sold": ("b.csv", [season(mw=6, start="02-15")], [], BOUGHT),
    "part sold on the first of a month": ("b.csv", [season(mw=6, start="02-01")], [], BOUGHT),
    "part sold, whole list": ("a.csv", AFTER_SALE, [], BOUGHT),
    "part sold, whole list replaced": ("b.csv", AFTER_SALE, ["--replace"], BOUGHT),
    "part sold, rest replaced": ("a.csv", [season(mw=6, start="02-15")], ["--replace"], BOUGHT),
    "all sold": ("a.csv", [season(end="02-14")], [], BOUGHT),
    "transferred, whole list": ("a.csv", [season(end="01-31"), season(start="02-01", ba=5002, auction="")], [], BOUGHT),
    "transferred": ("b.csv", [season(start="02-15", ba=5002)], [], BOUGHT),
    "transferred before it began": ("b.csv", [season(ba=5002, auction="")], [], BOUGHT),
    "listed without its auction": ("b.csv", [season(auction="")], [], BOUGHT),
    "replaced by a list without auctions": ("b.csv", [season(auction="")], ["--replace"], BOUGHT),
    "size corrected": ("a.csv", [season(mw=12)], [], [("01-01", "5001", "1", 12)]),
    "owner corrected": ("a.csv", [season(ba=5002)], [], [("01-01", "5002", "1", 10)]),
    "auction corrected": ("b.csv", [season(auction="Q1B")], [], BOUGHT),
    "ID corrected": ("a.csv", [season(11)], ["--replace"], [("01-01", "5001", "11", 10)]),
    "corrected to an allocation": ("a.csv", [season(auction="")], [], []),
    "bought again in a monthly auction": (
        "b.csv",
        [season(start="03-01", ba=5002, auction="M3")],
        [],
        [*BOUGHT, ("03-01", "5002", "1", 10)],
    ),
}


@pytest.mark.parametrize("case", LATER)
def test_whatever_follows(loads, case):
    name, rows, options, expected = LATER[case]
    loads.load(loads.holdings("a.csv", season()))
    loads.load(loads.holdings(name, *rows), *options)
    assert loads.awards() == expected
    in_season = loads.seen("auction_award", "end_date", "2019-03-31")
    assert in_season == [(date(2019, 3, 31),)] * len(expected)
    loads.unload(2)
    assert loads.awards() == BOUGHT


def test_the_first_row_is_the_award_even_if_it_is_loaded_last(loads):
    loads.load(loads.holdings("b.csv", AFTER_SALE[1]))
    loads.load(loads.holdings("a.csv", AFTER_SALE[0]))
    assert loads.awards() == BOUGHT


def test_a_sale_in_a_later_season_of_a_long_term_is_no_award(loads):
    loads.load(loads.holdings("a.csv", season(end="12-31")))
    loads.load(loads.holdings("b.csv", season(mw=6, start="07-01", end="12-31")))
    assert loads.awards(last="2019-12-31") == BOUGHT


def test_each_season_of_one_auction_is_an_award(loads):
    loads.load(loads.holdings("a.csv", season(), season(mw=7, start="04-01", end="06-30")))
    assert loads.awards(last="2019-12-31") == [*BOUGHT, ("04-01", "5001", "1", 7)]
    assert loads.seen("auction_award", "mw, end_date", "2019-01-01") == [(10, date(2019, 3, 31))]


def test_a_monthly_award_is_seen_to_the_end_of_its_season(loads):
    loads.load(loads.holdings("a.csv", season(end="01-31", price="2.5")))
    assert loads.seen("auction_award", "price", "2019-03-31") == [(2.5,)]
    assert loads.seen("auction_award", "price", "2019-04-01") == []


def test_a_season_that_changes_hands_in_its_first_month_is_still_a_season(loads):
    loads.load(loads.holdings("a.csv", season(end="01-20"), season(start="01-21", ba=5002, auction="")))
    assert loads.seen("auction_award", "ba_id, end_date", "2019-02-10") == [("5001", date(2019, 3, 31))]
