"""Holdings as people keep them: sales, cancelled rows, second figures, months and totals."""

import pytest

from support.reading import PRICES, TABLES, cells, workbook

HEADER = "BA,CRR,Source,Sink,MW,TOU,Hedge,CRR Type,Start,End"


def sheet(heading, *cells, header=HEADER, crr_type="LSE"):
    """A CRR of 10 MW for each of the cells, which go under the extra heading."""
    rows = [f"5001,{n},A,B,10,ON,OBL,{crr_type},2019-03-01,2019-03-31,{cell}" for n, cell in enumerate(cells, 1)]
    return "\n".join([f"{header},{heading}", *rows, ""])


def term(read, start, end):
    return read(f"{HEADER}\n5001,1,A,B,10,ON,OBL,LSE,{start},{end}\n").pick("start_date", "end_date")[0]


@pytest.mark.parametrize("table", TABLES)
def test_every_reader_names_what_it_does_not_read_and_stops_at_a_cancelled_row(read, table):
    header, *rows = table.splitlines()

    def with_remark(text):
        return "\n".join([f"{header},Remark", *(f"{row},{text}" for row in rows), ""])

    assert "Remark" in read(with_remark("checked")).notes
    assert '"Remark" = "" under [columns]' in read.refusal(with_remark("Cancelled"))
    assert read(with_remark("Cancelled"), map='[columns]\n"Remark" = ""').content == read(table).content


@pytest.mark.parametrize(
    ("heading", "buy", "sell"),
    [
        ("Side", "Buy", "Sell"),
        ("B/S", "B", "S"),
        ("P/S", "P", "S"),
        ("Long/Short", "L", "S"),
        ("Position", "Long", "Short"),
        ("Direction", "BUY", "SELL"),
        ("Deal", "Purchase", "Sale"),
        ("Side", "", "sold"),
        ("", "Bought", "Sold"),
    ],
)
def test_a_sale_is_negative(read, heading, buy, sell):
    result = read(sheet(heading, buy, sell))
    assert result.pick("crr_id", "mw", "auction", "direction") == ["1 10 - -", "2-SALE-2019-03-01..2019-03-31 -10 - -"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Tenor", "Long", "Short"),
        ("Kind", "Transfer", "Sell"),
        ("Notes", "", "sold to ACME on the 3rd"),
        ("Notes", "", "trade was cancelled"),
        ("State", "Live", "Void"),
        ("Active", "Y", "N"),
        ("Include?", "x", ""),
        ("Cancelled", "FALSE", "TRUE"),
        ("Sold", "", "1"),
        ("Sign", "1", "-1"),
        ("Share", "100%", "50%"),
        ("Unit", "MW", "kW"),
    ],
)
def test_a_column_that_could_change_the_result_is_refused_with_the_line_that_settles_it(read, heading, first, second):
    message = read.refusal(sheet(heading, first, second))
    assert message.startswith(f"file.csv, line 3, column {heading}")
    assert f'"{heading}" = "" under [columns]' in message
    assert read(sheet(heading, first, second), map=f'[columns]\n"{heading}" = ""').pick("mw") == ["10", "10"]
    assert read(sheet(heading, first, first)).pick("mw") == ["10", "10"]


def test_the_map_line_that_has_a_column_read(read):
    assert 'write "Tenor" = "side"' in read.refusal(sheet("Tenor", "Long", "Short"))
    assert read(sheet("Tenor", "Long", "Short"), map='[columns]\n"Tenor" = "side"').pick("mw") == ["10", "-10"]


def test_a_second_side_column_must_agree_with_the_first(read):
    assert read(sheet("Side,Kind", "Buy,Buy", "Sell,Sell")).pick("mw") == ["10", "-10"]
    assert "line 3, column Kind" in read.refusal(sheet("Side,Kind", "Buy,Buy", "Buy,Sell"))


