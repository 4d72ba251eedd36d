"""A database from any release upgrades with every run whole."""

import json
import re
from pathlib import Path

import psycopg
import pytest

from caiso_settle.schema import connect, installer
from caiso_settle.schema.sources import read_sources
from releases.make_fixture import answers, make_fixture
from support.commands import Cli
from support.next_release import next_release
from support.notional import amounts
from support.small_market import DAY

KEPT = sorted(Path(__file__).parent.glob("*.dump"))
EXPLAIN = ("explain", DAY, "--ba", "5001", "--code", "6700")


@pytest.fixture(params=[*KEPT, None], ids=lambda dump: dump.stem if dump else "checkout")
def dump(request, tmp_path):
    if request.param:
        return request.param
    make_fixture(request.getfixturevalue("cli"), tmp_path, tmp_path / "checkout.dump")
    return tmp_path / "checkout.dump"


@pytest.fixture
def upgrade_to_next_release(tmp_path, monkeypatch):
    """From then on, commands run as that release."""
    sources = read_sources(next_release(tmp_path / "next"))
    return lambda: monkeypatch.setattr(installer, "read_sources", lambda: sources)


def but_for_staleness(found):
    """A release may make stale what it would work out otherwise."""
    return {
        query: [re.sub(",(true|false)(,[^,]{16},|$)", r"\2", row) for row in rows] if "is_stale" in query else rows
        for query, rows in found.items()
    }


def made_by_sql(dsn):
    with connect(dsn) as db:
        return sorted(
            db.execute("""
            SELECT oid::regprocedure::text FROM pg_proc WHERE oid >= 16384
            UNION ALL SELECT oid::regclass::text FROM pg_class WHERE oid >= 16384 AND relkind = 'v'
        """)
        )


def test_database_opens_and_takes_a_trial_migration(dump, new_database, upgrade_to_next_release, tmp_path, request):
    expected = json.loads(dump.with_suffix(".json").read_text())
    with new_database(empty=True) as dsn:
        cli = Cli(dsn, tmp_path)
        cli.ok("db", "restore", dump)
        restored = answers(cli, expected)
        assert but_for_staleness(restored) == but_for_staleness(expected)
        assert made_by_sql(dsn) == made_by_sql(request.getfixturevalue("dsn"))
        explanation = cli.ok(*EXPLAIN).stdout
        assert "120.51" in explanation

        upgrade_to_next_release()
        assert "Applied migrations/999_trial.sql" in cli.ok("db", "upgrade").stderr
        assert answers(cli, expected) == restored
        assert cli.ok(*EXPLAIN).stdout == explanation
        assert ("settle --stale" in cli.ok("statement", DAY).stderr) == (dump.stem == "0.1.0")
        assert cli.rows("settle", "--stale") == []
        disputes = [query for query in expected if "FROM dispute" in query]
        assert answers(cli, disputes) == {query: expected[query] for query in disputes}
        assert "Rules have changed" not in cli.ok("db", "upgrade").stderr
        assert amounts(cli.rows("settle", DAY)) == [(DAY, "5001", "-120.51")]


def test_disputes_are_judged_again_and_keep_what_was_recorded(new_database, tmp_path):
    """Release 0.2.0 made three disputes of compare/verdicts/one-wrong-mw.toml, and claimed an award in an hour that
    own records lack. The first was given a note, and the last two were filed."""
    with new_database(empty=True) as dsn:
        cli = Cli(dsn, tmp_path)
        cli.ok("db", "restore", Path(__file__).parent / "disputes" / "0.2.0.dump")
        columns = ("dispute_id", "status", "amount", "merged_into", "case_number", "note")
        assert [tuple(row[name] for name in columns) for row in cli.rows("dispute", "list")] == [
            ("1", "merged", "0.00", "3", "", "Asked the desk"),
            ("2", "merged", "0.00", "3", "", ""),
            ("3", "filed", "150.00", "", "C-9", ""),
            ("4", "filed", "50.00", "", "C-10", ""),
        ]


def test_upgrade_keeps_grants_and_an_analysts_own_view(db, dsn, cluster, upgrade_to_next_release):
    db.execute("""
        CREATE ROLE upgraded_analyst LOGIN;
        GRANT USAGE ON SCHEMA settlement TO upgraded_analyst;
        GRANT SELECT ON ALL TABLES IN SCHEMA settlement TO upgraded_analyst;
        CREATE SCHEMA mine;
    """)
    views = db.execute("SELECT viewname FROM pg_views WHERE schemaname = 'settlement'").fetchall()
    for (view,) in views:
        db.execute(f"CREATE VIEW mine.{view} AS SELECT * FROM settlement.{view}")
    state = """
        SELECT oid::regclass::text, oid, relacl::text[], reloptions FROM pg_class
        WHERE relnamespace IN ('mine'::regnamespace, 'settlement'::regnamespace) ORDER BY 2
    """
    before = db.execute(state).fetchall()

    upgrade_to_next_release()
    connect(dsn).close()

    assert db.execute("SELECT count(*) FROM meta.code_version").fetchone() == (2,)
    assert db.execute(state).fetchall() == before
    with psycopg.connect(cluster.url(db.info.dbname, "upgraded_analyst")) as analyst:
        assert analyst.execute("SELECT * FROM settlement.statement_line").fetchall() == []
