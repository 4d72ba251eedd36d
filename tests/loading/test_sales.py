"""Two sales of one CRR are two sales, in one file or two, and a sale that is listed again is still one."""

from decimal import Decimal

import pytest

HEADER = "ba_id,crr_id,source,sink,time_of_use,hedge_type,crr_type,start_date,end_date,side,mw"
CRR = "5001,101,A,B,ON,OBL,LSE,2019-03-01,2019-03-31"
BUY = "Buy,100,"


@pytest.fixture
def left(loads):
    """Load a file of rows that each have a side, megawatts and one more cell, and return the megawatts held."""

    def load(name, *rows, column="Trader"):
        loads.load(loads.write(name, f"{HEADER},{column}", *(f"{CRR},{row}" for row in rows)))
        return sum(Decimal(held.split()[2]) for held in loads.held("03-25"))

    return load


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [
        *((name, "D-2", "D-3") for name in ("Deal", "Deal #", "Trade ID", "Ticket No", "Confirmation", "Ref")),
        ("Trade Date", "2019-02-20", "2/21/2019"),
        ("Counterparty", "North Co", "South Co"),
    ],
)
def test_equal_sales_that_a_column_tells_apart(left, loads, column, one, other):
    left("a.csv", BUY)
    left("b.csv", f"Sell,20,{one}", column=column)
    assert left("c.csv", f"Sell,20,{other}", column=column) == 60
    assert "WARNING" not in loads.said
    assert left("all.csv", BUY, f"Sell,20,{other}", f"Sell,20,{one}", column=column) == 60
    assert "WARNING" not in loads.said


def test_in_one_file_any_cell_tells_them_apart_and_a_bare_repeat_is_warned_of(left, loads):
    assert left("a.csv", BUY, "Sell,20,JS", "Sell,20,KL", "Sell,20,KL") == 60
    assert "line 5 repeats the sale on line 4" in loads.said


def test_a_deal_is_corrected_from_any_file_however_it_is_spelled(left):
    left("a.csv", BUY, "Sell,20,D-02", "Sell,30,D-3", column="Deal")
    assert left("b.csv", "Sell,35,d3", column="Deal ID") == 45
    assert left("c.csv", "Sell,5,D 2", column="Deal") == 60


def test_with_nothing_to_tell_by_the_megawatts_decide_and_it_says_so(left, loads):
    left("a.csv", BUY, "Sell,20,")
    assert left("b.csv", "Sell,30,") == 50
    assert "counts beside 101-SALE-2019-03-01..2019-03-31 of load 1" in loads.said
    assert left("c.csv", "Sell,30,JS") == 50
    assert "was taken for that sale" in loads.said


def test_a_new_version_of_the_list_corrects_its_sales(left, loads):
    left("a.csv", BUY, "Sell,20,", "Sell,30,")
    assert left("a.csv", BUY, "Sell,30,", "Sell,25,", "Sell,1,") == 44
    assert left("a-v2.csv", BUY, "Sell,1,", "Sell,30,", "Sell,26,") == 43
    assert "WARNING" not in loads.said


def test_sales_that_come_together_do_not_disagree(loads):
    for name, row in (("a.csv", BUY), ("b.csv", "Sell,20,D-2"), ("c.csv", "Sell,30,D-3")):
        loads.write(name, f"{HEADER},Deal", f"{CRR},{row}")
    loads.cli.ok("load", loads.folder)
    assert [held.split()[2] for held in loads.held("03-25")] == ["100", "-20", "-30"]


def test_so_it_does_their_trade_dates_but_a_file_of_sales_alone_does_not(left):
    left("a.csv", BUY, "Sell,20,2019-02-20", column="Trade Date")
    assert left("a-v2.csv", BUY, "Sell,20,2019-02-21", column="Trade Date") == 80
    assert left("b.csv", "Sell,20,2019-02-22", column="Trade Date") == 60


def test_a_list_of_sales_replaces_only_sales(left, loads):
    left("crrs.csv", BUY)
    left("sales.csv", "Sell,20,D-1", "Sell,30,D-2", column="Deal")
    loads.load(loads.write("sales.csv", f"{HEADER},Deal", f"{CRR},Sell,30,D-2"), "--replace")
    assert [held.split()[2] for held in loads.held("03-25")] == ["100", "-30"]
