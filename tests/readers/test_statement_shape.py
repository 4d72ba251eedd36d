"""Determinant files in the shape of a statement, as CSV."""

import tomllib

import pytest

from caiso_settle.common.errors import UserError

DAY, LONG_DAY, SHORT_DAY = "2019-03-25", "2019-11-03", "2019-03-10"
COLUMNS = "name,trade_date,ba_id,attr1,attr2,attr3,interval,value\n"
MAP = """\
[determinants]
PRICE_5 = "RTDMCC"
PRICE_15 = "FMMMCC"
"PRICE_60@PRICE" = "DAMCC"

[attributes."*"]
1 = "node"

[attributes.BA_DAY_CRR_NOTIONAL_AMT]
1 = "constraint_id"
2 = "hedge_type"
3 = "crr_id"

[attributes.BADailyCRROffsetRevenue]
1 = "crr_id"
2 = "constraint_id"
3 = "hedge_type"

[values.hedge_type]
O = "OPT"
"""


def price(name, day, number):
    return f"{COLUMNS}{name}@PRICE,{day},5001,A,,,{number},1\n"


def test_a_position_means_what_the_map_says_for_that_determinant(read):
    text = f"""{COLUMNS}\
BA_DAY_CRR_NOTIONAL_AMT@AMOUNT,{DAY},5001,L1,o,71,1,100
BADailyCRROffsetRevenue@AMOUNT,{DAY},5001,72,L2,OBL,1,-60
"""
    assert read(text, map=MAP).pick("determinant", "ba_id", "crr_id", "hedge_type", "constraint_id", "value") == [
        "BADailyCRRNotionalValue 5001 71 OPT L1 100",
        "BADailyCRROffsetRevenue 5001 72 OBL L2 -60",
    ]


@pytest.mark.parametrize(
    ("name", "day", "number", "stored"),
    [
        ("PRICE_5", DAY, 1, "1 1"),
        ("PRICE_5", DAY, 209, "18 5"),
        ("PRICE_5", DAY, 288, "24 12"),
        ("PRICE_15", DAY, 70, "18 2"),
        ("PRICE_60", DAY, 18, "18 -"),
        ("PRICE_5", LONG_DAY, 24, "2 12"),
        ("PRICE_5", LONG_DAY, 25, "25 1"),
        ("PRICE_5", LONG_DAY, 37, "3 1"),
        ("PRICE_5", LONG_DAY, 300, "24 12"),
        ("PRICE_15", LONG_DAY, 12, "25 4"),
        ("PRICE_15", LONG_DAY, 100, "24 4"),
        ("PRICE_60", LONG_DAY, 3, "25 -"),
        ("PRICE_60", LONG_DAY, 25, "24 -"),
        ("PRICE_5", SHORT_DAY, 25, "4 1"),
        ("PRICE_15", SHORT_DAY, 92, "24 4"),
        ("PRICE_60", SHORT_DAY, 3, "4 -"),
    ],
)
def test_intervals_run_through_the_day_in_time_order(read, name, day, number, stored):
    assert read(price(name, day, number), map=MAP).pick("trade_hour", "trade_interval", "node") == [f"{stored} A"]


@pytest.mark.parametrize(
    ("name", "day", "number", "most"),
    [("PRICE_5", DAY, 289, 288), ("PRICE_5", DAY, 0, 288), ("PRICE_15", SHORT_DAY, 93, 92), ("PRICE_60", DAY, 25, 24)],
)
def test_an_interval_that_the_day_lacks_is_refused(read, name, day, number, most):
    assert f"column interval, value '{number}': must be 1 to {most}" in read.refusal(price(name, day, number), map=MAP)


def test_a_file_with_named_keys_has_its_intervals_through_the_day_only_if_the_map_says(read):
    text = f"name,trade_date,node,interval,value\nRTDMCC,{DAY},A,5,1\n"
    assert "trade_hour: is needed" in read.refusal(text)
    assert read(text, map='[format]\nintervals = "day"').pick("trade_hour", "trade_interval") == ["1 5"]


def test_an_hour_beside_such_an_interval_must_agree_with_it(read):
    text = f"name,trade_date,node,hour,interval,value\nDAMCC,{DAY},A,7,0,1\nRTDMCC,{DAY},A,{{}},209,1\n"
    through = '[format]\nintervals = "day"'
    assert read(text.format(18), map=through).pick("trade_hour", "trade_interval") == ["7 -", "18 5"]
    assert "falls in hour 18" in read.refusal(text.format(17), map=through)
    assert 'intervals = "day"' in read.refusal(text.format(18))


