"""`db prune` frees what is superseded, and nothing else."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from support.commands import Cli
from support.desk import DAY as DESK_DAY
from support.desk import Desk
from support.notional import amounts, notional_file
from support.servers import wait_until_blocked
from support.small_market import HOLDINGS, prices, write

DAY, STATED = "2019-03-26", "2019-03-25"
EXPLAIN = ("explain", DAY, "--ba", "5002", "--code", "6700")
NEVER_TOUCHED = """
    SELECT
        (SELECT count(*) FROM result.line), (SELECT count(*) FROM result.finding),
        (SELECT count(*) FROM input.holding), (SELECT count(*) FROM input.crr_constraint_day)
"""


def correct(cli, folder, price):
    """Load a new price for DAY, settle it, and return the run. The line is -160 x (price + 1.5)."""
    cli.ok("load", write(folder / f"{price}.csv", prices(DAY, [("NORTH", "-1.5"), ("SOUTH", price)])))
    return int(cli.rows("settle", DAY)[0]["run_id"])


def pruned(cli):
    return [int(row["run_id"]) for row in cli.rows("sql", "SELECT run_id FROM run WHERE is_pruned ORDER BY 1")]


def stored_rows(db):
    tables = db.execute("SELECT storage.table_behind(storage.results())").fetchall()
    return sum(db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for (table,) in tables)


@pytest.fixture(scope="module")
def history(new_database, tmp_path_factory):
    """DAY has five runs, and the month was closed on the second. STATED has three statements."""
    folder = tmp_path_factory.mktemp("history")
    with new_database() as dsn:
        cli = Cli(dsn, folder)
        cli.ok("load", write(folder / "held.csv", HOLDINGS))
        for value, label in enumerate(["T+9B", "T+70B", "T+11M"], 1):
            cli.ok("load", notional_file(folder / f"{label}.csv", (STATED, "5001", value)), "--statement", label)
            cli.ok("settle", STATED)
        runs = [correct(cli, folder, price) for price in (1, 2)]
        cli.ok("settle", "2019-03", "--allow-missing")
        yield dsn, runs + [correct(cli, folder, price) for price in (3, 4, 5)]


@pytest.fixture
def dsn(history, new_database):
    with new_database(copy_of=history[0]) as dsn:
        yield dsn


@pytest.fixture
def runs(history):
    return history[1]


def test_says_what_it_would_free_and_frees_it_only_when_told(cli, db, runs):
    [offer] = cli.rows("db", "prune")
    assert (offer["trade_month"], offer["run_count"]) == ("2019-03-01", "2")
    assert pruned(cli) == []

    rows = stored_rows(db)
    kept = [
        EXPLAIN,
        (*EXPLAIN, "--run", runs[1]),
        ("export", "2019-03", "--out", "-"),
        ("statement", DAY, "--run", runs[0]),
        ("sql", "SELECT * FROM last_change ORDER BY trade_date, kind, keys"),
        ("sql", "SELECT * FROM ledger_history ORDER BY trade_date, ba_id, charge_code, statement_no"),
    ]
    before = [cli.ok(*command).stdout for command in kept], db.execute(NEVER_TOUCHED).fetchone()

    assert "Pruned 2 runs" in cli.ok("db", "prune", "--yes").stderr
    assert pruned(cli) == [runs[0], runs[2]]
    assert rows - stored_rows(db) == int(offer["row_count"]) > 0
    hours = db.execute("SELECT DISTINCT run_id FROM result.cc6700_crr_hour WHERE trade_date = %s ORDER BY 1", [DAY])
    assert [run for (run,) in hours] == [runs[1], runs[3], runs[4]]
    assert ([cli.ok(*command).stdout for command in kept], db.execute(NEVER_TOUCHED).fetchone()) == before
    assert "Nothing to prune" in cli.ok("db", "prune", "--yes").stderr
    with pytest.raises(psycopg.errors.RaiseException, match="append-only"):
        db.execute("DELETE FROM storage.result_cc6700_crr_hour")


def test_pruned_run_says_so_and_is_never_used_again(cli, runs, tmp_path):
    cli.ok("db", "prune", "--yes")
    for command in [
        (*EXPLAIN, "--run", runs[0]),
        ("export", DAY, "--out", "-", "--run", runs[0]),
        ("diff", DAY, runs[0], runs[4]),
    ]:
        assert f"Run {runs[0]} was pruned" in cli(*command).stderr
    assert correct(cli, tmp_path, "1.0") > runs[4]
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "5002", "-400.00")]
    assert "-400.00" in cli.ok(*EXPLAIN).stdout


def test_day_that_is_unloaded_meanwhile_can_still_be_compared_when_it_comes_back(cli, runs, tmp_path):
    [held] = cli.rows("sql", "SELECT load_id FROM load WHERE kind = 'holdings'")
    cli.ok("unload", held["load_id"])
    cli("settle", DAY)
    assert cli.rows("sql", f"SELECT run_id FROM run WHERE is_current AND trade_date = '{DAY}'") == []
    cli.ok("db", "prune", "--yes")
    cli.ok("load", write(tmp_path / "held.csv", HOLDINGS), "--again")
    assert cli.rows("settle", DAY)[0]["run_id"] == str(runs[4])
    changes = cli.rows("sql", f"SELECT change FROM last_change WHERE kind = 'line' AND trade_date = '{DAY}'")
    assert changes == [{"change": "-160.00"}]


def test_run_that_becomes_current_meanwhile_is_spared(cli, db, runs, tmp_path):
    cli.ok("load", write(tmp_path / "back.csv", prices(DAY, [("SOUTH", "1")])))
    with ThreadPoolExecutor() as pool:
        with db.transaction():
            assert db.execute("SELECT settlement.settle(%s)", [DAY]).fetchone() == (runs[0],)
            pruning = pool.submit(cli.ok, "db", "prune", "--yes")
            wait_until_blocked(db)
        pruning.result()
    assert pruned(cli) == [runs[2], runs[3]]


def test_what_statements_disputes_and_daily_rest_on_stays_whole(new_database, tmp_path):
    """Own records are corrected twice, so each statement is compared three times."""
    with new_database() as dsn:
        cli = Cli(dsn, tmp_path)
        desk = Desk(cli, tmp_path)
        desk.statement("T+9B", "2024-03-19", R1=40)
        desk.statement("T+70B", "2024-06-13", R1=36)
        shadows = []
        for megawatts in (34, 33, 30):
            desk.own(R1=megawatts)
            shadows.append(
                [int(row["shadow_run_id"]) for row in cli("ledger", DESK_DAY, "--history", "--format", "csv").rows]
            )
        cli.ok("dispute", "file", 1, "--case", "00123")
        with psycopg.connect(dsn) as db:
            db.execute("INSERT INTO daily.seen_line VALUES (%s, '7002', 6750, %s)", [DESK_DAY, shadows[1][1]])

        line = ("explain", DESK_DAY, "--ba", "7002", "--code", "6750")
        kept = [
            ("ledger", DESK_DAY, "--history", "--format", "csv"),
            ("reconcile", DESK_DAY, "--format", "csv"),
            ("reconcile", DESK_DAY, "--statement", "T+9B", "--tolerance", "0", "--format", "csv"),
            ("dispute", "list", "--format", "csv"),
            ("sql", "SELECT * FROM dispute_evidence ORDER BY statement_label, role, bill_determinant_name"),
            *(
                (*line, "--statement", label, "--book", book)
                for label in ("T+9B", "T+70B")
                for book in ("shadow", "recomputed")
            ),
        ]
        before = [cli(*command) for command in kept]
        assert desk.disputes("amount recovered status") == ["100.00 40.00 filed"]
        assert [result.stderr for result in before if not result.stdout] == []

        cli.ok("db", "prune", "--yes")
        assert pruned(cli) == sorted([*shadows[0], shadows[1][0]])
        assert [cli(*command) for command in kept] == before
        cli.ok("report", DESK_DAY, "--dispute", 1, "--out", tmp_path / "pack.xlsx")

        desk.own(R1="34.0")
        assert desk.table("billed shadow", "ledger", DESK_DAY, "--history", status=3) == [
            "400.00 340.00",
            "360.00 340.00",
        ]
        assert "340.00" in cli.ok(*line, "--statement", "T+9B", "--book", "shadow").stdout


def test_the_space_of_a_prune_that_was_killed_is_given_back_by_the_next(cli, db, runs):
    pages = "SELECT sum(pg_relation_size(oid)) FROM pg_class WHERE relkind = 'r' AND relname LIKE 'result\\_%'"
    [(before,)] = db.execute(pages)
    db.execute("SELECT desk.prune('2019-03-01')")  # as far as the command gets before it rewrites any table
    assert "would free the space that an unfinished prune left" in cli.ok("db", "prune").stderr
    assert db.execute(pages).fetchone() == (before,)
    cli.ok("db", "prune", "--yes")
    assert db.execute(pages).fetchone()[0] < before
    assert "Nothing to prune" in cli.ok("db", "prune", "--yes").stderr
