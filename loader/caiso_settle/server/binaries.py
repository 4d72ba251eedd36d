"""Finding PostgreSQL's programs on the machine, or fetching them from conda-forge."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from caiso_settle.common.errors import UserError
from caiso_settle.server.installation import OLDEST_POSTGRESQL

_PACKAGE_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "usr/local/opt/postgresql*/bin",
)
_COMPLETE = ".complete"

Runner = Callable[[Path, str], subprocess.CompletedProcess[str]]


def _run_as_user(program: Path, argument: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([program, argument], capture_output=True, text=True, check=False)


def find(
    program: str, downloads: Path, *, major: int | None = None, or_later: bool = False, run: Runner = _run_as_user
) -> Path:
    """The folder that holds `program` of that major version (any supported one, by default), fetched if need be."""
    for folder in _candidates(program, downloads):
        found = _major_version(folder / program, run)
        if found == major or ((or_later or not major) and found >= (major or OLDEST_POSTGRESQL)):
            return folder
    return fetch(downloads, major)


def fetch(downloads: Path, major: int | None = None) -> Path:
    """Install conda-forge's PostgreSQL, the newest unless `major` is given, and return the folder of its programs."""
    import asyncio

    wanted = f"PostgreSQL {major}" if major else f"PostgreSQL {OLDEST_POSTGRESQL} or later"
    if sys.platform == "win32":
        raise UserError(f"This needs the programs of {wanted}. Install them, and put their folder on PATH.")
    import rattler

    mirror = os.environ.get("CAISO_SETTLE_PG_MIRROR", "").strip()

    async def solve_and_install() -> Path:
        spec = f"postgresql {major}.*" if major else f"postgresql >={OLDEST_POSTGRESQL}"
        records = await rattler.solve(
            [mirror or "conda-forge"], [spec], virtual_packages=rattler.VirtualPackage.detect()
        )
        version = next(str(record.version) for record in records if record.name.normalized == "postgresql")
        prefix = downloads / f"postgresql-{version.partition('.')[0]}"
        if not (prefix / _COMPLETE).exists():
            origin = "the mirror" if mirror else "conda-forge"
            print(f"Fetching PostgreSQL {version} from {origin} into {prefix}. This happens once.", file=sys.stderr)
            # Conda writes the prefix into the programs, so they cannot be unpacked elsewhere and then moved.
            shutil.rmtree(prefix, ignore_errors=True)
            await rattler.install(records, prefix, show_progress=False)
            (prefix / _COMPLETE).touch()
        return prefix / "bin"

    umask = os.umask(0o022)  # under root, another account runs these programs
    try:
        return asyncio.run(solve_and_install())
    except Exception as error:  # rattler's errors share no base class
        reason = ": ".join(line.strip().removeprefix("Caused by: ") for line in str(error).strip().splitlines())
        raise UserError(
            f"{wanted} is not on this machine and could not be fetched ({reason}). "
            "Install it, name a mirror of conda-forge in CAISO_SETTLE_PG_MIRROR, or name a server with --dsn."
        ) from error
    finally:
        os.umask(umask)


def complaint(output: str) -> str:
    """The line of a PostgreSQL program's output that says why it failed."""
    match = re.search(r"(?:FATAL: |PANIC: |ERROR: |error: |LOG: (?= could not bind))\s*(.+)", output)
    return match[1] if match else output.strip().partition("\n")[0]


def _candidates(program: str, downloads: Path) -> Iterator[Path]:
    """CAISO_SETTLE_PG_BIN stands in for the search of the machine."""
    if chosen := os.environ.get("CAISO_SETTLE_PG_BIN"):
        if chosen != "conda-forge":
            if not shutil.which(program, path=chosen):
                raise UserError(f"CAISO_SETTLE_PG_BIN is {chosen}, but {program} is not there.")
            yield Path(chosen).resolve()
    else:
        if on_path := shutil.which(program):
            yield Path(on_path).resolve().parent
        if pg_config := shutil.which("pg_config"):
            yield Path(_run_as_user(Path(pg_config), "--bindir").stdout.strip())
        for pattern in _PACKAGE_FOLDERS:
            yield from sorted(Path("/").glob(pattern), reverse=True)
    for marker in sorted(downloads.glob(f"postgresql-*/{_COMPLETE}"), reverse=True):
        yield marker.with_name("bin")


def _major_version(program: Path, run: Runner) -> int:
    """Zero if the program is absent or cannot be run."""
    try:
        match = re.search(r"\(PostgreSQL\) (\d+)", run(program, "--version").stdout)
    except OSError:
        return 0
    return int(match[1]) if match else 0