def test_a_title_that_says_what_no_column_says_is_doubted(read):
    header, first, second = sheet("Book", "", "").splitlines()

    def doubts(*lines):
        return "".join(read("\n".join(lines)).readings[0].warnings)

    assert "under the title 'CRRs sold'" in doubts(header, first, "CRRs sold,,,,,,,,,,", second)
    assert "under the title 'Cancelled trades'" in doubts("Cancelled trades", header, first)
    assert "under the title 'Sales'" in read(workbook({"Sales": cells(sheet("Book", ""))})).readings[0].warnings[0]
    assert not doubts(header, first, "CRRs sold,,,,,,,,,,", second.replace(",10,", ",-10,"))
    assert not doubts("Purchases and sales", header, first)


def test_cancelled_rows_are_passed_over_and_an_unknown_status_is_asked_about(read):
    result = read(sheet("Status", "Active", "Cancelled", "", "VOID"))
    assert result.pick("crr_id") == ["1", "3"]
    assert "passed over as cancelled, by column Status: lines 3, 5" in result.notes
    assert '"Parked" = "CANCELLED" under [values.status]' in read.refusal(sheet("Status", "Active", "Parked"))
    assert read(sheet("Status", "Active", "Parked"), map='[values.status]\nParked = "CANCELLED"').pick("crr_id") == [
        "1"
    ]


@pytest.mark.parametrize("heading", ["Awarded MW", "Cleared MW", "Net MW", "Bid MW", "Quantity", "Qty Remaining"])
def test_a_second_mw_column_must_agree_or_be_chosen(read, heading):
    assert read(sheet(heading, "10.0", "")).pick("mw") == ["10", "10"]
    message = read.refusal(sheet(heading, "10", "4"))
    assert message.startswith(f"file.csv, line 3, column {heading}, value '4': disagrees with column MW")
    assert f'the lines "MW" = "" and "{heading}" = "mw"' in message
    assert read(sheet(heading, "10", "4"), map=f'[columns]\n"MW" = ""\n"{heading}" = "mw"').pick("mw") == ["10", "4"]


def test_the_award_is_read_beside_its_bid(read):
    result = read(sheet("Cleared MW", "4", header=HEADER.replace("MW", "Bid MW")))
    assert (result.pick("mw"), result.notes) == (["4"], "this column was not read: Bid MW")
    assert read(sheet("Awarded MW,Bid Type", "4,BUY")).pick("mw") == ["4"]


def test_a_column_of_megawatts_sold_is_harmless_only_if_it_has_been_taken_off(read):
    assert read(sheet("Bought MW,Sold MW", "12,2", "10,")).pick("mw") == ["10", "10"]
    assert "line 2, column Sold" in read.refusal(sheet("Bought,Sold", "10,2"))


def test_money_and_energy_are_not_megawatts(read):
    result = read(sheet("MWh,Mark ($/MW),Book", "4160,3,West"))
    assert (result.pick("mw", "book"), result.notes) == (["10 West"], "these columns were not read: MWh, Mark ($/MW)")


def test_a_second_price_in_a_report_must_agree(read):
    assert "column MW, value '-1010.54773': disagrees with column PRC" in read.refusal(PRICES.replace("GROUP", "PRC"))


def test_the_crr_type_is_known_by_its_cells(read):
    assert (
        read(sheet("X", "", header=HEADER.replace("CRR Type", "Class"), crr_type="MT_TOR")).rows[0]["crr_type"]
        == "MT_TOR"
    )


@pytest.mark.parametrize("heading", ["Auction,Price", "Market Name,Price,Bid Type"])
@pytest.mark.parametrize(
    ("crr_type", "auction"), [("LSE", "-"), ("MT", "-"), ("MT_TOR", "-"), ("Allocated", "-"), ("AUC", "M03")]
)
def test_only_an_auction_crr_is_an_award(read, heading, crr_type, auction):
    cell = "M03,5,Buy" if "Bid" in heading else "M03,5"
    assert read(sheet(heading, cell, crr_type=crr_type)).pick("auction") == [auction]


def test_a_crr_type_that_caiso_does_not_use_is_pointed_out(read):
    assert "the CRR type 'TOR' is none of CAISO's" in read(sheet("Book", "", crr_type="TOR")).notes


def test_a_side_alone_does_not_make_a_crr_of_no_type_an_award(read):
    assert read(sheet("Buy/Sell", "Buy", crr_type="")).pick("auction") == ["-"]


