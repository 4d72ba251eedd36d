"""Commands that meet. Each is held at a gate, so that they really do."""

import signal

import pytest

from support.commands import finish
from support.gates import DURING_LOAD, DURING_SETTLE, gate
from support.notional import amounts, notional_file
from support.servers import wait_until, wait_until_blocked

DAY = "2019-03-25"
IN_A_NEW_MONTH = "2019-04-01"
CSV = ("--format", "csv")


@pytest.fixture
def settled(cli, tmp_path):
    cli.ok("load", notional_file(tmp_path / "first.csv", (DAY, "5001", 100), (DAY, "5002", 200)))
    cli.ok("settle", DAY)


@pytest.fixture
def correction(tmp_path):
    return notional_file(tmp_path / "correction.csv", (DAY, "5001", 111), (DAY, "5002", 222))


def succeed(*commands):
    results = [finish(command) for command in commands]
    assert [result.exit_code for result in results] == [0] * len(commands), results
    return results


def test_two_loads(cli, dsn, tmp_path):
    files = [notional_file(tmp_path / f"{ba}.csv", (DAY, ba, ba)) for ba in (1, 2)]
    with gate(dsn, DURING_LOAD) as keeper:
        loads = [cli.spawn("load", file) for file in files]
        wait_until_blocked(keeper, 2)
    succeed(*loads)
    assert amounts(cli.rows("settle", DAY)) == [(DAY, "1", "-1.00"), (DAY, "2", "-2.00")]


def test_two_loads_of_one_file_store_it_once(cli, db, dsn, correction):
    with gate(dsn, DURING_LOAD) as keeper:
        loads = [cli.spawn("load", correction) for _ in range(2)]
        wait_until_blocked(keeper, 2)
    succeed(*loads)
    assert db.execute("SELECT count(*) FROM input.load").fetchone() == (1,)


def test_two_settles_of_one_day_make_one_run(cli, db, dsn, correction):
    cli.ok("load", correction)
    with gate(dsn, DURING_SETTLE) as keeper:
        settles = [cli.spawn("settle", DAY, *CSV) for _ in range(2)]
        wait_until_blocked(keeper, 2)
    for result in succeed(*settles):
        assert amounts(result.rows) == [(DAY, "5001", "-111.00"), (DAY, "5002", "-222.00")]
    assert db.execute("SELECT count(*) FROM result.run").fetchone() == (1,)


@pytest.mark.usefixtures("settled")
def test_load_during_a_settle_is_left_out_and_makes_it_stale(cli, dsn, correction, tmp_path):
    cli.ok("load", notional_file(tmp_path / "second.csv", (DAY, "5001", 101)))
    with gate(dsn, "result.run") as keeper:
        settle = cli.spawn("settle", DAY, *CSV)
        wait_until_blocked(keeper)
        cli.ok("load", correction)
    (result,) = succeed(settle)
    assert amounts(result.rows) == [(DAY, "5001", "-101.00"), (DAY, "5002", "-200.00")]
    assert cli.rows("status", DAY)[0]["is_stale"] == "true"


@pytest.mark.usefixtures("settled")
def test_settle_during_a_load_sees_none_of_it(cli, dsn, correction):
    cli.ok("config", "scope", "market")  # so that the day needs a new run
    with gate(dsn, DURING_LOAD) as keeper:
        load = cli.spawn("load", correction)
        wait_until_blocked(keeper)
        lines = [row for row in cli.rows("settle", DAY) if row["charge_code"] == "6700"]
        assert amounts(lines) == [(DAY, "5001", "-100.00"), (DAY, "5002", "-200.00")]
    succeed(load)


@pytest.mark.usefixtures("settled")
@pytest.mark.parametrize("table", [DURING_LOAD, DURING_SETTLE])
def test_readers_are_not_blocked_even_by_a_new_partition(cli, dsn, tmp_path, table):
    april = notional_file(tmp_path / "april.csv", (IN_A_NEW_MONTH, "5001", 1))
    if table == DURING_SETTLE:
        cli.ok("load", april)
    with gate(dsn, table) as keeper:
        writer = cli.spawn("load", april) if table == DURING_LOAD else cli.spawn("settle", IN_A_NEW_MONTH)
        wait_until_blocked(keeper)
        keeper.execute("SET lock_timeout = '1s'")
        for view in ("statement_line", "bill_determinant"):
            days = keeper.execute(f"SELECT DISTINCT trade_date::text FROM settlement.{view}").fetchall()
            assert days == [(DAY,)]
    succeed(writer)


def test_a_range_runs_days_side_by_side_and_ctrl_c_stops_them_all(cli, db, dsn, tmp_path):
    cli.ok("load", notional_file(tmp_path / "days.csv", *[(f"2019-03-0{day}", "5001", day) for day in (1, 2, 3)]))
    with gate(dsn, DURING_SETTLE) as keeper:
        settle = cli.spawn("settle", "2019-03-01..2019-03-03", "--jobs", 2)
        at_gate = "SELECT count(*) FROM pg_locks WHERE NOT granted AND mode = 'ShareLock' AND locktype = 'advisory'"
        wait_until(lambda: keeper.execute(at_gate).fetchone() == (2,), "two days to be under way")
        settle.send_signal(signal.SIGINT)
        assert finish(settle).exit_code == 130
    assert db.execute("SELECT count(*) FROM result.run").fetchone() == (0,)
