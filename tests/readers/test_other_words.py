"""Columns, titles and marks that could change a result, in less usual words."""

import pytest
from openpyxl.comments import Comment

from support.reading import cells, workbook

HEADER = "BA,CRR,Source,Sink,MW,TOU,Hedge,Start,End"
SIZES = ["10", "4", "7"]
STATEMENT = "BA Number,5001\nTrade Date,{day}\nRun Description,{run}\nname,attr1,attr2,interval,value{more}\n"
MAP = '[attributes."*"]\n1 = "resource_id"\n'
IIE = "SettlementIntervalTotalIIENR"


def sheet(heading="Book", extra="||", header=HEADER):
    """CRRs of 10, 4 and 7 MW. `extra` has their cells under the heading, with | between the rows."""
    rows = zip(SIZES, extra.split("|"), strict=True)
    lines = [f"5001,{n},A,B,{mw},ON,OBL,2019-03-01,2019-03-31,{cell}" for n, (mw, cell) in enumerate(rows, 1)]
    return "\n".join([f"{header},{heading}", *lines, ""])


def statement(*rows, more="", day="2019-03-25", run="T+9B"):
    return STATEMENT.format(day=day, run=run, more=more) + "".join(f"{row}\n" for row in rows)


def doubts(result):
    return "\n".join(result.readings[0].warnings)


@pytest.mark.parametrize(
    ("heading", "extra"),
    [("Txn", "BOT|SLD|BOT"), ("Action", "Acquired|Disposed|Acquired"), ("Type", "BUY_BID|SELL_OFFER|BUY_BID")],
)
def test_a_sale_in_other_words_is_negative(read, heading, extra):
    assert read(sheet(heading, extra)).pick("mw") == ["10", "-4", "7"]


@pytest.mark.parametrize(
    ("heading", "extra"),
    [
        ("Transfer", "In|Out|In"),
        ("Deal", "Transfer In|Transfer Out|Transfer In"),
        ("Deal", "Purchased|Divested|Purchased"),
        ("Kind", "Long|Short (counterflow)|Long"),
        ("K", "1|-1|1"),
        ("Date Sold", "|2019-02-15|"),
        ("Notes", "|SOLD|"),
        ("State", "Live|Killed|Live"),
        ("Result", "Won|Lost|Won"),
        ("Scenario", "Actual|What-if|Actual"),
        ("% Cleared", "100|50|100"),
        ("UOM", "MW|MWh|MW"),
        *((heading, "|2|") for heading in ("Cleared", "Award", "Filled", "Remaining", "Balance")),
        ("Got", "10|3|7"),
        ("Termination Date", "|2019-03-15|2019-03-31"),
        ("Effective Date", "2019-02-20|2019-03-10|"),
        ("Month", "Mar-19|Apr-19|Mar-19"),
        ("Instrument", "Obligation|Option|Obligation"),
        ("Shape", "On-Peak|Off-Peak|On-Peak"),
    ],
)
def test_a_column_that_could_change_the_second_row_stops_the_file_until_a_map_says(read, heading, extra):
    message = read.refusal(sheet(heading, extra))
    assert message.startswith(f"file.csv, line 3, column {heading}")
    assert f'"{heading}" = ""' in message
    assert read(sheet(heading, extra), map=f'[columns]\n"{heading}" = ""').pick("mw") == SIZES


@pytest.mark.parametrize(
    ("heading", "extra"),
    [
        ("How", "Purchased|Allocated|Auction"),
        ("State", "Live|Expired|"),
        ("Tenor", "Long Term|Short Term|Short Term"),
        ("Counterparty", "Lost Hills|Total|Prior Energy"),
        ("Cleared", "1|1|1"),
        ("Cleared", "10|4|7"),
        ("% Cleared", "100%|100%|100%"),
        ("Hours", "416|4|416"),
        ("$/MW", "5|6|7"),
        ("Volume (MWh)", "4160|1664|2912"),
        ("Termination Date", "2019-03-31|2019-04-01|open"),
        ("Trade Month", "Feb-19|Feb-19|Feb-19"),
        ("Instrument", "Obligation|Obligation|"),
    ],
)
def test_a_column_that_changes_nothing_is_only_named(read, heading, extra):
    result = read(sheet(heading, extra))
    assert result.pick("mw") == SIZES
    assert f"this column was not read: {heading}" in result.notes


@pytest.mark.parametrize(
    ("bid", "award"), [("Bid Qty", "Award Qty"), ("Nominated MW", "Allocated MW"), ("Bid", "MW Won")]
)
def test_the_award_is_read_beside_its_bid(read, bid, award):
    assert read(sheet(bid, "10|4|9", HEADER.replace("MW", award))).pick("mw") == SIZES


def test_a_price_must_agree_with_the_cleared_price(read):
    assert "column Cleared Price, value '5': disagrees" in read.refusal(sheet("Price,Cleared Price", "9,5|9,5|9,5"))


def test_megawatt_hours_are_not_taken_for_megawatts(read):
    energy = sheet(header=HEADER.replace("MW", "Volume (MWh)"))
    assert "column Volume (MWh) is by the MWh, but mw is in MW" in read.refusal(energy)
    assert read(energy, map='[columns]\n"Volume (MWh)" = "mw"').pick("mw") == SIZES
    assert "price is in $/MW for the whole term" in read.refusal(sheet("Price ($/MWh)", "1|1|1"))


