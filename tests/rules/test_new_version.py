"""The version of CC 6700 that docs/extending.md shows, added to a database of release 0.1.0."""

import textwrap
from decimal import Decimal

import pytest

from caiso_settle.schema import installer
from caiso_settle.schema.sources import read_sources
from caiso_settle.server import restoring
from caiso_settle.server.connection import open_connection
from support.commands import ROOT, Cli
from support.rule_folders import shown_in_the_manual, sources_with

BEFORE, FIRST = "2019-03-25", "2019-03-26"  # the release's database has both settled
COLUMNS = """
    SELECT attrelid::regclass::text, array_agg(attname::text ORDER BY attnum)
    FROM pg_attribute INNER JOIN pg_class ON attrelid = oid
    WHERE relnamespace::regnamespace::text = ANY(%s) AND attnum > 0
    GROUP BY attrelid
"""
# An MT_TOR CRR in two balancing areas. Over both, its offset is -30; by area, -80 and 50.
TWO_AREAS = """\
bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,crr_type,constraint_id,baa_id,value
BADailyCRRNotionalValue,{day},5003,9,OBL,MT_TOR,L1,CISO,400
BADailyCRRNotionalValue,{day},5003,9,OBL,MT_TOR,L1,PACE,100
BADailyCRROffsetRevenue,{day},5003,9,OBL,MT_TOR,L1,CISO,-80
BADailyCRROffsetRevenue,{day},5003,9,OBL,MT_TOR,L1,PACE,50
"""


def version_files():
    blocks = shown_in_the_manual("Adding a version")
    return {block.split()[1].removeprefix("sql/"): block.replace("2027-01-01", FIRST) for block in blocks}


def explanation(cli):
    return cli.ok("explain", BEFORE, "--ba", "5001", "--code", "6700", "--depth", "99").stdout


def columns(db, *schemas):
    return dict(db.execute(COLUMNS, [list(schemas)]))


@pytest.fixture
def release(new_database, tmp_path):
    """The database as 0.1.0 left it, with an analyst's view on each of its views."""
    with new_database(empty=True) as dsn:
        with open_connection(dsn) as db:
            restoring.restore(db, ROOT / "tests/releases/0.1.0.dump", tmp_path, read_sources(), replace=False)
            db.execute("CREATE SCHEMA mine")
            for (view,) in db.execute("SELECT viewname FROM pg_views WHERE schemaname = 'settlement'").fetchall():
                db.execute(f"CREATE VIEW mine.{view} AS SELECT * FROM settlement.{view}")
        yield dsn


def test_a_version_changes_only_its_own_days(release, new_database, tmp_path, use):
    with new_database(copy_of=release) as without_the_version:
        explained = explanation(Cli(without_the_version, tmp_path))
    sources = sources_with(tmp_path / "next", version_files())
    use(sources)
    cli = Cli(release, tmp_path)

    with open_connection(release) as db:
        before = columns(db, "mine", "settlement", "used")
        assert len(columns(db, "mine")) == 134
        cli.ok("db", "upgrade")

        after = columns(db, "mine", "settlement", "used")
        assert {view: after[view][: len(names)] for view, names in before.items()} == before
        for view in ("used.", "settlement.input_", "settlement.cc6700_"):
            assert after[f"{view}crr_constraint_day"][len(before[f"{view}crr_constraint_day"]) :] == ["baa_id"]
        for view in columns(db, "mine"):
            db.execute(f"SELECT * FROM {view}")

        lines = "SELECT trade_date::text, ba_id, amount, rule_version, is_stale FROM mine.statement_line ORDER BY 1, 2"
        assert db.execute(lines).fetchall() == [
            (BEFORE, "5001", Decimal("-120.51"), "5.12", False),
            (FIRST, "5002", -600, "5.12", True),
        ]
        assert explanation(cli) == explained

        for day in (BEFORE, FIRST):
            (tmp_path / f"{day}.csv").write_text(TWO_AREAS.format(day=day))
            cli.ok("load", tmp_path / f"{day}.csv")
            cli.ok("settle", day)
        assert db.execute(lines).fetchall() == [
            (BEFORE, "5001", Decimal("-120.51"), "5.12", False),
            (BEFORE, "5003", -500, "5.12", False),  # the deficit is forgiven
            (FIRST, "5002", -600, "6.0", False),
            (FIRST, "5003", -420, "6.0", False),
        ]
        surpluses = """
            SELECT trade_date::text, baa_id, value FROM settlement.bill_determinant
            WHERE bill_determinant_name = 'BADailyCRRSurplusAmount' AND ba_id = '5003' ORDER BY 1, 2
        """
        assert db.execute(surpluses).fetchall() == [(BEFORE, "", 0), (FIRST, "CISO", 0), (FIRST, "PACE", 50)]

    settings = {row["name"]: row["note"] for row in cli("diff", FIRST, "--format", "csv").rows}
    assert settings["CC 6700 rule version"] == "From 5.12 to 6.0."

    deficit = ("--determinant", "BADailyCRRDeficitAmount", "--ba", "5003")
    assert "since crr_type = 'MT_TOR'" in cli.ok("explain", BEFORE, *deficit).stdout
    [row, *_] = cli.rows("explain", FIRST, *deficit)
    assert (row["working"], row["file"]) == ("min(0, -80)", "sql/rules/cc6700/v6/crr_constraint_day.sql")
    assert "baa_id=CISO" in row["keys"]


