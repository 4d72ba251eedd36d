"""Labelled statements."""

from itertools import permutations

import pytest

from support.loads import DAY, crr, notional

STATEMENTS = {
    "T+9B": [notional(1, 9), notional(2, 9), notional(3, 9, ba=5002)],
    "T+70B": [notional(1, 70), notional(4, 70)],
    "T+11M": [notional(1, 11)],
}


@pytest.mark.parametrize("order", list(permutations(STATEMENTS))[::2])
def test_a_later_label_replaces_an_earlier_whole_in_any_order(loads, order):
    for label in order:
        loads.load(loads.notionals("statement.csv", *STATEMENTS[label]), "--statement", label)
    assert loads.values() == {"1": 11, "3": 9}
    assert loads.values(as_of="T+70B") == {"1": 70, "3": 9, "4": 70}
    assert loads.values(as_of="T+9B") == {"1": 9, "2": 9, "3": 9}


def test_each_statement_says_what_it_changed_or_that_it_is_not_in_force(loads):
    first = loads.notionals("a.csv", *STATEMENTS["T+9B"])
    loads.load(first, "--statement", "T+9B")
    assert loads.load(loads.notionals("c.csv", *STATEMENTS["T+11M"]), "--statement", "T+11M") == (0, 1, 1)
    assert loads.load(loads.notionals("b.csv", *STATEMENTS["T+70B"]), "--statement", "T+70B") == (0, 0, 0)
    assert "T+11M is later than T+70B and stays in force" in loads.said
    assert loads.unload(2) == (1, 1, 0)
    loads.load(first)
    assert loads.status == "already loaded"


def test_a_folder_of_statements_loads_again_with_no_note_until_one_is_corrected(loads):
    for label in ("T+9B", "T+70B"):
        loads.notionals(f"all/{label}/statement.csv", *STATEMENTS[label])
        loads.write(f"all/{label}/caiso-settle.toml", "[constants]", f'statement_label = "{label}"')
    folder = loads.folder / "all"
    loads.cli.ok("load", folder)
    assert loads.cli.ok("load", folder).stderr == "2 files were already loaded, and changed nothing.\n"

    loads.load(loads.notionals("fix.csv", notional(1, 71)), "--statement", "T+70B")
    assert "since superseded" in loads.cli.ok("load", folder).stderr


def test_the_table_of_loads_fits_120_columns_and_keeps_the_end_of_a_long_path(loads):
    path = loads.notionals(f"{'deep/' * 20}april.csv", *STATEMENTS["T+9B"])
    lines = loads.cli.ok("load", path, "--statement", "T+9B").stdout.splitlines()
    assert max(map(len, lines)) == 120 and lines[-1].endswith("deep/april.csv")


def test_files_with_one_label_combine_even_if_one_is_unchanged_from_the_last_statement(loads):
    same = loads.notionals("a.csv", notional(1, 5))
    loads.load(same, "--statement", "T+9B")
    loads.load(loads.notionals("b.csv", notional(2, 7)), "--statement", "t+9b")
    assert loads.values() == {"1": 5, "2": 7}
    loads.cli.ok("load", same, loads.notionals("b.csv", notional(2, 8)), "--statement", "T+70B")
    assert loads.values() == {"1": 5, "2": 8}


def test_publication_dates_come_before_lengths(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5)), "--statement", "T+9B", "--published", "2019-09-01")
    loads.load(loads.notionals("b.csv", notional(1, 6)), "--statement", "T+70B", "--published", "2019-07-01")
    loads.load(loads.notionals("c.csv", notional(1, 7)), "--statement", "first", "--published", "2019-04-01")
    assert loads.values() == {"1": 5}
    assert loads.values(as_of="T+70B") == {"1": 6}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["initial"], ["recalc"]),
        (["T+9B"], ["recalc", "--published", "2019-07-01"]),
        (["initial", "--published", "2019-07-01"], ["recalc", "--published", "2019-07-01"]),
        (["T+9B"], ["T+9B rerun"]),
    ],
)
def test_labels_that_cannot_be_ordered_are_refused(loads, first, second):
    loads.load(loads.notionals("a.csv", notional(1, 5)), "--statement", *first)
    assert "cannot tell whether" in loads.refused(loads.notionals("b.csv", notional(1, 6)), "--statement", *second)
    loads.load(loads.notionals("c.csv", notional(2, 6, ba=5002)), "--statement", *second)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("flags", [[], ["--replace"]])
def test_a_statement_and_own_records_leave_each_other_alone(loads, order, flags):
    own = [loads.notionals("own.csv", notional(1, 5), notional(2, 5))]
    statement = [loads.notionals("statement.csv", notional(1, 6), notional(3, 6)), "--statement", "T+9B"]
    for arguments in [own, statement][::order]:
        assert loads.load(*arguments, *flags) == (2, 0, 0)
        assert not loads.said
    live = loads.db.execute("SELECT statement_label FROM input.live_parts(%s, 'day') ORDER BY 1", [DAY])
    assert live.fetchall() == [("T+9B",), (None,)]
    for arguments in (own, statement):
        loads.load(*arguments, *flags)
        assert loads.status == "already loaded"
    assert loads.unload(1) == (0, 0, 2)


def test_the_same_bytes_load_once_as_each_but_a_statements_own_file_stays_a_statement(loads):
    statement, copy = (loads.notionals(name, notional(1, 5)) for name in ("statement.csv", "copy.csv"))
    loads.load(statement, "--statement", "T+9B")
    loads.load(statement)
    assert loads.status == "already loaded"
    assert loads.load(copy) == (1, 0, 0)
    assert "checked against itself. If it came from CAISO, `unload 2`" in loads.said
    loads.load(copy)
    assert (loads.status, loads.load_id) == ("already loaded", "2")


def test_replacing_an_earlier_statement_leaves_the_later_in_force(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5), notional(2, 5)), "--statement", "T+9B")
    loads.load(loads.notionals("b.csv", notional(1, 6)), "--statement", "T+70B")
    path = loads.notionals("a.csv", notional(1, 4))
    assert "lacks 1 value" in loads.refused(path, "--statement", "T+9B")
    loads.load(path, "--statement", "T+9B", "--replace")
    assert loads.values() == {"1": 6}
    assert loads.values(as_of="T+9B") == {"1": 4}


def test_a_months_statement_does_not_replace_a_days(loads):
    header = "bill_determinant_name,trade_date,time_of_use,value"
    loads.load(loads.write("d.csv", header, f"CRRBAAccruedInterest,{DAY},,3"), "--statement", "T+9B")
    loads.load(loads.write("m.csv", header, f"CRRMonthlyAuctionRevenue,{DAY},ON,9"), "--statement", "T+70B")
    assert loads.seen("account_day", "crrba_accrued_interest") == [(3,)]


def test_only_determinant_files_take_the_label(loads):
    loads.notionals("a.csv", notional(1, 5))
    loads.holdings("h.csv", crr(1))
    loads.cli.ok("load", loads.folder, "--statement", "T+9B", "--published", "2019-04-05")
    rows = loads.db.execute("SELECT kind, statement_label, published_date::text FROM input.load ORDER BY load_id")
    assert rows.fetchall() == [("determinants", "T+9B", "2019-04-05"), ("holdings", None, None)]
    statuses = [row["status"] for row in loads.cli.rows("load", loads.folder, "--statement", "T+70B")]
    assert statuses == ["loaded", "already loaded"]
