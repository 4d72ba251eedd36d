"""Running `caiso-settle` from a test."""

import csv
import io
import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

from caiso_settle.cli import main

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Result:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def rows(self):
        """The output of `--format csv`, as a dict of text for each row."""
        return list(csv.DictReader(io.StringIO(self.stdout)))


class Cli:
    """Runs commands in this process, on the database `dsn`, or with none on the embedded server in `home`."""

    def __init__(self, dsn, home):
        self.dsn = dsn
        self.environment = {"CAISO_SETTLE_DSN": dsn or "", "CAISO_SETTLE_HOME": str(home)}

    def __call__(self, *arguments, stdin=None):
        """An exception that a user would see as a traceback is raised."""
        arguments = [str(argument) for argument in arguments]
        result = CliRunner().invoke(
            main, arguments, input=stdin, env=self.environment, catch_exceptions=False, prog_name="caiso-settle"
        )
        return Result(result.exit_code, result.stdout, result.stderr)

    def ok(self, *arguments):
        result = self(*arguments)
        assert result.exit_code == 0, result.stderr
        return result

    def rows(self, *arguments):
        return self.ok(*arguments, "--format", "csv").rows

    def error(self, *arguments):
        """The message of a command that must fail with one line and print no result."""
        result = self(*arguments)
        assert (result.exit_code, result.stdout) == (1, ""), result.stderr
        (line,) = result.stderr.splitlines()
        return line

    def spawn(self, *arguments, checkout=ROOT, **options):
        """Start the command in a process of its own, with its output piped."""
        return subprocess.Popen(
            [sys.executable, "-m", "caiso_settle", *map(str, arguments)],
            env=os.environ | self.environment | {"PYTHONPATH": str(checkout / "loader")},
            text=True,
            # A test runner in the background would pass on that Ctrl-C is ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
        )


def finish(process):
    """Wait for a spawned command."""
    stdout, stderr = process.communicate(timeout=300)
    return Result(process.returncode, stdout, stderr)
