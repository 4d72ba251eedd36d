"""`value`: what a path earned. March 2025 has 416 on-peak hours, and 327 others."""

import random
from decimal import Decimal
from itertools import permutations

import pandas as pd
import pytest

import caiso_settle
from caiso_settle.oasis.requests import midnight
from support.loads import days
from support.oasis_server import Market, standing_in

PRICES = "trade_date,trade_hour,node,tie,DAMCC"
CLEARED = "MARKET_NAME,MARKET_TERM,TIME_OF_USE,START_DATE,END_DATE,APNODE_ID,APNODE_ID_PRICE"
MONDAY = "2025-03-03"


def prices(day, but_for=(), **nodes):
    return [
        f"{day},{hour},{node},,{mcc}" for hour in range(1, 25) if hour not in but_for for node, mcc in nodes.items()
    ]


def shown(result, columns="time_of_use hours missing_hours notional cost margin"):
    return [" ".join(row[name] or "-" for name in columns.split()) for row in result.rows]


def assert_equal_to_held(cli, loads, nodes, first, last, chance):
    """Each CRR has a BA of its own, so that a day's line is that CRR's estimate."""
    paths = [
        f"{5000 + n},{n},{source},{sink},{chance.randint(1, 99999) / 1000},{chance.choice(['ON', 'OFF'])},"
        f"{chance.choice(['OBL,LSE', 'OPT,MT'])},{first},{last},,"
        for n, (source, sink) in enumerate([*permutations(nodes, 2)] * 2, 1)
    ]
    loads.load(file := loads.holdings("holdings.csv", *paths))
    valued = cli.rows("value", "--paths", file, f"{first}..{last}")
    cli.ok("settle", f"{first}..{last}")
    query = "SELECT ba_id, round(-sum(unrounded_amount), 2) FROM settlement.statement_line WHERE charge_code = 6700"
    lines = dict(loads.db.execute(f"{query} GROUP BY ba_id").fetchall())
    held = [lines.get(path[:4], 0) for path in paths]
    assert [Decimal(row["notional"]) for row in valued] == held and any(held)


@pytest.mark.parametrize(("first", "last"), [("2025-03-08", "2025-03-10"), ("2025-11-01", "2025-11-03")])
def test_a_path_is_worth_the_estimate_of_a_crr_held_on_it(cli, loads, first, last):
    """Over a change of the clocks, with an intertie, a correction and a day whose day-ahead market was suspended."""
    chance, market = random.Random(first), Market(["NORTH", "SOUTH", "EAST"])
    market.ties = {"SOUTH": "TIE_1"}
    market.price = lambda *_, **__: Decimal(chance.randint(-900000, 900000)).scaleb(-5)
    nodes, (start, middle, end) = market.nodes, map(midnight, days(first, last))
    after = end + (middle - start)
    for n, (report, run, since, until) in enumerate([
        *(("PRC_LMP", "DAM", start, end), ("PRC_SPTIE_LMP", "DAM", start, end), ("PRC_LMP", "DAM", middle, end)),
        *(("PRC_RTPD_LMP", "RTPD", end, after), ("PRC_SPTIE_LMP", "RTPD", end, after)),
    ]):  # fmt: skip
        loads.load(loads.write(f"{n}.csv", market.csv(report, run, since, until, nodes)))
    loads.load(loads.write("flag.csv", "trade_date,DAMSuspendedFlag", f"{last},1"))
    assert_equal_to_held(cli, loads, nodes, first, last, chance)


def test_so_it_is_on_real_prices(cli, loads, oasis):
    loads.load(oasis / "dam-2019-11.csv")
    nodes = [f"{zone}SLAK_5_N001" for zone in ("NP15", "SP26", "ZP26")]
    assert_equal_to_held(cli, loads, nodes, "2019-11-02", "2019-11-05", random.Random(1))


def test_a_missing_price_is_never_zero_and_part_of_a_term_bears_its_share_of_the_cost(cli, loads):
    term = "AUC_MN_2025_M03,Monthly,ON,2025-03-01T00:00:00,2025-03-31T23:59:59"
    loads.load(loads.write("cleared.csv", CLEARED, f"{term},A,700", f"{term},B,180"))
    loads.load(loads.write("prices.csv", PRICES, *prices(MONDAY, A=-1), *prices(MONDAY, but_for=[1], B=2)))
    result = cli.ok("value", "A", "B", MONDAY, "--mw", "10", "--format", "csv")
    assert shown(result) == ["ON 16 0 480.00 200.00 280.00", "OFF 8 1 210.00 - -"]
    assert "A price is missing in 1 hour of A to B" in result.stderr
    unknown = cli("value", "A", "C", MONDAY, "--tou", "on", "--format", "csv")
    assert (unknown.exit_code, shown(unknown)) == (1, ["ON 16 16 - - -"])


def test_an_option_is_floored_hour_by_hour_in_sql_and_in_a_notebook(dsn, db, loads, monkeypatch, tmp_path):
    monkeypatch.setenv("CAISO_SETTLE_HOME", str(tmp_path))
    loads.load(
        loads.write("prices.csv", PRICES, *prices(MONDAY, [8], A=0, B=-5), f"{MONDAY},8,A,,0", f"{MONDAY},8,B,,3")
    )
    query = "SELECT notional FROM settlement.path_value('A', 'B', %s, %s, 'ON', 2, %s)"
    assert [db.execute(query, [MONDAY, MONDAY, is_option]).fetchone() for is_option in (True, False)] == [(6,), (-144,)]
    paths = pd.DataFrame({"Source": ["A", "B"], "Sink": ["B", "A"]})
    with pytest.warns(caiso_settle.SettlementWarning):
        frame = caiso_settle.connect(dsn).value(paths=paths, period=MONDAY, tou="ON", option=True)
    assert list(frame["notional"]) == [3, 75]
    assert db.execute("SELECT count(*) FROM settlement.run").fetchone() == (0,)


def test_with_fetch_it_needs_no_files(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with standing_in(monkeypatch) as server:
        server.market.fixed |= {"NORTH": -1, "SOUTH": 3}
        result = cli.ok("value", "NORTH", "SOUTH", "2025-03", "--fetch", "--format", "csv")
    assert shown(result, "time_of_use hours notional") == ["ON 416 1664.00", "OFF 327 1308.00"]


def test_a_holdings_sheet_will_do_for_paths_and_a_file_with_no_header_is_told_so(cli, loads):
    loads.load(loads.write("prices.csv", PRICES, *prices(MONDAY, A=0, B=1)))
    rows = "1,A,B,10,On-Peak,Buy,Active", "1,A,B,2,On-Peak,Sell,Active", "2,A,B,5,On-Peak,Buy,Cancelled"
    sheet = loads.write("sheet.csv", "CRR #,Source,Sink,MW,TOU,Side,Status", *rows)
    assert [row["notional"] for row in cli.rows("value", "--paths", sheet, MONDAY)] == ["160.00", "-32.00"]
    assert "columns source and sink" in cli.error("value", "--paths", loads.write("bare.csv", "A,B"), MONDAY)