@pytest.mark.parametrize(
    ("written", "first", "last"),
    [
        *((month, "03-01", "03-31") for month in ("Mar-19", "March 2019", "2019-03", "3/2019", "201903", "2019-03-01")),
        *((season, "04-01", "06-30") for season in ("Q2 2019", "2019-Q2", "Q2-19", "2019 Season 2")),
        ("Cal 19", "01-01", "12-31"),
    ],
)
def test_a_period_stands_for_both_dates(read, written, first, last):
    result = read(f"BA,CRR,Source,Sink,MW,TOU,Hedge,Term\n5001,1,A,B,10,ON,OBL,{written}\n")
    assert result.pick("start_date", "end_date") == [f"2019-{first} 2019-{last}"]


def test_a_month_that_a_spreadsheet_took_for_a_day_is_refused(read):
    assert "is not a month" in read.refusal("BA,CRR,Source,Sink,MW,TOU,Hedge,Month\n5001,1,A,B,10,ON,OBL,3/19/2026\n")


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2019-03-01T08:00:00Z", "2019-04-01T07:00:00Z"),
        ("2019-03-01T08:00:00Z", "2019-04-01T06:59:59Z"),
        ("2019-03-01 08:00:00", "2019-04-01 07:00:00"),
        ("2019-03-01 08:00:00", "2019-04-01 06:59:59"),
        ("2019-03-01T00:00:00-08:00", "2019-04-01T00:00:00-07:00"),
        ("2019-03-01T00:00:00-08:00", "2019-03-31T00:00:00-07:00"),
        ("2019-03-01T00:00:00Z", "2019-03-31T00:00:00Z"),
        ("2019-03-01 00:00", "2019-04-01 00:00"),
        ("Mar-19", "Mar-19"),
    ],
)
def test_the_ways_of_ending_with_march(read, start, end):
    assert term(read, start, end) == "2019-03-01 2019-03-31"


def test_a_plain_date_is_a_day_of_the_term_but_the_first_of_a_month_is_doubted(read):
    result = read(f"{HEADER}\n5001,1,A,B,10,ON,OBL,LSE,2019-03-01,2019-04-01\n")
    assert result.rows[0]["end_date"] == "2019-04-01"
    assert "2019-04-01" in result.readings[0].warnings[0]


@pytest.mark.parametrize(
    "total",
    ["5001 Total,,,,20", "Total for 5001,,,,20", ",,,Subtotal,20", "TOTAL ON-PEAK,2,,,20", ",,,,20", "Sum,,,,20"],
)
def test_totals_are_passed_over(read, total):
    result = read(sheet("Book", "", "") + total + ",,,,,,\n")
    assert result.pick("crr_id") == ["1", "2"]
    assert "line 4 holds no data" in result.notes


@pytest.mark.parametrize("row", [",,,,7,,,,,,", "Total Gas,3,A,B,7,ON,OBL,LSE,,,"])
def test_a_row_that_is_no_total_is_not_taken_for_one(read, row):
    assert "line 4" in read.refusal(sheet("Book", "", "") + row + "\n")


def test_ba_gives_the_ba_of_any_file_that_names_none(read):
    cmri = "Start Date,End Date,Constraint,CRR ID,Hedge Type,Notional Revenue,Offset Revenue\n"
    cmri += "2019-03-04 01:00,2019-03-04 02:00,L,1,OBL,5,-1\n"
    for table in (cmri, "trade_date,MeasuredDemand\n2019-03-04,5\n2019-03-05,6\n"):
        assert read.refusal(table).count("--ba 5001") == 1
        assert set(read(table, ba="7002").pick("ba_id")) == {"7002"}
    assert read(sheet("Book", "").replace("5001", ""), ba="7002").pick("ba_id") == ["7002"]
    assert "line 3, column BA: is empty" in read.refusal(sheet("Book", "", "").replace("5001,2", ",2"), ba="7002")
    named = read(sheet("Book", ""), ba="7002")
    assert named.pick("ba_id") == ["5001"]
    assert "was not given BA 7002" in named.notes
