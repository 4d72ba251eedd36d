"""Each OASIS report, on made-up rows."""

from datetime import UTC, datetime

import pytest

from support.reading import PRICES, delimited, oasis_xml, zipped

TIMES = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL"
HOUR = "2019-03-25T14:00:00-00:00,2019-03-25T15:00:00-00:00,2019-03-25,8,0"
QUARTER = "2019-03-25T14:30:00-00:00,2019-03-25T14:45:00-00:00,2019-03-25,08,3"
FIVE = "2019-03-25T14:35:00-00:00,2019-03-25T14:40:00-00:00,2019-03-25,08,8"
WHEN = ("determinant", "trade_date", "trade_hour", "trade_interval")


def report(columns, *rows):
    return "\n".join([f"{TIMES},{columns}", *rows, ""])


def price(times, run, column="MW"):
    return report(f"NODE,MARKET_RUN_ID,LMP_TYPE,{column}", f"{times},A,{run},MCC,-1.5")


def element(times, **others):
    start, end, day, hour, _ = times.split(",")
    return {"OPR_DATE": day, "INTERVAL_NUM": hour, "INTERVAL_START_GMT": start, "INTERVAL_END_GMT": end} | others


def test_day_ahead_prices_across_the_long_day(read):
    assert read(PRICES).pick("table", "determinant", "trade_date", "trade_hour", "node", "value") == [
        "da_price DAMCC 2019-11-03 2 NODE_A -1010.54773",
        "da_price DAMCC 2019-11-03 25 NODE_A 1.25",
        "da_price DALMP 2019-11-13 24 PEÑA B 0",
    ]


@pytest.mark.parametrize(
    ("times", "run", "column", "name", "kind", "row"),
    [
        (HOUR, "DAM", "MW", "PRC_LMP", "da_price", "DAMCC 2019-03-25 8 - -1.5"),
        (QUARTER, "RTPD", "PRC", "PRC_RTPD_LMP", "fmm_price", "FMMMCC 2019-03-25 8 3 -1.5"),
        (FIVE, "RTM", "MW", "PRC_INTVL_LMP", "rtd_price", "RTDMCC 2019-03-25 8 8 -1.5"),
        (FIVE, "RTM", "VALUE", "PRC_INTVL_LMP", "rtd_price", "RTDMCC 2019-03-25 8 8 -1.5"),
    ],
)
def test_each_market_as_csv_and_xml(read, times, run, column, name, kind, row):
    xml = oasis_xml(name, [element(times, DATA_ITEM="LMP_CONG_PRC", RESOURCE_NAME="A", VALUE="-1.5")], run)
    for result in (read(price(times, run, column)), read(xml)):
        assert (result.readings[0].kind, result.pick(*WHEN, "value")) == (kind, [row])


def test_sp_tie_prices_keep_their_tie_and_are_a_kind_of_their_own(read):
    csv = report("NODE,TIE,MARKET_RUN_ID,LMP_TYPE,PRC", f"{HOUR},A,T1,DAM,MCC,2")
    row = element(HOUR, DATA_ITEM="LMP_CONG_PRC", RESOURCE_NAME="A", VALUE="2")
    for result in (read(csv), read(oasis_xml("PRC_SPTIE_LMP", [row | {"TIE": "T1"}]))):
        assert (result.readings[0].kind, result.pick("node", "tie", "value")) == ("da_price_sp_tie", ["A T1 2"])
    assert "line 5, column TIE: is empty" in read.refusal(oasis_xml("PRC_SPTIE_LMP", [row]))


@pytest.mark.parametrize(("times", "run"), [(QUARTER, "HASP"), (HOUR, "RUC")])
def test_hasp_and_ruc_are_never_taken_for_a_settled_market(read, times, run):
    assert read.refusal(price(times, run)).startswith(f"file.csv, line 2: not loaded: {run} results")
    mixed = read(price(times, run) + f"{HOUR},B,DAM,MCC,3\n")
    assert mixed.pick("node") == ["B"]
    assert f"1 rows were passed over: {run}" in mixed.notes


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (price(HOUR, "XYZ"), "column MARKET_RUN_ID, value 'XYZ': is not a market run"),
        (price(HOUR.replace(",8,", ",9,"), "DAM"), "column OPR_HR, value '9': does not agree with the GMT start"),
        (price(HOUR.replace(",2019-03-25,", ",2019-03-24,"), "DAM"), "column OPR_DT, value '2019-03-24': does not"),
        (price(QUARTER[:-1] + "2", "RTPD"), "column OPR_INTERVAL, value '2': does not agree"),
        (price(QUARTER, "RTM"), "is not 5 minutes after the start"),
        (price(FIVE, "RTPD"), "is not the start of a 15-minute interval"),
        (price(HOUR, "DAM").replace("-1.5", ""), "column MW: the number is missing"),
        (PRICES.replace(",25,", ",3,"), "line 3, column OPR_HR, value '3': does not agree"),
    ],
)
def test_a_price_row_that_contradicts_itself_is_refused(read, text, fault):
    assert fault in read.refusal(text)