def test_a_count_of_intervals_shows_a_name_that_is_mapped_to_the_wrong_length(read):
    text = f"name,trade_date,attr1,interval_count,interval,value\nPRICE_5,{DAY},A,{{}},18,1\n"
    assert read(text.format(288), map=MAP).pick("trade_hour") == ["2"]
    assert "is not a day's intervals for a five-minute determinant" in read.refusal(text.format(24), map=MAP)


@pytest.mark.parametrize("day", ["2019-03-01", "2019-03-31"])
def test_a_monthly_value_is_matched_by_its_month(read, day):
    text = f"Trade Date: 2019-03-31\n{COLUMNS}BAMonthlyCRRMakeWholeAmount@AMOUNT,{day},5001,,,,1,-7\n"
    result = read(text, statement="T+9B")
    assert (result.pick("table", "trade_date", "value"), result.notes) == (["published_month 2019-03-01 -7"], "")


def test_a_quantity_does_not_pass_for_the_amount_of_the_same_stem(read):
    text = f"{COLUMNS}BADailyCRRTotalSettlementAmount@AMOUNT,{DAY},5001,,,,1,5\n"
    text += f"BADailyCRRTotalSettlementAmount@QUANTITY,{DAY},5001,,,,1,9\n"
    line = '"BADailyCRRTotalSettlementAmount@QUANTITY" = ""'
    assert line in read.refusal(text)
    result = read(text, map=f"[determinants]\n{line}", statement="T+9B")
    assert (result.pick("value"), result.notes) == (["5"], "rows left out, as the map says: 1")


@pytest.mark.parametrize(
    "header",
    [
        f"BA Number,5001\nTrade Date,{DAY}\nFile Type,DETERMINANTS\nRun Description,Initial T+9B\n",
        f"BA Number: 5001\nTrade Date: {DAY}\nFile Type: DETERMINANTS\nRun Description = Initial t + 9b\n",
        f"BA Number:,5001,Trade Date:,{DAY}\nFile Type,DETERMINANTS,Run Description,INITIAL_T+9B\n",
        f"BA_NUMBER,FILE_TYPE,RUN_DESCRIPTION,TRADE_DATE\n5001,DETERMINANTS,Initial T+9B,{DAY}\n",
    ],
)
def test_the_header_gives_the_ba_the_date_and_the_label(read, header):
    result = read(f"{header}name,attr1,attr2,attr3,interval,value\nBA_DAY_CRR_NOTIONAL_AMT,L1,OBL,7,1,5\n", map=MAP)
    assert (result.pick("ba_id", "trade_date"), result.readings[0].statement_label) == ([f"5001 {DAY}"], "T+9B")
    assert result.notes.upper().replace("_", " ") == "NOT READ, IN THE HEADER: 'FILE TYPE: DETERMINANTS'"


def test_a_rows_own_ba_comes_before_the_headers_and_that_before_the_option(read):
    text = f"BA,5001\nname,trade_date,attr1,value\nMeasuredDemand,{DAY},5002,1\nMeasuredDemand,{DAY},,2\n"
    result = read(text, map='[attributes.MeasuredDemand]\n1 = "ba_id"', ba="9")
    assert result.pick("ba_id", "value") == ["5002 1", "5001 2"]
    assert "--ba was not used" in result.notes
    assert read(text.partition("\n")[2].replace("5002", ""), ba="9").pick("ba_id") == ["9", "9"]


@pytest.mark.parametrize("header", ["Trade Date: {}", "Trade Date,{}", "BA,Trade Date\n5001,{}"])
def test_a_second_statement_does_not_take_the_first_ones_header(read, header):
    text = f"{header}\nname,attr1,interval,value\nDAMCC,A,1,5\n"
    first = text.format(DAY)
    assert read.error(first + text.format("2019-03-26"), map=MAP).rows[0].line == first.count("\n") + 1


def test_a_statement_with_no_date_is_refused(read):
    assert "no column or header gives the trade date" in read.refusal("name,attr1,value\nMeasuredDemand,,1\n")


def test_an_attribute_that_nothing_explains_is_refused_with_a_starter_map(read):
    text = f"{COLUMNS}BA_DAY_CRR_NOTIONAL_AMT,{DAY},5001,L1,OBL,,1,5\nBA_DAY_CRR_OFFSET_REV@AMOUNT,{DAY},5001,,,,1,5\n"
    message = read.refusal(text)
    starter = message[message.index("[attributes") :]
    assert "# 1 = \"\"  # such as 'L1'" in starter
    assert '# "BA_DAY_CRR_OFFSET_REV@AMOUNT" = "BADailyCRROffsetRevenue"' in starter
    assert tomllib.loads(starter) == {"attributes": {"BA_DAY_CRR_NOTIONAL_AMT": {}}, "determinants": {}}
    finished = starter.replace('# 1 = ""', '1 = "constraint_id"').replace('# 2 = ""', '2 = "hedge_type"')
    assert read(text, map=finished).pick("constraint_id", "hedge_type") == ["L1 OBL"]


