"""Whatever changes a day touches it, and nothing looks at a day that was not touched."""

from datetime import date

import pytest

from support.desk import DAY, Desk
from support.notional import notional_file
from support.small_market import HOLDINGS, prices, write
from support.touched import missed

# The tables that change, and touch no day themselves.
UNTOUCHING = {
    "comes with a row that does": {
        *("input.supersession", "input.summand", "input.retraction", "input.command_file", "state.statement"),
        *("state.answer", "state.current_history", "state.crr_day_summary", "state.setting_change"),
        *("dispute.dispute", "dispute.standing", "dispute.strand", "input.kept_holding"),
    },
    "goes by engine.holdings_changed": {"state.holding_version", "state.holding_term"},
    "bears on no verdict": {
        *("state.file_hash", "state.pruned_run", "state.pruned_table", "state.journal", "state.touched"),
    },
}


def test_every_table_touches_its_days_or_has_a_reason_not_to(db):
    tables = db.execute("""
        SELECT oid::regclass::text FROM pg_class AS c
        WHERE relnamespace::regnamespace::text IN ('input', 'state', 'dispute') AND relkind IN ('r', 'p')
            AND NOT (relnamespace = 'input'::regnamespace AND relname IN (SELECT name FROM catalog.input_table))
            AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'touch_on_insert')
    """)
    assert {name for (name,) in tables} <= set().union(*UNTOUCHING.values())


def to_look_at(db, reader):
    query = "SELECT day::date::text FROM generate_series('2019-03-01'::date, '2019-04-30', '1 day') AS day "
    return [day for (day,) in db.execute(query + "WHERE day::date <@ engine.touched_days(%s)", [reader])]


@pytest.mark.parametrize("reader", ["settle", "daily"])
def test_a_morning_looks_at_the_days_of_the_new_files_and_their_months_end(cli, db, tmp_path, reader):
    folder = tmp_path / "data"
    folder.mkdir()
    notional_file(folder / "days.csv", *[(day, "5001", 1) for day in ("2019-03-01", "2019-03-02", "2019-04-30")])
    cli.ok("daily", folder)
    assert to_look_at(db, reader) == []

    cli.ok("load", notional_file(folder / "later.csv", ("2019-03-02", "5001", 2)))

    assert to_look_at(db, reader) == ["2019-03-02", "2019-03-31"]


def test_a_holdings_list_touches_only_the_days_that_it_changes(cli, db, tmp_path):
    held = HOLDINGS.replace("2019-03-26,2019-03-27", "2019-03-01,2019-04-20")
    cli.ok("load", write(tmp_path / "first.csv", held), write(tmp_path / "prices.csv", prices("2019-03-26")))
    cli.ok("settle", "2019-03-26")
    db.execute("SELECT books.clear_touched(%s, %s)", [date(2019, 3, 1), date(2019, 4, 30)])

    cli.ok("load", write(tmp_path / "longer.csv", held.replace("2019-04-20", "2019-04-22")))

    assert to_look_at(db, "settle") == ["2019-04-21", "2019-04-22", "2019-04-30"]


def test_a_change_that_commits_during_a_look_stays_touched(cli, db, dsn, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", ("2019-03-02", "5001", 1)))
    cli.ok("settle", "2019-03-02")
    with db.transaction():
        db.execute("UPDATE state.setting SET scope = 'market'")
        assert "first, to take in" not in cli("ledger", "2019-03-02").stderr
    assert "Settled 2019-03-02 first" in cli("ledger", "2019-03-02").stderr


def test_no_kind_of_change_goes_unnoticed(cli, db, tmp_path):
    desk = Desk(cli, tmp_path)
    empty = tmp_path / "data"
    empty.mkdir()
    desk.statement("T+9B", "2024-03-19", R1=40)
    changes = [
        lambda: desk.own(R1=30),
        lambda: cli.ok("dispute", "dismiss", 1),
        lambda: cli.ok("dispute", "reopen", 1),
        lambda: cli.ok("dispute", "file", 1, "--case", "C1"),
        lambda: cli.ok("load", desk.invoice_file("INV-1", "2024-03-27", (DAY, "T+9B", 6750, 410))),
        lambda: cli.ok("config", "records", "DARegUpAward", "complete"),
        lambda: cli.ok("unload", 2),
        lambda: cli.ok("config", "same-ba", "7002", "ABC"),
    ]
    for change in changes:
        cli("daily", empty)
        change()
        assert missed(db) == set()
