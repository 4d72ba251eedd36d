"""What one file's rows become."""

import pytest

from caiso_settle.loading import staging
from support.loads import DAY, NOTIONAL, crr, notional

PRICES = "bill_determinant_name,trade_date,trade_hour,node,value"
FACTORS = "bill_determinant_name,trade_date,trade_hour,constraint_id,node,value"


def test_rows_are_pivoted_and_keep_their_lines_and_digits(loads):
    rows = [
        f"DAMCC,{DAY},1,A,-0.123456789012345678",
        f"DAMCC,{DAY},2,A,2",
        f"DALMP,{DAY},1,A,30",
        "DAMCL,2019-04-01,1,A,4",
    ]
    assert loads.load(loads.write("p.csv", PRICES, *rows)) == (4, 0, 0)
    assert loads.seen("da_price", "trade_hour, lmp, mcc::text, lines") == [
        (1, 30, "-0.123456789012345678", [4, None, 2, None, None]),
        (2, None, "2", [None, None, 3, None, None]),
    ]
    assert loads.seen("da_price", "mcl", "2019-04-01") == [(4,)]


def test_an_exact_repeat_counts_once_with_a_note(loads):
    assert loads.load(loads.notionals("a.csv", notional(1, 5), notional(2, 7), notional(1, "5.00"))) == (2, 0, 0)
    assert "1 exact repeat counted once" in loads.said
    assert loads.values() == {"1": 5, "2": 7}


def test_amounts_that_differ_outside_their_grain_are_summed_and_each_line_is_kept(loads):
    rows = [notional(1, 5) + ",R1", notional(2, 1) + ",R1", notional(1, 5) + ",R2", notional(1, 5) + ",R2"]
    loads.load(loads.write("a.csv", NOTIONAL + ",resource_id", *rows, notional(1, "0.25") + ",R3"))
    assert loads.values() == {"1": 10.25, "2": 1}
    assert "3 rows that differ" in loads.said and "1 exact repeat" in loads.said
    summands = loads.db.execute("SELECT determinant, first_line, line, value FROM input.summand ORDER BY line")
    assert summands.fetchall() == [("BADailyCRRNotionalValue", 2, *row) for row in [(2, 5), (4, 5), (6, 0.25)]]


def test_a_repeat_of_one_determinant_leaves_the_others_of_its_key(loads):
    loads.load(loads.write("p.csv", PRICES, f"DAMCC,{DAY},1,A,2", f"DALMP,{DAY},1,A,30", f"DAMCC,{DAY},1,A,2"))
    assert loads.seen("da_price", "lmp, mcc, lines") == [(30, 2, [3, None, 2, None, None])]


def test_prices_are_never_summed(loads):
    header = PRICES + ",resource_id"
    loads.load(loads.write("same.csv", header, f"DAMCC,{DAY},1,A,2,R1", f"DAMCC,{DAY},1,A,2,R2"))
    assert loads.seen("da_price", "mcc") == [(2,)]
    message = loads.refused(loads.write("differ.csv", header, f"DAMCC,{DAY},2,A,2,R1", f"DAMCC,{DAY},2,A,3,R2"))
    assert "line 3" in message and "line 2 has 2 for DAMCC" in message and "trade_hour 2, node A" in message


def test_two_values_for_one_key_refuse_the_file_and_the_first_twenty_are_named(loads):
    rows = [notional(crr_id, value) for value in (1, 2) for crr_id in range(30)]
    lines = loads.refused(loads.notionals("a.csv", *rows)).splitlines()
    assert len(lines) == 21
    assert "a.csv, line 32, value '2'" in lines[0] and "line 2 has 1" in lines[0]
    assert loads.db.execute("SELECT count(*) FROM input.crr_constraint_day").fetchone() == (0,)


def test_names_that_differ_in_runs_of_spaces_are_one_constraint_as_first_spelled(loads):
    rows = [f"DAShiftFactor,{DAY},1,L  1,A,0.5", f"DAShiftFactor,{DAY},1,L 1,A,0.5", f"DAShiftFactor,{DAY},1,L 1,B,0.1"]
    assert loads.load(loads.write("a.csv", FACTORS, *rows)) == (2, 0, 0)
    assert loads.load(loads.write("b.csv", FACTORS, f"DAShiftFactor,{DAY},1,L   1,A,0.25")) == (0, 1, 0)
    assert loads.seen("shift_factor_hour", "constraint_id, node, da_shift_factor::text") == [
        ("L  1", "A", "0.25"),
        ("L  1", "B", "0.1"),
    ]
    header = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,constraint_id,direction"
    loads.load(loads.write("h.csv", header, crr(1).removesuffix(",,") + ",L 1,I"))
    assert loads.seen("holding", "constraint_id") == [("L  1",)]


