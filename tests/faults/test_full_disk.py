"""The embedded server's disk fills up."""

import shutil
import subprocess
from contextlib import suppress

import pytest

from support.commands import Cli
from support.notional import amounts, notional_file
from support.servers import open_folder, own_cluster

DAY = "2019-03-25"
NEXT_DAY = "2019-03-26"


@pytest.fixture
def small_disk():
    with open_folder() as folder:
        command = ["mount", "-t", "tmpfs", "-o", "size=200m,mode=755", "tmpfs", folder]
        if not shutil.which("mount") or subprocess.run(command, capture_output=True).returncode:
            pytest.skip("this user may not mount a small file system")
        try:
            yield folder
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with suppress(OSError), (disk / "filler").open("wb", buffering=0) as file:
        while True:
            file.write(bytes(2**20))
    assert shutil.disk_usage(disk).free == 0


def test_each_command_says_so_and_works_once_there_is_room(small_disk, tmp_path):
    with own_cluster(small_disk / "home") as cluster:
        cluster.start()
        cli = Cli(None, cluster.home)
        cli.ok("load", notional_file(tmp_path / "small.csv", (DAY, "5001", 100)))
        cli.ok("settle", DAY)
        large = notional_file(tmp_path / "large.csv", *[(NEXT_DAY, "5001", 1)] * 2000)

        for command in (["load", large], ["settle", NEXT_DAY], ["db", "backup", small_disk / "backup"]):
            fill(small_disk)
            result = cli(*command)
            assert result.exit_code == 1
            assert "disk is full" in result.stderr or "No space left on device" in result.stderr
            assert len(result.stderr.splitlines()) == 1, result.stderr
            assert not list(small_disk.glob("*backup*"))
            (small_disk / "filler").unlink()
            assert amounts(cli.rows("statement", DAY)) == [(DAY, "5001", "-100.00")]
            cli.ok(*command)

        assert amounts(cli.rows("statement", NEXT_DAY)) == [(NEXT_DAY, "5001", "-2000.00")]
