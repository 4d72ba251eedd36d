"""Long and wide determinant files."""

import pytest

from support.reading import DETERMINANTS

HOURLY = "bill_determinant_name,trade_date,trade_hour,constraint_id,value\n"


def test_each_row_of_a_long_file_goes_to_its_determinants_table(read):
    assert read(DETERMINANTS).pick("line", "table", "determinant", "trade_date", "trade_hour", "crr_id", "value") == [
        "2 crr_constraint_day BADailyCRRNotionalValue 2019-03-25 - 1031 1234.5",
        "3 crr_constraint_day BADailyCRROffsetRevenue 2019-03-04 - 1032 -30250.125",
        "4 constraint_hour DAShadowPrice 2019-03-25 8 - 12.345",
    ]


def test_a_wide_file_gives_the_long_files_rows(read):
    wide = """\
Trade Date,hour,ba_id,crr_id,hedge_type,constraint_id,BA_DAY_CRR_NOTIONAL_AMT,badailycrroffsetrevenue,DAShadowPrice
2019-03-25,,5001,1031,OBL,LÍNEA 1,1234.5,,
2019-03-04,,5001,1032,OPT,L2,,-30250.125,
2019-03-25,8,,,,L2,,,12.345
"""
    assert read(wide).content == read(DETERMINANTS).content


def test_unknown_names_are_counted_and_their_rows_not_checked(read):
    result = read(DETERMINANTS + "SOME_OTHER_AMT,2019-03-25,99,,,?,,text\n" * 2)
    assert (len(result.rows), result.readings[0].unknown) == (3, {"SOME_OTHER_AMT": 2})


def test_an_unknown_wide_column_of_numbers_is_an_unknown_determinant(read):
    result = read("trade_date,ba_id,MeasuredDemand,OtherQty,meter_no\n2019-03-25,5001,10,7,1\n")
    assert (result.pick("value", "extra"), result.readings[0].unknown) == (["10 meter_no=1"], {"OtherQty": 1})


def test_a_wide_row_with_no_value_is_refused(read):
    assert "line 2, column DAMCC: the row has no value" in read.refusal("date,hour,node,DAMCC\n2019-03-25,8,A,\n")


def test_cells_outside_the_grain_tell_rows_apart_but_bookkeeping_does_not(read):
    result = read("""\
,Row No,bill_determinant_name,trade_date,trade_hour,ba_id,zone,GROUP,origin,value
0,1,MeasuredDemand,2019-03-25,HE08,5001,North,1,input,10
1,2,MeasuredDemand,2019-03-25,8.0,5001,North ,2,input,10
2,3,MeasuredDemand,2019-03-25,,5001,,3,input,10
""")
    assert result.pick("trade_hour", "extra") == ["- trade_hour=8; zone=North"] * 2 + ["- -"]
    assert "not read: Row No, zone, GROUP, origin" in result.notes


@pytest.mark.parametrize(
    ("day", "given", "sequential", "stored"),
    [
        ("2019-03-10", [1, 2, 4, 24], False, [1, 2, 4, 24]),
        ("2019-03-10", [1, 2, 3, 23], True, [1, 2, 4, 24]),
        ("2019-11-03", [2, 25, 3, 24], False, [2, 25, 3, 24]),
        ("2019-11-03", [2, 3, 4, 25], True, [2, 25, 3, 24]),
        ("2019-03-25", [1, 3, 24], True, [1, 3, 24]),
    ],
)
def test_hours_are_numbered_as_oasis_numbers_them(read, day, given, sequential, stored):
    text = HOURLY + "".join(f"DAShadowPrice,{day},{hour},L1,1\n" for hour in given)
    assert read(text, sequential_hours=sequential).pick("trade_hour") == [str(hour) for hour in stored]


@pytest.mark.parametrize(
    ("day", "hour", "sequential"),
    [("2019-03-10", 3, False), ("2019-03-10", 24, True), ("2019-03-25", 25, False), ("2019-03-25", 0, False)],
)
def test_an_hour_that_the_day_lacks_is_refused(read, day, hour, sequential):
    message = read.refusal(f"{HOURLY}DAShadowPrice,{day},{hour},L1,1\n", sequential_hours=sequential)
    assert message.startswith(f"file.csv, line 2, column trade_hour, value '{hour}': {day} has no hour {hour}")


def test_an_interval_is_checked_against_its_determinant(read):
    text = "bill_determinant_name,trade_date,trade_hour,trade_interval,node,value\n{},2019-03-25,8,5,A,1\n"
    assert read(text.format("RTDMCC")).pick("trade_interval") == ["5"]
    assert "must be 1 to 4" in read.refusal(text.format("FMMMCC"))


def test_a_quarter_and_its_subinterval_give_the_five_minutes(read):
    text = "name,date,hour,interval,subinterval,node,value\nRTDMCC,2019-03-25,8,3,2,A,1\nFMMMCC,2019-03-25,8,3,0,A,1\n"
    assert read(text).pick("trade_interval") == ["8", "3"]


def test_monthly_and_seasonal_values_are_dated_their_first_day(read):
    result = read("""\
bill_determinant_name,trade_date,time_of_use,value
CRRMonthlyAuctionRevenue,2019-02-28,On-Peak,1
CRRMonthlyAuctionRevenue,2019-05,off peak,1
CRRSeasonalAuctionRevenue,2019-06-30,ON,1
""")
    assert result.pick("trade_date", "time_of_use") == ["2019-02-01 ON", "2019-05-01 OFF", "2019-04-01 ON"]


def test_a_month_does_not_date_a_daily_value(read):
    assert "needs a trade_date" in read.refusal("name,trade_month,ba_id,value\nMeasuredDemand,2019-03-01,5001,1\n")


@pytest.mark.parametrize(
    ("hedge", "kind", "stored"),
    [
        ("NO", "mt_tor", "OBL MT_TOR"),
        ("yes", "Mt Tor", "OPT MT_TOR"),
        ("Obligation", "", "OBL -"),
        ("option", "auc", "OPT AUC"),
    ],
)
def test_codes_are_stored_as_the_formulas_spell_them(read, hedge, kind, stored):
    text = f"trade_date,ba_id,hedge_type,crr_type,BADailyCRRNotionalValue\n2019-03-25,5001,{hedge},{kind},1\n"
    assert read(text).pick("hedge_type", "crr_type") == [stored]


def test_a_key_that_the_formula_needs_cannot_be_left_out(read):
    message = read.refusal("trade_date,ba_id,BADailyCRRNotionalValue\n2019-03-25,5001,1\n")
    assert message == "file.csv, line 2, column hedge_type: is needed, but the file lacks it"
    assert "line 2, column ba_id: is empty" in read.refusal(DETERMINANTS.replace("5001,1031", ",1031"))


def test_a_flag_is_0_or_1(read):
    text = "trade_date,DAMSuspendedFlag\n2019-03-25,{}\n"
    assert [read(text.format(cell)).pick("value") for cell in ("1.0", "FALSE")] == [["1"], ["0"]]
    assert "a flag must be 0 or 1" in read.refusal(text.format("2"))


def test_the_guard_that_our_own_csv_puts_on_formula_like_text_is_removed(read):
    assert read(f"{HOURLY}DAShadowPrice,2019-03-25,8,'=L1,1\n").pick("constraint_id") == ["=L1"]


def test_long_decimals_are_kept_whole(read):
    value = "123456789012.123456789012345678901234567890"
    assert read(f"{HOURLY}DAShadowPrice,2019-03-25,8,L1,{value}\n").pick("value") == [value]
