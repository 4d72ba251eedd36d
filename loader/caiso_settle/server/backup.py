"""Backing a database up to one file, in pg_dump's custom format, and restoring it on any server."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Protocol

from psycopg.conninfo import make_conninfo

from caiso_settle.errors import UserError
from caiso_settle.files import written_whole
from caiso_settle.server import binaries
from caiso_settle.server.connection import Connection
from caiso_settle.server.installation import LOCK_KEY, is_installed

_MAGIC = b"PGDMP"
# The oldest pg_restore for each minor version of the archive format. Later ones need 17 or more.
_OLDEST_READER = {14: 15, 15: 16}


class Release(Protocol):
    """What a restore needs to know of the release that will open the database."""

    @property
    def migration_hashes(self) -> set[str]: ...

    @property
    def schemas(self) -> list[str]: ...


@dataclass(frozen=True)
class _Client:
    """PostgreSQL's client programs, aimed at a connection's database."""

    folder: Path
    connection: Connection

    @property
    def target(self) -> list[str]:
        # psycopg's libpq may be newer than these programs, and reports this default as if it had been chosen.
        parameters = self.connection.info.get_parameters() | {"client_encoding": "UTF8"}
        parameters.pop("service", None)
        if parameters.get("sslcertmode") == "allow":
            del parameters["sslcertmode"]
        return ["--no-password", "--dbname", make_conninfo(**parameters)]

    @property
    def environment(self) -> dict[str, str]:
        # The password goes here because anyone on the machine can read a command line.
        ours = {"PGPASSWORD": self.connection.info.password, "LC_MESSAGES": "C"}
        # `target` has whatever the PG* variables did to the connection.
        return {name: value for name, value in os.environ.items() if not name.startswith("PG")} | ours

    def output(self, program: str, *arguments: str | Path) -> str:
        command = [self.folder / program, *arguments]
        done = subprocess.run(command, env=self.environment, capture_output=True, encoding="utf-8", check=False)
        if done.returncode:
            raise UserError(f"{program} failed: {binaries.complaint(done.stderr)}")
        return done.stdout


def back_up(connection: Connection, file: Path, downloads: Path) -> None:
    """Write everything committed at one moment. Loads and settles may go on meanwhile."""
    major = connection.info.server_version // 10_000
    client = _Client(binaries.find("pg_dump", downloads, major=major, or_later=True), connection)
    with written_whole(file) as partial:
        partial.chmod(0o600)
        client.output("pg_dump", *client.target, "--format=custom", "--file", partial)


def restore(connection: Connection, file: Path, downloads: Path, release: Release, *, replace: bool) -> list[str]:
    """Restore in one transaction. Returns the roles whose grants were left out because the server lacks them."""
    client = _Client(binaries.find("pg_restore", downloads, major=_oldest_reader(file), or_later=True), connection)
    _check_migrations(client, file, release)
    schemas = _our_schemas(connection, release)
    if schemas and not replace and _is_in_use(connection, schemas):
        raise UserError("This database is already in use. Restore into a new one, or give --replace to overwrite it.")
    grants, missing_roles = _grants(client, file)

    # pg_restore alone could not also clear the way, and skip some grants, within its one transaction.
    dump = [str(client.folder / "pg_restore"), "--no-owner", "--no-acl", "--no-tablespaces", "--file=-", str(file)]
    dump += ["--clean", "--if-exists"] if replace else []
    psql = [str(client.folder / "psql"), "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *client.target]
    before = ["BEGIN", "SET client_min_messages = error", f"SELECT pg_advisory_xact_lock({LOCK_KEY})"]
    before += [f"DROP SCHEMA {schema} CASCADE" for schema in schemas]
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        pipe, nowhere, environment = subprocess.PIPE, subprocess.DEVNULL, client.environment
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(psql, env=environment, stdin=pipe, stdout=nowhere, stderr=errors) as writer,
            subprocess.Popen(dump, env=environment, stdout=pipe, stderr=errors) as reader,
        ):
            assert writer.stdin and reader.stdout
            writer.stdin.write(_script(before))
            writer.stdin.writelines(_portable(reader.stdout))
            if reader.wait() == 0:  # without COMMIT, the end of psql's input undoes it all
                writer.stdin.write(_script([*grants, "COMMIT"]))
        if writer.wait() or reader.returncode:
            errors.seek(0)
            raise UserError(f"Cannot restore {file}, so nothing was changed: {binaries.complaint(errors.read())}")
    return missing_roles


def _script(statements: list[str]) -> bytes:
    return "".join(f"{statement};\n" for statement in statements).encode()


def _portable(script: IO[bytes]) -> Iterator[bytes]:
    """Leave out the one setting that pg_restore 17 writes and older servers refuse."""
    while (head := script.readline()) and not head.startswith(b"SET row_security"):
        if not head.startswith(b"SET transaction_timeout"):
            yield head
    yield head
    yield from iter(lambda: script.read(2**20), b"")


def _oldest_reader(file: Path) -> int:
    with file.open("rb") as opened:
        header = opened.read(len(_MAGIC) + 2)
    if header[:-2] != _MAGIC:
        raise UserError(f"{file} is not a backup made by `db backup`.")
    return _OLDEST_READER.get(header[-1], 17)


def _check_migrations(client: _Client, file: Path, release: Release) -> None:
    """Refuse, before anything is replaced, a backup that this release could not open afterwards."""
    rows = client.output("pg_restore", "--data-only", "--schema=meta", "--table=migration", "--file=-", file)
    if "COPY meta.migration" not in rows:
        raise UserError(f"{file} is not a backup made by `db backup`.")
    for name, sha256 in re.findall(r"^\d+\t(.+?)\t(\w+)", rows, re.MULTILINE):
        if sha256 not in release.migration_hashes:
            raise UserError(f"{file} has migration {name}, which this caiso-settle lacks. Upgrade caiso-settle.")


def _our_schemas(connection: Connection, release: Release) -> list[str]:
    """The schemas in the database that caiso-settle made."""
    if not is_installed(connection):
        return []
    query = "SELECT nspname FROM pg_namespace WHERE nspname = ANY(%s)"
    return [name for (name,) in connection.execute(query, [release.schemas])]


def _is_in_use(connection: Connection, schemas: list[str]) -> bool:
    """Any command installs the schema, so a database that has only that still counts as new."""
    query = """
        SELECT 1 FROM input.load
        UNION ALL
        SELECT 1 FROM information_schema.view_table_usage
        WHERE table_schema = ANY(%(ours)s) AND view_schema != ALL(%(ours)s)
        LIMIT 1
    """
    return connection.execute(query, {"ours": schemas}).fetchone() is not None


def _grants(client: _Client, file: Path) -> tuple[list[str], list[str]]:
    """The backup's GRANT and REVOKE statements for roles that the server has, and the roles that it lacks."""
    contents = client.output("pg_restore", "--list", file).splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as folder:
        chosen = Path(folder) / "list"
        chosen.write_text("".join(line for line in contents if re.match(r"\d+; \d+ \d+ (DEFAULT )?ACL ", line)))
        script = client.output("pg_restore", "--no-owner", "--use-list", chosen, "--file=-", file)
    roles = {"PUBLIC"} | {name for (name,) in client.connection.execute("SELECT quote_ident(rolname) FROM pg_roles")}
    grants, missing = [], set()
    pattern = r"^((?:GRANT|REVOKE|ALTER DEFAULT) .* (?:TO|FROM) (.+?)(?: WITH GRANT OPTION)?);$"
    for statement, role in re.findall(pattern, script, re.MULTILINE):
        if role not in roles:
            missing.add(role)
        else:
            # Whoever restores is the owner now.
            grants.append(re.sub(r'^(ALTER DEFAULT PRIVILEGES) FOR ROLE ("[^"]+"|\S+)', r"\1", statement))
    return grants, sorted(missing)