def test_an_attribute_that_can_be_no_key_still_tells_rows_apart(read):
    result = read(f"{COLUMNS}MeasuredDemand,{DAY},5001,North,,,,1\nMeasuredDemand,{DAY},5001,South,,,,1\n")
    assert result.pick("extra") == ["attr1=North", "attr1=South"]
    assert "attributes of MeasuredDemand that are not its keys, and not stored: 1" in result.notes


def test_a_line_for_every_determinant_does_not_explain_one_that_has_no_such_key(read):
    text = f"{COLUMNS}DAShadowPrice,{DAY},,L1,,,8,1\n"
    assert '[attributes."DAShadowPrice"]  # its keys: constraint_id, contingency_id' in read.refusal(text, map=MAP)


def test_a_map_that_contradicts_an_attributes_name_raises_a_doubt(read):
    result = read(f"name,date,attr1,attr1_name,interval,value\nDAMCC,{DAY},A,TIE,8,1\n", map=MAP)
    assert result.pick("node") == ["A"]
    assert "calls attribute 1 of DAMCC 'TIE', but the map makes it node" in result.readings[0].warnings[0]


def test_a_statement_with_no_label_is_told_so(read):
    assert "has no label" in read(price("PRICE_5", DAY, 1), map=MAP).notes


def test_two_attributes_cannot_be_one_key(read):
    file_map = '[attributes.DAMCC]\n1 = "node"\n2 = "node"'
    assert "is node for DAMCC, and so is attr1" in read.refusal(f"{COLUMNS}DAMCC,{DAY},,A,B,,1,1\n", map=file_map)


def test_a_map_that_makes_one_attribute_a_column_reads_the_others_as_columns(read):
    text = f"name,trade_date,hour,ATTR_1,ATTR_2,value\nDAShadowPrice,{DAY},8,L1,x,1\n"
    result = read(text, map='[columns]\nATTR_1 = "constraint_id"')
    assert result.pick("trade_hour", "constraint_id", "extra") == ["8 L1 ATTR_2=x"]
    assert "not read: ATTR_2" in result.notes


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("BA_DAY_CRR_OFFSET_REV@AMOUNT", "BADailyCRROffsetRevenue"),
        ("BA_DAY_CRR_TOT_STLMT@AMOUNT", "BADailyCRRTotalSettlementAmount"),
        ("BA_MTH_CRR_MAKE_WHOLE@AMOUNT", "BAMonthlyCRRMakeWholeAmount"),
        ("HRLY_RTM_LAP_MCC@PRICE", "HourlyRTMLAPMCCPrice"),
        ("CONTRACT_BILL_SC@FLAG", "ContractBillingSCFactor"),
        ("BA_HRLY_DA_CONG_REGUP@AMOUNT", "BAHourlyDACongestionRegUpAmount"),
        ("BADailyCRRClawbackRev", "BADailyCRRClawbackRevenue"),
        ("GMC_METER_FEE@AMOUNT", ""),
    ],
)
def test_an_unknown_name_is_given_our_likeliest(read, theirs, ours):
    assert read(f"{COLUMNS}{theirs},{DAY},5001,,,,1,5\n").readings[0].suggestions == {theirs: ours}


def test_a_map_can_leave_out_every_unknown_name(read):
    text = f"{COLUMNS}OTHER@AMOUNT,{DAY},5001,,,,1,5\nMeasuredDemand,{DAY},5001,,,,1,6\n"
    result = read(text, map='[determinants]\n"*" = ""')
    assert (result.pick("value"), result.readings[0].unknown) == (["6"], {})


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('[attributes.X]\n1 = "trade_hour"', "not a key that an attribute can be"),
        ('[attributes]\n1 = "node"', "must be a section"),
        ('[determinants]\n"*" = "DAMCC"', 'it can only be ""'),
        ('[xml]\nrow = "Point"', r"\[xml\] cannot have row"),
        ('label = "T+9B"', r"go under \[constants\]"),
        ('[constants]\npublished_date = "soon"', "must be a date"),
    ],
)
def test_a_faulty_map_is_refused(read, text, fault):
    with pytest.raises(UserError, match=fault):
        read(price("PRICE_5", DAY, 1), map=text)