def test_a_version_may_add_an_attribute_that_no_guide_had(cli, db, tmp_path, use):
    files = {path: text.replace("baa_id", "zone") for path, text in version_files().items()}
    files["rules/cc6700/v6/version.sql"] = (
        "CALL catalog.add_attribute('zone', 'Z', 'Zone.');" + files["rules/cc6700/v6/version.sql"]
    )
    sources = sources_with(tmp_path / "next", files)
    use(sources)
    published = f"BADailyCRRDeficitAmount,{FIRST},5003,9,OBL,MT_TOR,L1,CISO,-80\n"
    (tmp_path / "zones.csv").write_text(TWO_AREAS.format(day=FIRST).replace("baa_id", "zone") + published)

    cli.ok("load", tmp_path / "zones.csv")

    assert [line["amount"] for line in cli.rows("settle", FIRST)] == ["-420.00"]
    assert columns(db, "settlement")["settlement.bill_determinant"][-1] == "zone"
    assert db.execute(
        "SELECT origin, zone FROM settlement.bill_determinant WHERE value = -80 ORDER BY 1"
    ).fetchall() == [("computed", "CISO"), ("input", "CISO"), ("published", "CISO")]

    # A statement is checked by the new text, zone by zone: it has 10 too little notional value in PACE.
    stated = TWO_AREAS.format(day=FIRST).replace("baa_id", "zone").replace("PACE,100", "PACE,90")
    (tmp_path / "stated.csv").write_text(f"{stated}BADailyCRRTotalSettlementAmount,{FIRST},5003,,,,,,-410")
    cli.ok("load", tmp_path / "stated.csv", "--statement", "T+9B", "--published", "2019-04-08")
    [cause] = [row for row in cli("reconcile", FIRST, "--format", "csv").rows if row["role"] != "effect"]
    assert (cause["bill_determinant_name"], Decimal(cause["overcharge"])) == ("BADailyCRRNotionalValue", 10)
    assert "zone=PACE" in cause["keys"]