def test_real_time_rows_may_number_the_long_day_in_order(read):
    times = "2019-11-03T09:15:00-00:00,2019-11-03T09:30:00-00:00,2019-11-03,{},2"
    assert {read(price(times.format(hour), "RTPD")).pick("trade_hour")[0] for hour in (25, 3)} == {"25"}


def test_prices_whose_gmt_columns_were_deleted(read):
    result = read("OPR_DT,OPR_HR,OPR_INTERVAL,NODE,MARKET_RUN_ID,LMP_TYPE,PRC\n3/25/2019,8,3,A,RTPD,MCC,1\n")
    assert result.pick(*WHEN) == ["FMMMCC 2019-03-25 8 3"]
    assert "no GMT start time" in result.notes


def test_every_member_of_a_group_zip_is_read_and_dated_by_its_name(read):
    name = "20190325_20190325_PRC_LMP_DAM_{}_20190401_05_00_00_v12.csv"
    result = read(zipped({name.format(part): price(HOUR, "DAM").replace("MCC", part) for part in ("LMP", "MCC")}))
    assert result.pick("determinant") == ["DALMP", "DAMCC"]
    assert {reading.published_at for reading in result.readings} == {datetime(2019, 4, 1, 12, tzinfo=UTC)}


def test_nomogram_shadow_prices_keep_their_sign_and_spelling(read):
    columns = "MARKET_RUN_ID,NOMOGRAM_ID,CONSTRAINT_CAUSE,PRC"
    row = element(HOUR, RESOURCE_NAME="N  1_NG", CONSTRAINT_CAUSE="Base Case", VALUE="-3")
    xml = read(oasis_xml("PRC_NOMOGRAM", [row]))
    assert xml.readings[0].published_at == datetime(2019, 4, 1, 12, tzinfo=UTC)
    for result in (read(report(columns, f"{HOUR},DAM,N  1_NG,Base Case,-3")), xml):
        assert result.pick(*WHEN, "constraint_id", "contingency_id", "value") == [
            "DAShadowPrice 2019-03-25 8 - N  1_NG Base Case -3"
        ]
    for run in ("RTM", "RTPD"):
        assert read(report(columns, f"{QUARTER},{run},N,C,4")).pick(*WHEN) == ["FMMShadowPrice 2019-03-25 8 3"]
    assert "five-minute shadow prices" in read.refusal(report(columns, f"{FIVE},RTM,N,C,4"))


def test_a_zero_for_the_other_direction_does_not_contradict_an_interties_shadow_price(read):
    rows = [
        f"{HOUR},DAM,{tie},{way},Base Case,{mu}" for tie, way, mu in [("T1", "E", 0), ("T1", "I", -7), ("T2", "I", 0)]
    ]
    result = read(report("MARKET_RUN_ID,TI_ID,TI_DIRECTION,CONSTRAINT_CAUSE,MW", *rows))
    assert result.of("constraint").pick("constraint_id", "value") == ["T1 -7", "T2 0"]
    assert result.of("intertie").pick("constraint_id", "direction", "value")[::2] == ["T1 E 0", "T1 I -7", "T2 I 0"]
    assert result.readings[0].kind == "da_intertie_shadow_price"


@pytest.mark.parametrize(("times", "run", "market"), [(HOUR, "DAM", "DA"), (QUARTER, "RTM", "FMM")])
def test_an_interties_two_prices_are_both_kept_and_neither_is_its_price(read, times, run, market):
    given = [("T1", "I", -3), ("T2", "I", -5), ("T1", "I", -7), ("T2", "I", "-5.0"), ("T3", "I", 0), ("T3", "I", -1)]
    rows = [f"{times},{run},{tie},{way},Base Case,{mu}" for tie, way, mu in given]
    result = read(report("MARKET_RUN_ID,TI_ID,TI_DIRECTION,CONSTRAINT_CAUSE,MW", *rows))
    assert result.of("intertie").pick("value") == ["-7", "-3", "-5", "-5", "-1", "0"]
    stored = result.of("constraint").pick("determinant", "constraint_id", "segment", "value")
    assert [row.removeprefix(market) for row in stored] == [
        "ConflictingShadowPrice T1 2 -3",
        "ShadowPrice T2 - -5",
        "ConflictingShadowPrice T1 1 -7",
        "ShadowPrice T2 - -5.0",
        "ConflictingShadowPrice T3 2 0",
        "ConflictingShadowPrice T3 1 -1",
    ]
    assert "more than one price: 2" in result.notes


def test_hourly_lap_prices(read):
    rows = [
        element(HOUR, DATA_ITEM=item, RESOURCE_NAME="DLAP", VALUE=n)
        for n, item in enumerate(["LMP_PRC", "LMP_CONG_PRC"], 3)
    ]
    csv = delimited([list(rows[0]), *(row.values() for row in rows)])
    like_other_prices = report("NODE,MARKET_RUN_ID,LMP_TYPE,MW", f"{HOUR},DLAP,RTM,MCC,4")
    for content in (csv, oasis_xml("PRC_RTM_LAP", rows, "RTM"), like_other_prices):
        found = read(content).pick(*WHEN, "apnode", "apnode_type", "baa_id", "value")
        assert found == ["HourlyRTMLAPMCCPrice 2019-03-25 8 - DLAP - - 4"]
    assert "is not 60 minutes after the start" in read.refusal(csv.replace("15:00", "14:05"))
    assert "is not a market run of this report" in read.refusal(oasis_xml("PRC_RTM_LAP", rows, "DAM"))


