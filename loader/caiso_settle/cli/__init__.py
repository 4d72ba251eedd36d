"""The `caiso-settle` command. Each subcommand has a module of its own, imported only when it is used."""

import errno
import importlib
import io
import os
import sys
from typing import Any

import click
import psycopg

from caiso_settle.cli.session import dsn_option
from caiso_settle.common.errors import UserError
from caiso_settle.common.layout import escaped
from caiso_settle.common.version import __version__
from caiso_settle.server.messages import describe

INTERRUPTED = 130

# In the order of --help. The command NAME is the click command `NAME` in cli/NAME.py.
COMMANDS = [
    "load",
    "fetch",
    "unload",
    "settle",
    "ledger",
    "statement",
    "status",
    "export",
    "validate",
    "reconcile",
    "diff",
    "dispute",
    "invoice",
    "accrual",
    "journal",
    "pnl",
    "value",
    "daily",
    "config",
    "sql",
    "explain",
    "report",
    "dictionary",
    "demo",
    "db",
]


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(importlib.import_module(f"{__name__}.{cmd_name}"), cmd_name)
        _accept_dsn(command)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's threads would only slow the start
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")  # Windows would use a code page that lacks most letters
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()  # so that a full disk or a closed pipe is met here, and not while Python exits
        except UserError as error:
            raise _failure(str(error)) from error
        except psycopg.Error as error:
            raise _failure(describe(error)) from error
        except UnicodeEncodeError as error:  # a path may hold any bytes, so this is known only when one is used as text
            if error.reason != "surrogates not allowed":
                raise
            raise _failure("An argument or setting is not UTF-8 text. Retype it, or set LANG to match.") from error
        except OSError as error:
            if error.errno == errno.EPIPE:
                raise  # click ends quietly
            where = f"{error.filename}: " if error.filename else ""
            raise _failure(f"{where}{error.strerror or error}") from error
        except KeyboardInterrupt:
            click.echo("\nInterrupted. Unfinished work was undone.", err=True)
            ctx.exit(INTERRUPTED)
        return result


def _failure(message: str) -> click.ClickException:
    return click.ClickException(escaped(message, but="\n\t"))


def _accept_dsn(command: click.Command) -> None:
    """Let --dsn follow the command's name as well as precede it."""
    if all(parameter.name != "dsn" for parameter in command.params):
        dsn_option(command)
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            _accept_dsn(subcommand)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@dsn_option
@click.version_option(__version__, prog_name="caiso-settle")
def main() -> None:
    """Shadow settlement of California ISO congestion charges, computed in PostgreSQL.

    PERIOD is a day (2019-03-25), a range (2019-03-01..2019-03-31) or a month (2019-03). It may also be yesterday,
    today, tomorrow, this-month or last-month, by the Pacific clock.
    """
