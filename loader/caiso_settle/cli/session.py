"""Which database a command works on."""

import os

import click

from caiso_settle import schema
from caiso_settle.server import Connection

_KEY = "caiso_settle.dsn"


def _remember(context: click.Context, _parameter: click.Parameter, value: str | None) -> None:
    if value:
        context.meta[_KEY] = value


dsn_option = click.option(
    "--dsn",
    metavar="URL",
    expose_value=False,
    callback=_remember,
    help="Your own PostgreSQL server, in place of the embedded one. Default: $CAISO_SETTLE_DSN.",
)


def current_dsn() -> str | None:
    """The DSN that the user gave, or None for the embedded server."""
    return click.get_current_context().meta.get(_KEY) or os.environ.get("CAISO_SETTLE_DSN") or None


def connect() -> Connection:
    """An autocommit connection to the command's database. Use it in a `with` block."""
    return schema.connect(current_dsn())
