"""Price tables saved from gridstatus, on made-up rows."""

import pytest

HEADER = ",Time,Interval Start,Interval End,Market,Location,Location Type,LMP,Energy,Congestion,Loss\n"


def table(market, *spans):
    return HEADER + "".join(
        f"{n},{start},{start},{end},{market},A,Node,30.5,31,-7e-05,\n" for n, (start, end) in enumerate(spans)
    )


@pytest.mark.parametrize(
    ("market", "end", "prefix", "interval"),
    [
        ("DAY_AHEAD_HOURLY", "02:00", "DA", "-"),
        ("REAL_TIME_15_MIN", "01:15", "FMM", 1),
        ("REAL_TIME_5_MIN", "01:05", "RTD", 1),
    ],
)
def test_each_market(read, market, end, prefix, interval):
    result = read(table(market, ("2019-11-03 01:00:00-08:00", f"2019-11-03 {end}:00-08:00")))
    assert result.pick("determinant", "value") == [f"{prefix}MCC -0.00007", f"{prefix}LMP 30.5", f"{prefix}MCE 31"]
    assert set(result.pick("trade_date", "trade_hour", "trade_interval", "node")) == {f"2019-11-03 25 {interval} A"}


def test_scheduling_point_ties_and_utc_columns(read):
    result = read("interval_start_utc,market,location,node,tie,congestion\n2019-03-25 14:00,DAM,A T1,A,T1,2\n")
    assert result.pick("trade_hour", "node", "tie", "value") == ["8 A T1 2"]


def test_times_with_no_offset_are_pacific_only_if_they_start_at_midnight(read):
    result = read(table("DAY_AHEAD_HOURLY", ("2019-03-25 00:00", "2019-03-25 01:00")))
    assert set(result.pick("trade_hour")) == {"1"}
    assert "read as Pacific time" in result.notes
    assert "may be Pacific or UTC" in read.refusal(table("DAY_AHEAD_HOURLY", ("2019-03-25 07:00", "2019-03-25 08:00")))


def test_a_repeated_clock_time_is_refused(read):
    spans = [("2019-11-03 00:00", "2019-11-03 00:15"), ("2019-11-03 01:00", "2019-11-03 01:15")]
    assert "line 3, column Interval Start, value '2019-11-03 01:00': comes twice" in read.refusal(
        table("REAL_TIME_15_MIN", *spans)
    )


def test_an_empty_congestion_price_is_refused(read):
    text = table("DAY_AHEAD_HOURLY", ("2019-03-25 07:00-07:00", "2019-03-25 08:00-07:00")).replace("-7e-05", "")
    assert "column Congestion: the number is missing" in read.refusal(text)
