"""Holdings, auction results, the public inventory and the node-to-tie list."""

from support.reading import HOLDINGS, oasis_xml

RESULTS = """\
Bid ID,CRR ID,Source,Sink,Awarded MW,TOU,Bid Type,Portfolio,Start Date,End Date,CRR Type,Hedge Type,ClearingPrice
1,77,A,B,30,ON,BUY,Main,03/01/2019,03/31/2019,AUC,OBLIGATION,"$1,250.50"
2,,A,C,0,ON,BUY,Main,03/01/2019,03/31/2019,AUC,OBLIGATION,
3,77,A,B,5,ON,SELL,Main,03/01/2019,03/31/2019,AUC,OBLIGATION,1250.5
4,77,A,B,5,ON,SELL,Main,03/01/2019,03/31/2019,AUC,OBLIGATION,1250.5
"""
HOLDER = '[constants]\nba_id = 5001\nauction = "M03"'


def test_holdings(read):
    result = read(HOLDINGS)
    assert result.readings[0].kind == "holdings"
    assert result.pick(*HOLDINGS.splitlines()[0].split(",")) == [
        row.replace(",", " ") for row in HOLDINGS.splitlines()[1:]
    ]


def test_a_term_cannot_end_before_it_starts(read):
    message = read.refusal(HOLDINGS.replace("2019-03-31", "2019-02-28"))
    assert message == "file.csv, line 2, column end_date, value '2019-02-28': is before the start, 2019-03-01"


def test_an_open_end_is_a_date_that_has_a_next_day(read):
    assert read(HOLDINGS.replace("2019-03-31", "12/31/9999")).rows[0]["end_date"] == "9998-12-31"


def test_a_sale_in_an_auction_does_not_take_the_id_of_the_crr_sold(read):
    result = read("""\
ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price,CRR Category
5001,7,A,B,10,ON,OBL,AUC,2019-01-01,2019-03-31,S01,(12.50),PTP
5001,7,A,B,-4,ON,OBL,AUC,2019-03-01,2019-03-31,M03,,PTP
5001,7,A,B,-4,ON,OBL,AUC,2019-03-01,2019-03-31,M03,,PTP
5001,8,A,B,-1,ON,OBL,LSE,2019-03-01,2019-03-31,,,PTP
""")
    assert result.pick("crr_id", "mw", "price") == ["7 10 -12.50", "7-SALE-M03 -4 -", "7-SALE-M03 -4 -", "8 -1 -"]


def test_auction_results_keep_what_cleared_and_make_sales_negative(read):
    result = read(RESULTS, map=HOLDER)
    assert result.pick("ba_id", "crr_id", "mw", "auction", "price", "start_date") == [
        "5001 77 30 M03 1250.50 2019-03-01",
        "5001 77-SALE-M03 -5 M03 1250.5 2019-03-01",
        "5001 77-SALE-M03-2 -5 M03 1250.5 2019-03-01",
    ]
    assert "did not clear were passed over: 1" in result.notes


def test_an_unnamed_auction_is_named_after_its_term(read):
    assert read(RESULTS, map="[constants]\nba_id = 5001").rows[0]["auction"] == "2019-03-01..2019-03-31"


def test_auction_results_need_a_holder(read):
    assert "--ba 5001" in read.refusal(RESULTS)


def test_an_award_needs_both_its_id_and_its_megawatts(read):
    assert "line 3, column CRR ID: is empty" in read.refusal(RESULTS.replace("C,0", "C,9"), map=HOLDER)
    assert "line 2, column Awarded MW: the number is missing" in read.refusal(RESULTS.replace("B,30", "B,"), map=HOLDER)


