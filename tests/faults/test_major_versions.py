"""Two major versions of PostgreSQL on one machine."""

import os

import pytest

from support.commands import Cli
from support.newest_postgresql import newest_postgresql
from support.notional import amounts, notional_file
from support.servers import open_folder, own_cluster

DAY = "2019-03-25"

pytestmark = pytest.mark.network


def major_version(cli):
    return int(cli.rows("sql", "SHOW server_version_num")[0]["server_version_num"]) // 10_000


def test_data_keeps_its_version_and_a_backup_moves_it_to_another(cli, cluster, monkeypatch, tmp_path):
    newest, ours = newest_postgresql(), cluster.programs()
    if newest == ours:
        pytest.skip("the suite is running on the newest PostgreSQL, so there is only one version")
    monkeypatch.delenv("CAISO_SETTLE_PG_BIN", raising=False)
    path = os.environ["PATH"]

    with open_folder() as folder, own_cluster(folder / "old") as old, own_cluster(folder / "new") as new:
        monkeypatch.setenv("PATH", f"{ours}:{path}")
        old.start()
        old.stop()
        monkeypatch.setenv("PATH", f"{newest}:{path}")
        old.start()
        new.start()
        on_new = Cli(None, new.home)
        with old.connect("any") as connection:
            assert connection.info.server_version // 10_000 == major_version(cli)
        assert newest.parent.name == f"postgresql-{major_version(on_new)}"

        on_new.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
        on_new.ok("settle", DAY)
        on_new.ok("db", "backup", tmp_path / "new.dump")
    cli.ok("db", "restore", tmp_path / "new.dump")
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "5001", "-1.00")]