def test_the_make_whole_to_date_follows_its_rule(cli, db, tmp_path):
    halved = """
        CREATE OR REPLACE VIEW account.unit_month_v2 AS
        SELECT run_id, trade_date, ba_id, crr_id, hedge_type, crr_type,
            0.5 * sum(eligible_amount) AS monthly_crr_make_whole_payment
        FROM result.account_unit_constraint_month GROUP BY 1, 2, 3, 4, 5, 6;
        CALL catalog.replace_step('account.unit_month', 'account.unit_month_v2', '2');
    """
    rows = [
        f"{name},2019-{month}-{day},5001,0,OBL,L1,{value}\n"
        for month in ("02", "03")
        for day, offset in (("04", -100), ("05", 60))
        for name, value in (("BADailyCRRNotionalValue", 500), ("BADailyCRROffsetRevenue", offset))
    ]
    header = "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,constraint_id,value\n"
    (tmp_path / "days.csv").write_text(header + "".join(rows))
    cli.ok("load", tmp_path / "days.csv")
    for period in ("2019-02-04..2019-02-05", "2019-03-04..2019-03-05"):
        cli.ok("settle", period)

    version = "CALL catalog.add_version(6701, '2', '2019-03-01');"
    files = {"rules/account/v2/version.sql": version, "rules/account/v2/unit_month.sql": textwrap.dedent(halved)}
    installer.install(db, sources_with(tmp_path / "next", files))

    to_date = "SELECT trade_month::text, surplus, deficit, make_whole FROM settlement.make_whole_to_date ORDER BY 1"
    assert db.execute(to_date).fetchall() == [("2019-02-01", 60, -100, 60), ("2019-03-01", 60, -100, 30)]


def test_a_version_that_added_columns_may_be_deleted(cli, db, tmp_path, use):
    files = {path: text.replace("baa_id", "zone") for path, text in version_files().items()}
    version, step = files
    extra = "ARRAY[['extra', 'Extra', '$', 'Made up', 'Unused.']]"
    files[version] = "CALL catalog.add_attribute('zone', 'Z', 'Zone.');" + files[version].replace(
        "'{zone}'", f"'{{zone}}', determinants => {extra}"
    )
    files[step] = files[step].replace("    shared.*,", "    shared.*, 0.5 AS half,")
    files[step] = files[step].replace("'6.0')", "'6.0', determinants => ARRAY[['half', 'Half', 'factor', 'x', 'x']])")
    # It is where release 0.2.0's manual had a version put.
    use(sources_with(tmp_path / "next", {path.removeprefix("rules/"): text for path, text in files.items()}))
    zones = TWO_AREAS.format(day=FIRST).replace("baa_id", "zone").replace("MT_TOR", "LSE")
    (tmp_path / "zones.csv").write_text(f"{zones}Extra,{FIRST},5003,9,OBL,LSE,L1,CISO,1")
    cli.ok("load", tmp_path / "zones.csv")
    assert [line["amount"] for line in cli.rows("settle", FIRST)] == ["-420.00"]
    before = columns(db, "settlement")

    use(read_sources())

    [line] = cli.rows("statement", FIRST)
    assert (line["amount"], line["is_stale"]) == ("-420.00", "true")
    assert columns(db, "settlement") == before
    assert "min(0, -80)" in cli.ok("explain", FIRST, "--determinant", "BADailyCRRDeficitAmount").stdout
    refused = cli("settle", FIRST)
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "load 1 tells its rows apart by zone, which that day's rules no longer do" in refused.stderr

    # Over both zones the offset is -30, so 500 less 30 is paid.
    cli.ok("unload", "1")
    cli.ok("load", tmp_path / "zones.csv", "--again")
    stated = f"{zones}BADailyCRRTotalSettlementAmount,{FIRST},5003,,,,,,-470"
    (tmp_path / "stated.csv").write_text(stated)
    cli.ok("load", tmp_path / "stated.csv", "--statement", "T+9B")
    assert [(line["shadow"], line["verdict"]) for line in cli.rows("ledger", FIRST)] == [("-470.00", "agrees")]


def test_no_fault_in_the_sql_keeps_a_user_from_backing_up(cli, new_database, tmp_path, use):
    (tmp_path / "areas.csv").write_text(TWO_AREAS.format(day=BEFORE))
    cli.ok("load", tmp_path / "areas.csv")
    use(sources_with(tmp_path / "next", {"rules/cc6700/broken.sql": "SELECT nothing;"}))
    assert "sql/rules/cc6700/broken.sql" in cli.error("status")

    cli.ok("db", "backup", tmp_path / "kept.dump")

    with new_database(empty=True) as dsn:
        restored = Cli(dsn, tmp_path)
        assert "kept.dump, but could not upgrade it" in restored("db", "restore", tmp_path / "kept.dump").stderr
        use(read_sources())
        assert [line["amount"] for line in restored.rows("settle", BEFORE)] == ["-500.00"]
