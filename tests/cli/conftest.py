"""Commands that only read share one settled database."""

import pytest

from support.commands import Cli
from support.small_market import settle_small_market


@pytest.fixture(scope="session")
def settled(new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("settled")
    with new_database() as dsn:
        cli = Cli(dsn, folder / "home")
        settle_small_market(cli, folder)
        yield cli