@pytest.mark.parametrize("room", [1, 10**6])
def test_a_key_is_one_key_across_batches(loads, monkeypatch, room):
    monkeypatch.setattr(staging, "BYTES_IN_MEMORY", room)
    monkeypatch.setattr(staging, "VALUES_AT_ONCE", room)
    monkeypatch.setattr("caiso_settle.readers.sources.PIECE_BYTES", 4096)
    rows = [
        f"{name},{DAY},{node % 5 + 1},N{node},{node}" for name in ("DAMCC", "DALMP", "DAMCC") for node in range(600)
    ]
    assert loads.load(loads.write("p.csv", PRICES, *rows)) == (1200, 0, 0)
    assert loads.seen("da_price", "mcc, lmp, node") == [(node, node, f"N{node}") for node in range(600)]


def test_slices_cover_each_table_ba_and_period(loads):
    header = "bill_determinant_name,trade_date,ba_id,time_of_use,node,auction,term_end,value"
    rows = [
        f"MeasuredDemand,{DAY},5001,,,,,1",
        f"MeasuredDemand,{DAY},5002,,,,,1",
        f"CRRBAAccruedInterest,{DAY},,,,,,1",
        "CRRMonthlyAuctionRevenue,2019-02-10,,ON,,,,1",
        "CRRSeasonalAuctionRevenue,2019-02-10,,ON,,,,1",
        "CRRSeasonalAuctionRevenue,2019-07-01,,ON,,,,1",
        "CRRAuctionClearingPrice,2019-04-01,,ON,A,Q2,2019-06-30,1",
    ]
    loads.load(loads.write("a.csv", header, *rows))
    slices = loads.db.execute("SELECT table_name, ba_id, first_date::text, last_date::text FROM input.slice")
    assert sorted(slices) == [
        ("account_day", "", DAY, DAY),
        ("auction_price", "", "2019-04-01", "2019-06-30"),
        ("auction_revenue_month", "", "2019-02-01", "2019-02-28"),
        ("auction_revenue_season", "", "2019-01-01", "2019-03-31"),
        ("auction_revenue_season", "", "2019-07-01", "2019-09-30"),
        ("demand_day", "5001", DAY, DAY),
        ("demand_day", "5002", DAY, DAY),
    ]
    assert loads.seen("auction_revenue_season", "crr_seasonal_auction_revenue") == [(1,)]


def test_unknown_names_are_counted_and_skipped(loads):
    unknown = [f"{name},{DAY},5001,1,OBL,1" for name in ("OTHER_AMT", "OTHER_AMT", "MORE_AMT")]
    assert loads.load(loads.notionals("a.csv", notional(1, 5), *unknown)) == (1, 0, 0)
    assert "skipped 3 rows with 2 unknown names: OTHER_AMT (2), MORE_AMT (1)" in loads.said


def test_text_with_quotes_commas_and_backslashes_is_stored_as_it_is(loads):
    loads.load(
        loads.write("p.csv", PRICES, f'DAMCC,{DAY},1,"A,""x""",1', f"DAMCC,{DAY},1,\\.,2", f"DAMCC,{DAY},1,é%s,3")
    )
    assert loads.seen("da_price", "mcc, node") == [(1, 'A,"x"'), (2, "\\."), (3, "é%s")]


def test_a_key_that_a_version_adds_is_outside_the_grain_before_its_first_day(loads):
    loads.db.execute("INSERT INTO catalog.added_key VALUES ('crr_constraint_day', 'crr_id', '2019-03-26')")
    rows = [notional(crr_id, crr_id, day=day) for day in (DAY, "2019-03-26") for crr_id in (1, 2)]
    loads.load(loads.notionals("a.csv", *rows))
    assert (loads.values(), loads.values("2019-03-26")) == ({"": 3}, {"1": 1, "2": 2})