def test_only_an_inventorys_auction_markets_are_charged(read):
    result = read("""\
MARKET_NAME,TIME_OF_USE,INVENTORY_DATE,SOURCE,SINK,START_DATE,END_DATE,CRR_ID,CRR_TYPE,OWNER_NAME,MW,CRR_OPTION
AUC_MN_2019_M03,ON,2019-02-20T00:00:00,A,B,2019-03-01T00:00:00,2019-03-31T23:59:59,11,AUC,ACME,2.5,NO
ALLOC_MN_2019_M03,OFF,2019-02-20T00:00:00,A,B,2019-03-01T00:00:00,2019-03-31T23:59:59,12,LSE,CITY,7,YES
""")
    assert result.pick("ba_id", "crr_id", "mw", "time_of_use", "hedge_type", "end_date", "auction") == [
        "ACME 11 2.5 ON OBL 2019-03-31 AUC_MN_2019_M03",
        "CITY 12 7 OFF OPT 2019-03-31 -",
    ]


def test_an_inventory_with_a_column_for_each_time_of_use(read):
    result = read("""\
INVENTORY_DATE_TIME,RESOURCE_NAME,SOURCE,SINK,OPTION,STATUS_TYPE,START_DATE_TIME,END_DATE_TIME,ON_MW,OFF_MW
2019-02-20,ACME,A,B,NO,LSE,2019-03-01,2019-03-31,3,4
2019-02-20,ACME,A,C,NO,LSE,2019-03-01,2019-03-31,0,5
""")
    assert result.pick("sink", "time_of_use", "mw") == ["B ON 3", "B OFF 4", "C OFF 5"]
    assert len(set(result.pick("crr_id"))) == 3


def test_inventory_crrs_with_no_id_get_the_same_ones_each_time(read):
    crr = {
        "DATA_ITEM": "ON_MW",
        "RESOURCE_NAME": "ACME",
        "SOURCE": "A",
        "SINK": "B",
        "OPTION": "NO",
        "STATUS_TYPE": "LSE",
        "START_DATE_TIME": "2019-03-01T08:00:00-00:00",
        "END_DATE_TIME": "2019-04-01T06:59:59-00:00",
    }
    rows = [crr | {"INVENTORY_DATE_TIME": day, "VALUE": mw} for day in ("2019-02-20", "2019-02-21") for mw in (3, 4)]
    result = read(oasis_xml("CRR_INVENTORY", rows))
    assert result.pick("ba_id", "time_of_use", "start_date", "end_date") == ["ACME ON 2019-03-01 2019-03-31"] * 4
    first, second, *again = result.pick("crr_id")
    assert first != second
    assert again == [first, second]


def test_the_node_to_tie_list(read):
    result = read("APNode,Tie Name,start_date\nNODE_A,TIE_1,2019-03-01\nNODE_B,,\nNODE_C,TIE_2,\n")
    assert result.pick("table", "node", "tie", "start_date", "end_date") == [
        "node_tie NODE_A TIE_1 2019-03-01 9998-12-31",
        "node_tie NODE_C TIE_2 2009-04-01 9998-12-31",
    ]


def test_sp_tie_prices_that_lack_a_column_do_not_pass_for_the_list(read):
    message = read.refusal("OPR_DT,OPR_HR,NODE,TIE,LMP_TYPE,PRC\n2019-03-25,8,A,T,MCC,1\n")
    assert "looks like OASIS prices, but has no column for market_run_id" in message


def sheet(*rows):
    """Each row is a CRR type and a side."""
    lines = (f"5001,{n},A,B,10,ON,OBL,2019-03,M03,100,{row}" for n, row in enumerate(rows, 1))
    return "\n".join(["BA,CRR #,Source,Sink,MW,TOU,Hedge,Month,Auction,Price,CRR Type,Buy/Sell", *lines])


def test_all_of_caisos_types_but_auc_are_allocations_and_need_no_side(read):
    allocated = "LSE,", "OBAALSE,", "MT,n/a", "LSE_LMT,-", "lmt cnt,", "LSE_THCNT,Allocated", "MT_TOR,", ",Allocation"
    result = read(sheet("AUC,Buy", *allocated))
    assert result.pick("mw", "auction") == ["10 M03", *["10 -"] * 8]
    assert "none of CAISO's" not in result.notes


def test_any_other_row_needs_its_side(read):
    for row in ("AUC,", ",", "AUC,Allocation"):
        assert "line 3, column Buy/Sell" in read.refusal(sheet("AUC,Buy", row))