@pytest.mark.parametrize(
    ("heading", "extra"),
    [
        ("Auction,Price", "Allocation,0|n/a,0|M03,5"),
        ("Market Name,Side,Price", "ALLOC_AN_S01,Buy,0|2019_ALLOCATION,Buy,0|M03,Buy,5"),
        ("Market Name,Side,Price,Origin", ",Buy,1,Allocation|,Buy,1,LSE allocation|M03,Buy,5,Auction"),
    ],
)
def test_an_allocation_with_no_crr_type_is_not_an_award(read, heading, extra):
    assert read(sheet(heading, extra)).pick("auction") == ["-", "-", "M03"]


@pytest.mark.parametrize(("label", "is_doubted"), [("Total", False), ("Path subtotal", False), ("Net", True)])
def test_a_total_that_repeats_the_path_is_no_crr(read, label, is_doubted):
    result = read(sheet() + f"5001,{label},A,B,21,ON,OBL,2019-03-01,2019-03-31,\n")
    assert result.pick("mw") == SIZES
    assert "as a total, by column CRR: line 5" in (doubts(result) if is_doubted else result.notes)


@pytest.mark.parametrize("title", ["CRRs sold in the March auction", "Bids not awarded", "Bids", "Pending_trades"])
def test_a_title_over_rows_that_may_not_be_held_is_doubted(read, title):
    assert f"under the title {title!r}" in doubts(read(workbook({title: cells(sheet())})))


@pytest.mark.parametrize("title", ["Cleared bids", "Sales are shown as negative"])
def test_other_titles_are_not(read, title):
    assert not doubts(read(workbook({title: cells(sheet())})))


@pytest.mark.parametrize(("mark", "cause"), [('""""', "is a ditto mark"), ("#5001", "looks commented out")])
def test_a_mark_is_no_ba(read, mark, cause):
    assert cause in read.refusal(sheet().replace("5001,2", f"{mark},2"))


def test_a_comment_that_calls_a_crr_sold_is_doubted(read):
    def comment(book):
        book["CRRs"]["E3"].comment = Comment("SOLD on 2/15", "JS")
        book["CRRs"]["E4"].comment = Comment("checked", "JS")

    result = read(workbook({"CRRs": cells(sheet())}, comment))
    assert doubts(result) == "the comment on cell E3 was not acted on: 'SOLD on 2/15'"


@pytest.mark.parametrize("term", ["2Q19", "Apr-Jun 2019", "April - June 19"])
def test_other_names_of_a_season_a_path_and_the_peak(read, term):
    result = read(f"BA,CRR,From,To,MW,TOU,Hedge,Term\n5001,1,A,B,10,6x16,OBL,{term}\n")
    assert result.pick("source", "sink", "time_of_use", "start_date", "end_date") == ["A B ON 2019-04-01 2019-06-30"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [("Value Type", "CURRENT", "PREVIOUS"), ("DR/CR", "DR", "CR"), ("UOM", "MWh", "kWh")],
)
def test_a_statement_column_that_could_change_a_value_stops_the_file(read, heading, first, second):
    text = statement(f"{IIE},G1,,1,5,{first}", f"{IIE},G1,,1,3,{second}", more=f",{heading}")
    assert read.refusal(text, map=MAP).startswith(f"file.csv, line 6, column {heading}")


def test_a_credit_that_has_its_minus_needs_no_map(read):
    text = statement(f"{IIE},G1,,1,5,DR", f"{IIE},G1,,2,(3),CR", more=",DR/CR")
    assert read(text, map=MAP).pick("value") == ["5", "-3"]


def test_a_second_header_line_as_wide_as_the_table_is_no_determinant(read):
    text = statement(f"{IIE},G1,,1,5", "Trade Date,2019-03-26,,,", f"{IIE},G1,,2,5")
    assert "line 6: a second statement's header" in read.refusal(text, map=MAP)


def test_null_is_no_attribute(read):
    assert read(statement(f"{IIE},G1,NULL,1,5"), map=MAP).pick("resource_id", "resource_type") == ["G1 -"]


@pytest.mark.parametrize("run", ["Recalc T+12BD", "T12B"])
def test_other_spellings_of_a_label(read, run):
    assert read(statement(f"{IIE},G1,,1,5", run=run), map=MAP).readings[0].statement_label == "T+12B"


def test_what_a_statement_leaves_in_doubt(read):
    row = f"{IIE},G1,,40,5"
    assert "counts as your own records" in doubts(read(statement(row, run="Recalculation"), map=MAP))
    early = MAP + "[constants]\npublished_date = 2018-04-05"
    assert "2018-04-05, is before its trade date, 2019-03-25" in doubts(read(statement(row), map=early))
    for count, is_doubted in ((288, True), (300, False)):
        text = statement(f"{row},{count}", more=",interval_count", day="2019-11-03")
        assert ("counts the intervals of 24" in doubts(read(text, map=MAP))) == is_doubted


def test_a_value_may_be_the_text_of_its_xml_element(read):
    text = (
        f'<Data1><BillDeterminant name="{IIE}" tradeDateBegin="2019-03-25" ba="5001">'
        '<Attribute seq="1" value="G1"/><Data int="209">2</Data></BillDeterminant></Data1>'
    )
    assert read(text, map=MAP).pick("trade_hour", "trade_interval", "value") == ["18 5 2"]