def test_only_day_ahead_otc_and_ttc_are_taken_from_transmission_usage(read):
    items = [("DAM", "OTC_MW", 80), ("DAM", "TTC_MW", 100), ("DAM", "ATC_MW", 5), ("HASP", "OTC_MW", 70)]
    columns = "TI_ID,TI_DIRECTION,TI_CONSTRAINT_ID,TR_TYPE,MARKET_RUN_ID,XML_DATA_ITEM,MW"
    csv = report(columns, *(f"{HOUR},T1_ITC,I,T1_ITC,RATING,{run},{item},{mw}" for run, item, mw in items))
    rows = [element(HOUR, RESOURCE_NAME="T1_ITC", DIRECTION="I", DATA_ITEM=item, VALUE=mw) for _, item, mw in items[:3]]
    for result in (read(csv), read(oasis_xml("TRNS_USAGE", rows))):
        assert result.pick("determinant", "constraint_id", "direction", "value") == [
            "OTC T1_ITC I 80",
            "TTC T1_ITC I 100",
        ]
    assert "no OTC_MW or TTC_MW rows" in read.refusal(oasis_xml("TRNS_USAGE", rows[2:]))


def test_an_interface_with_one_constraint_has_its_capacity(read):
    rows = [f"{HOUR},DAM,I,OTC_MW,{names}" for names in ("ONE,C1,10", "TWO,C2,20", "TWO,C3,30")]
    result = read(report("MARKET_RUN_ID,TI_DIRECTION,XML_DATA_ITEM,TI_ID,TI_CONSTRAINT_ID,MW", *rows))
    assert result.pick("constraint_id", "value") == ["C1 10", "ONE 10", "C2 20", "C3 30"]


@pytest.mark.parametrize(("flag", "value"), [("ON", 1), ("OFF", 0)])
def test_the_peak_calendar(read, flag, value):
    for text in (report("PEAK_FLAG", f"{HOUR},{flag}"), oasis_xml("ATL_PEAK_ON_OFF", [element(HOUR, VALUE=flag)])):
        assert read(text).pick(*WHEN, "value") == [f"CRRHourlyTOU 2019-03-25 8 - {value}"]


def test_auction_prices_are_dated_the_first_day_of_their_term(read):
    csv = (
        "MARKET_NAME,MARKET_TERM,TIME_OF_USE,START_DATE,END_DATE,APNODE_ID,APNODE_ID_PRICE\n"
        "AUC_S02,Seasonal,OFF,2019-04-01T00:00:00,2019-06-30T23:59:59,A,-12.5\n"
    )
    term = {"START_DATE_TIME": "2019-04-01T07:00:00-00:00", "END_DATE_TIME": "2019-07-01T06:59:59-00:00"}
    row = {"DATA_ITEM": "LT_OFF_PRC", "CRR_MARKET_NAME": "AUC_S02", "REASON": "Seasonal", "RESOURCE_NAME": "A"}
    for result in (read(csv), read(oasis_xml("CRR_CLEARING", [row | term | {"VALUE": "-12.5"}]))):
        assert result.pick("auction", "market_term", "time_of_use", "trade_date", "term_end", "node", "value") == [
            "AUC_S02 Seasonal OFF 2019-04-01 2019-06-30 A -12.5"
        ]


def test_an_error_reply_is_refused_with_its_own_text(read):
    reply = (
        '<m:OASISReport xmlns:m="urn:oasis"><m:RTO>\n<m:ERROR><m:ERR_CODE>1000</m:ERR_CODE>'
        "<m:ERR_DESC>Nothing found</m:ERR_DESC></m:ERROR></m:RTO></m:OASISReport>"
    )
    message = read.refusal(zipped({"prices.xml": reply}), "a.zip")
    assert message == "a.zip!prices.xml, line 2: this is OASIS's error reply, not data: 1000: Nothing found"


def test_xml_that_is_no_report_of_ours(read):
    assert "'SLD_FCST' is not one that settlement uses" in read.refusal(oasis_xml("SLD_FCST", [{"VALUE": 1}]))
    assert "has no rows" in read.refusal(oasis_xml("PRC_LMP", []))
    assert "not an OASIS report" in read.refusal("<feed><a>1</a></feed>")


def test_xml_is_read_in_utf_16_and_refused_when_cut_short(read):
    xml = oasis_xml("PRC_LMP", [element(HOUR, DATA_ITEM="LMP_PRC", RESOURCE_NAME="A", VALUE=n) for n in (1, 2)])
    assert read(xml.encode("utf-16")).pick("line", "value") == ["5 1", "14 2"]
    assert "line 22: the XML is damaged or cut short" in read.refusal(xml[: xml.rindex("</REPORT_DATA>")])
