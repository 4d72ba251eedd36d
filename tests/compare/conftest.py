from contextlib import ExitStack

import pytest

from caiso_settle.schema import connect
from caiso_settle.server.connection import open_connection
from support import statements
from support.commands import Cli
from support.ledger import DAY
from support.statements import write

MARKETS = {
    "crr": statements.crr_market,
    "regulation": statements.regulation_market,
    "contract": statements.contract_market,
}


@pytest.fixture(scope="session")
def markets(new_database, tmp_path_factory):
    """The DSN of each settled market."""
    folder = tmp_path_factory.mktemp("markets")
    (folder / "holdings.csv").write_text(statements.HOLDINGS)
    with ExitStack() as stack:
        dsns = {name: stack.enter_context(new_database()) for name in MARKETS}
        for name, rows in MARKETS.items():
            cli = Cli(dsns[name], folder)
            cli.ok("config", "scope", "market")
            for code in (6700, 6750, 6788, 6790):
                cli.ok("config", "records", code, "complete")
            cli.ok("load", statements.write(folder / f"{name}.csv", rows()))
            with connect(dsns[name]) as db:
                db.execute("SELECT storage.ensure_partition('input.published', %s)", [statements.DAY])
                if name == "crr":
                    cli.ok("load", folder / "holdings.csv")
                    for day in (statements.NEXT_DAY, statements.MONTH_END):
                        db.execute("SELECT settlement.settle(%s::date)", [day])
                db.execute("SELECT settlement.settle(%s::date)", [statements.DAY])
                if name == "crr":
                    db.execute("SELECT settlement.close_month(%s::date, TRUE)", [statements.DAY])
        yield dsns


@pytest.fixture
def market(markets, new_database, tmp_path):
    """`market("crr")` gives the commands and a connection for a copy of that market."""
    with ExitStack() as stack:

        def copy(name):
            dsn = stack.enter_context(new_database(copy_of=markets[name]))
            return Cli(dsn, tmp_path), stack.enter_context(open_connection(dsn))

        yield copy


@pytest.fixture
def check(cli, tmp_path):
    """Loads both sides. Gives each line's billed, shadow and verdict, and each difference but the effects."""

    def run(own, stated, *options):
        if own:
            cli.ok("load", write(tmp_path / "own.csv", own))
        cli.ok("load", write(tmp_path / "stated.csv", stated), "--statement", "T+9B")
        lines = cli("ledger", DAY, "--format", "csv").rows
        found = [each for each in cli("reconcile", DAY, "--format", "csv", *options).rows if each["role"] != "effect"]
        return (
            [(line["billed"], line["shadow"], line["verdict"]) for line in lines],
            sorted((each["role"], each["bill_determinant_name"], each["overcharge"]) for each in found),
        )

    return run
