"""PostgreSQL's client programs, aimed at a connection's database."""

import os
import subprocess
import tempfile
from collections.abc import Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from psycopg.conninfo import make_conninfo

from caiso_settle.common.errors import UserError
from caiso_settle.server import binaries
from caiso_settle.server.connection import Connection


@dataclass(frozen=True)
class Client:
    folder: Path
    connection: Connection

    @property
    def target(self) -> list[str]:
        parameters = self.connection.info.get_parameters() | {"client_encoding": "UTF8"}
        parameters.pop("service", None)  # what it stands for is in the other parameters
        # psycopg's libpq may be newer than these programs, and reports this default as if it had been chosen.
        if parameters.get("sslcertmode") == "allow":
            del parameters["sslcertmode"]
        return ["--no-password", "--dbname", make_conninfo(**parameters)]

    @property
    def environment(self) -> dict[str, str]:
        """Without the PG* variables: `target` already has whatever they did to the connection."""
        others = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        # The password goes here because anyone on the machine can read a command line.
        return others | {"PGPASSWORD": self.connection.info.password, "LC_MESSAGES": "C"}

    def output(self, program: str, *arguments: str | Path) -> str:
        return b"".join(self.stream(program, *arguments)).decode(errors="replace")

    def stream(self, program: str, *arguments: str | Path) -> Generator[bytes, None, None]:
        """Yield a program's output as it comes, in whole lines, and then raise if it failed."""
        with tempfile.TemporaryFile("w+", errors="replace") as errors:
            command = [self.folder / program, *arguments]
            with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, stderr=errors) as process:
                assert process.stdout
                while block := process.stdout.read(2**20):
                    yield block + process.stdout.readline()
            if process.returncode:
                errors.seek(0)
                raise UserError(f"{program} failed: {binaries.complaint(errors.read())}")

    def run_script(self, script: Iterable[bytes]) -> None:
        """Have psql run it, up to its first error. If the script raises, its open transaction is undone."""
        command = [str(self.folder / "psql"), "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *self.target]
        with tempfile.TemporaryFile("w+", errors="replace") as errors:
            pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
            with (
                suppress(BrokenPipeError),
                subprocess.Popen(command, env=self.environment, stdin=pipe, stdout=nowhere, stderr=errors) as psql,
            ):
                assert psql.stdin
                psql.stdin.writelines(script)
            if psql.wait():
                errors.seek(0)
                raise UserError(binaries.complaint(errors.read()))
