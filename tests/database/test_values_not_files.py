"""A day is stale when a value that it uses has changed, and not when a file has."""

import psycopg
import pytest

from support.commands import Cli
from support.notional import amounts, notional_file
from support.small_market import HOLDINGS, prices, write

DAY, NEXT_DAY = "2019-03-26", "2019-03-27"
HEADER = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date\n"
SEVEN = "5002,7,NORTH,SOUTH,10,ON,OBL,AUC,2019-03-01,2019-03-31\n"  # 10 MW x 3.75 $/MWh x 16 hours = $600
EIGHT = "5002,8,NORTH,SOUTH,1,OFF,OBL,AUC,2019-03-01,2019-03-31\n"  # 1 MW x 3.75 $/MWh x 8 hours = $30
NINE = f"5002,9,NORTH,SOUTH,2,ON,OBL,AUC,{NEXT_DAY},2019-03-31\n"
NORTH, SOUTH = ("NORTH", "-1.5"), ("SOUTH", "2.25")


def rows_of(text):
    return text.partition("\n")[2]


def stale_days(db):
    query = "SELECT DISTINCT trade_date::text FROM settlement.run WHERE is_current AND is_stale ORDER BY 1"
    return [day for (day,) in db.execute(query)]


@pytest.fixture
def load(cli, tmp_path):
    """Loads a text under a name, once DAY and NEXT_DAY have been settled."""

    def load(name, text, *options):
        return cli.rows("load", write(tmp_path / name, text), *options)[0]["load_id"]

    load("held.csv", HEADER + SEVEN + EIGHT)
    load("prices.csv", prices(DAY) + rows_of(prices(NEXT_DAY)))
    cli.ok("settle", f"{DAY}..{NEXT_DAY}")
    return load


@pytest.mark.parametrize(
    ("name", "text", "stale"),
    [
        ("held.csv", HEADER + EIGHT + SEVEN, []),
        ("other.csv", HEADER + EIGHT + SEVEN.replace(",10,", ",10.000,"), []),
        ("held.csv", HEADER + SEVEN + EIGHT + NINE, [NEXT_DAY]),
        ("held.csv", HEADER + SEVEN + EIGHT.replace("03-31", "03-26"), [NEXT_DAY]),
        ("held.csv", HEADER + SEVEN.replace(",10,", ",11,") + EIGHT, [DAY, NEXT_DAY]),
        ("held.csv", HEADER + SEVEN.replace("NORTH,SOUTH", "SOUTH,NORTH") + EIGHT, [DAY, NEXT_DAY]),
        ("prices.csv", prices(DAY) + rows_of(prices(NEXT_DAY)) + rows_of(prices("2019-03-28")), []),
        ("part.csv", prices(DAY, [("NORTH", "-1.50")]), []),
        ("part.csv", prices(DAY, [("NORTH", "1.5")]), [DAY]),
        ("part.csv", prices(DAY, [("NORTH", "2.25"), ("SOUTH", "-1.5")]), [DAY]),
    ],
    ids=[
        "list in another order",
        "list under another name",
        "list adds a CRR from tomorrow",
        "list ends a CRR tomorrow",
        "list changes a CRR's MW",
        "list turns a CRR round",
        "prices gain a day",
        "some of the same prices",
        "price changes its sign",
        "prices change places",
    ],
)
def test_only_a_changed_value_makes_a_day_stale(load, cli, db, name, text, stale):
    before = cli.rows("statement", f"{DAY}..{NEXT_DAY}")
    load(name, text)
    assert stale_days(db) == stale
    after = cli.rows("settle", f"{DAY}..{NEXT_DAY}")
    assert [
        new["trade_date"] for old, new in zip(before, after, strict=True) if old["run_id"] != new["run_id"]
    ] == stale


def test_diff_still_shows_the_last_real_change(load, cli):
    load("held.csv", HEADER + SEVEN.replace(",10,", ",11,") + EIGHT)
    change = cli("diff", DAY, "--format", "csv")
    assert [row["change"] for row in change.rows if row["kind"] == "line"] == ["-60.00"]
    load("held.csv", HEADER + EIGHT + SEVEN.replace(",10,", ",11,"))
    assert cli("diff", DAY, "--format", "csv").stdout == change.stdout


def test_values_that_come_back_bring_their_run_back(load, cli, db):
    [first] = cli.rows("statement", DAY)
    load("wrong.csv", prices(DAY, [("SOUTH", "3.25")]))
    assert amounts(cli.rows("settle", DAY)) == [(DAY, "5002", "-798.00")]
    right = load("right.csv", prices(DAY, [SOUTH]))
    assert cli.rows("settle", DAY) == [first]
    cli.ok("unload", right)
    assert stale_days(db) == [DAY]


