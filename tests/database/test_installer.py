"""The installer, on a small schema of its own."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psycopg
import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.schema.installer import LOCK_KEY, Upgrade, install
from caiso_settle.schema.sources import read_sources, schema_root
from caiso_settle.server.connection import open_connection
from support.servers import wait_until_blocked

FILES = {
    "migrations/001_fruit.sql": "CREATE SCHEMA shop; CREATE TABLE shop.fruit (name text);",
    "sql/manifest": "# what others read comes first\nshop/names.sql\nshop/*.sql  # the rest\n",
    "sql/shop/names.sql": "CREATE OR REPLACE VIEW shop.names AS SELECT name FROM shop.fruit WHERE name LIKE '%a%';",
    "sql/shop/count.sql": "CREATE OR REPLACE VIEW shop.counted AS SELECT count(*) FROM shop.names;",
}


@pytest.fixture
def sources(tmp_path):
    def write(changes=None):
        for path, body in (FILES | (changes or {})).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(body, newline="")
        return read_sources(tmp_path)

    return write


@pytest.fixture
def dsn(new_database):
    with new_database(empty=True) as dsn:
        yield dsn


def test_manifest_orders_the_files_and_each_runs_once(sources):
    assert list(sources().code) == ["shop/names.sql", "shop/count.sql"]


def test_manifest_reaches_every_file_of_the_product():
    folder = schema_root() / "sql"
    assert set(read_sources().code) == {path.relative_to(folder).as_posix() for path in folder.rglob("*.sql")}


def test_windows_line_ends_give_the_same_hashes(sources):
    assert sources() == sources({path: body.replace("\n", "\r\n") for path, body in FILES.items()})


def test_two_migrations_with_one_number_are_refused(sources):
    with pytest.raises(UserError, match="same number"):
        sources({"migrations/001_other.sql": ""})


def test_second_install_does_nothing_and_takes_no_lock(db, dsn, sources):
    assert [migration.name for migration in install(db, sources()).migrations] == ["001_fruit.sql"]
    with psycopg.connect(dsn) as holder:
        holder.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK_KEY])
        db.execute("SET lock_timeout = '1s'")
        assert install(db, sources()) == Upgrade()


def test_changed_sql_is_applied_under_its_new_version_and_the_old_text_is_kept(db, sources):
    old = sources()
    install(db, old)
    stamp = "INSERT INTO shop.fruit VALUES (meta.current_code_version());"
    new = sources({"sql/shop/count.sql": stamp})
    assert install(db, new) == Upgrade(code=True)
    assert db.execute("SELECT name FROM shop.fruit").fetchall() == [(new.code_version,)]
    kept = db.execute("SELECT code_version, body FROM meta.code_file WHERE path = 'shop/count.sql'")
    assert dict(kept.fetchall()) == {old.code_version: FILES["sql/shop/count.sql"], new.code_version: stamp}

    install(db, old)
    assert db.execute("SELECT meta.current_code_version()").fetchone() == (old.code_version,)


def test_sql_is_applied_again_after_a_migration(db, sources):
    install(db, sources())
    install(db, sources({"migrations/002_drop.sql": "DROP VIEW shop.counted;"}))
    assert db.execute("SELECT * FROM shop.counted").fetchall() == [(0,)]


def test_an_error_names_its_file_and_line_and_undoes_everything(db, sources):
    good = sources()
    install(db, good)
    broken = {"migrations/002_nuts.sql": "CREATE TABLE shop.nut ();", "sql/shop/count.sql": "-- é\n\nSELECT nothing;"}
    with pytest.raises(UserError, match=r'sql/shop/count\.sql, line 3.*"nothing" does not exist'):
        install(db, sources(broken))
    assert db.execute("SELECT to_regclass('shop.nut')").fetchone() == (None,)
    assert install(db, good) == Upgrade()


def test_edited_migration_is_refused(db, sources):
    install(db, sources())
    with pytest.raises(UserError, match=r"001_fruit\.sql was edited"):
        install(db, sources({"migrations/001_fruit.sql": "CREATE SCHEMA shop;"}))


def test_newer_migration_is_refused(db, sources):
    ours = sources()
    install(db, sources({"migrations/002_nuts.sql": "CREATE TABLE shop.nut ();"}))
    with pytest.raises(UserError, match=r"newer .* 002_nuts\.sql"):
        install(db, ours)


def test_older_release_does_not_overwrite_newer_sql(db, sources):
    older = replace(sources(), package_version="0.9.0")
    install(db, replace(sources({"sql/shop/count.sql": "SELECT 1;"}), package_version="0.10.0"))
    with pytest.raises(UserError, match=r"newer .* from 0\.10\.0"):
        install(db, older)


def test_of_two_first_installs_one_does_the_work(db, dsn, sources):
    ours = sources()

    def first_use():
        with open_connection(dsn) as connection:
            connection.execute("SET default_transaction_isolation = 'repeatable read'")
            return install(connection, ours).code

    with ThreadPoolExecutor() as pool:
        with db.transaction():
            db.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK_KEY])
            installs = [pool.submit(first_use) for _ in range(2)]
            wait_until_blocked(db, 2)
        assert sorted(future.result() for future in installs) == [False, True]


def test_upgrade_waits_for_work_that_holds_the_code(db, dsn, sources):
    install(db, sources())
    with psycopg.connect(dsn) as worker:
        worker.execute("SELECT meta.hold_code()")
        db.execute("SET lock_timeout = '50ms'")
        with pytest.raises(psycopg.errors.LockNotAvailable):
            install(db, sources({"sql/shop/count.sql": "SELECT 1;"}))