def test_closed_month_stays_closed(load, cli, db):
    cli.ok("settle", "2019-03", "--allow-missing")
    [(count,)] = db.execute("SELECT count(*) FROM result.run")
    load("held.csv", HEADER + EIGHT + SEVEN)
    load("again.csv", prices(DAY, [SOUTH, NORTH]))
    assert stale_days(db) == []
    cli.ok("settle", "2019-03", "--allow-missing")
    assert db.execute("SELECT count(*) FROM result.run").fetchone() == (count,)


def test_answer_is_the_same_with_no_digest_kept_and_needs_no_rows_with_them(load, db):
    load("held.csv", HEADER + EIGHT + SEVEN)
    load("again.csv", prices(DAY, [SOUTH]) + rows_of(prices(NEXT_DAY, [("SOUTH", "9")])))
    reads = """
        SELECT sum(seq_scan + idx_scan) FROM pg_stat_xact_user_tables
        WHERE schemaname = 'storage' OR relid = 'input.holding'::regclass
    """
    with db.transaction():
        before = db.execute(reads).fetchone()
        assert stale_days(db) == [NEXT_DAY]
        assert db.execute(reads).fetchone() == before
        db.execute("DELETE FROM engine.stack_digest; DELETE FROM engine.term_digest")
        assert stale_days(db) == [NEXT_DAY]
        assert db.execute(reads).fetchone() > before


def test_statements_label_and_date_are_values(cli, db, tmp_path):
    def load(name, label, published, *more):
        file = notional_file(tmp_path / name, (DAY, "5001", 100), *more)
        cli.ok("load", file, "--statement", label, "--published", published)
        stale = DAY in stale_days(db)
        ledger = db.execute("SELECT DISTINCT is_stale FROM settlement.ledger WHERE trade_date = %s", [DAY])
        assert ledger.fetchall() == [(stale,)]
        cli.ok("settle", DAY)
        return stale

    first = notional_file(tmp_path / "a.csv", (DAY, "5001", 100))
    cli.ok("load", first, "--statement", "T+9B", "--published", "2019-04-05")
    cli.ok("settle", DAY)
    assert not load("b.csv", "T+9B", "2019-04-05", ("2019-03-20", "5001", 1))
    assert load("c.csv", "T+9B", "2019-04-08", ("2019-03-21", "5001", 1))
    assert load("d.csv", "T+70B", "2019-07-02", ("2019-03-22", "5001", 1))


def test_doubt_raised_at_load_is_a_change(load, db):
    load_id = load("again.csv", prices(DAY, [SOUTH]))
    assert stale_days(db) == []
    db.execute("SELECT loading.warn_of_reading(%s, '{Its dates could be day-first}')", [load_id])
    assert stale_days(db) == [DAY]


@pytest.mark.parametrize("style", ["SQL,MDY", "German"])
def test_date_style_changes_nothing(load, cli, db, dsn, style):
    load("held.csv", HEADER + EIGHT + SEVEN)
    [(run_id,)] = db.execute("SELECT run_id FROM settlement.statement_line WHERE trade_date = %s", [DAY])
    with psycopg.connect(dsn, options=f"-c datestyle={style}") as psql:
        assert stale_days(psql) == []
        assert psql.execute("SELECT settlement.settle(%s)", [DAY]).fetchone() == (run_id,)
        psql.execute("SELECT settlement.settle('2019-03-02', allow_missing => TRUE)")
        psql.execute("SELECT settlement.close_month(%s, allow_missing => TRUE)", [DAY])
    assert stale_days(db) == []


def test_date_in_a_key_has_one_digest_under_any_date_style(cli, db, dsn, tmp_path):
    header = "bill_determinant_name,trade_date,time_of_use,node,auction,term_end,value\n"
    cli.ok("load", write(tmp_path / "a.csv", header + "CRRAuctionClearingPrice,2019-03-01,ON,A,MAR,2019-03-31,1\n"))
    digests = """
        SELECT engine.digest_of(value)
        FROM unnest('{day,month}'::text[]) AS period,
            jsonb_each(engine.stacks(engine.book_parts('2019-03-31', period, NULL, 'shadow')))
    """
    with psycopg.connect(dsn, options="-c datestyle=German") as psql:
        assert psql.execute(digests).fetchall() == db.execute(digests).fetchall() != []


def test_run_of_the_first_release_stays_current_through_the_upgrade_and_a_load_of_the_same_values(
    first_release, new_database, tmp_path
):
    with new_database(copy_of=first_release) as dsn, psycopg.connect(dsn, autocommit=True) as db:
        cli = Cli(dsn, tmp_path)
        assert stale_days(db) == []
        cli.ok("load", write(tmp_path / "again.csv", prices(DAY, [SOUTH, NORTH])))
        cli.ok("load", write(tmp_path / "held.csv", HOLDINGS.replace(",10,", ",10.0,")))
        assert stale_days(db) == []
        cli.ok("load", write(tmp_path / "new.csv", prices(DAY, [("SOUTH", "3")])))
        assert stale_days(db) == [DAY, "2019-03-31"]
