"""An edit of a rule makes stale just what it bears on, and one command brings that up to date."""

import pytest

from caiso_settle.schema.sources import read_sources
from support.commands import Cli
from support.ledger import DAY, billed, imports
from support.rule_folders import edited
from support.small_market import settle_small_market
from support.statements import write

STEP = "rules/cc6750/resource_hour.sql"
STALE = """
    SELECT 'run' AS what, trade_date FROM run WHERE is_current AND is_stale
    UNION SELECT 'ledger', trade_date FROM ledger WHERE is_stale
    UNION SELECT 'dispute', trade_date FROM dispute WHERE is_stale
    ORDER BY 1, 2
"""


@pytest.fixture(scope="module")
def settled(new_database, tmp_path_factory):
    """CRRs in 2019, and in 2024 an award of 30 MW at $10 that is billed as $600."""
    folder = tmp_path_factory.mktemp("edits")
    with new_database() as dsn:
        cli = Cli(dsn, folder)
        settle_small_market(cli, folder)
        cli.ok("load", write(folder / "own.csv", imports(R1=30)))
        cli.ok("load", write(folder / "stated.csv", [*imports(R1=30), billed(600)]), "--statement", "T+9B")
        cli.ok("settle", DAY)
        yield dsn


@pytest.fixture
def dsn(settled, new_database):
    with new_database(copy_of=settled) as dsn:
        yield dsn


def stale(cli):
    return [(row["what"], row["trade_date"]) for row in cli.rows("sql", STALE)]


def test_an_edited_step_is_named_and_one_command_brings_amounts_and_verdicts_up_to_date(cli, use):
    use(edited(read_sources(), (STEP, "sum(-1 * q.da_reg", "sum(-2 * q.da_reg")))
    said = f"(cc6750.resource_hour) since these days were settled: {DAY}.\n`caiso-settle settle --stale` brings"

    assert said in cli.ok("db", "upgrade").stderr
    assert said in cli.ok("statement", DAY).stderr
    assert stale(cli) == [(what, str(DAY)) for what in ("dispute", "ledger", "run")]

    [moved] = cli.rows("settle", "--stale")

    assert [moved[name] for name in ("earlier", "amount", "change")] == ["300.00", "600.00", "300.00"]
    assert stale(cli) == []
    assert cli.rows("sql", f"SELECT verdict FROM ledger WHERE trade_date = '{DAY}'") == [{"verdict": "agrees"}]
    assert cli.ok("settle", "--stale").stderr == "Nothing that is settled is out of date.\n"


def test_an_old_verdict_is_marked_when_its_day_cannot_be_settled_again(cli, use):
    use(edited(read_sources(), (STEP, "sum(-1 * q.da_reg", "sum(-1 / (q.trade_hour - 18) * q.da_reg")))

    ledger, disputes = cli("ledger", DAY), cli("dispute", "list", DAY)

    assert "unverified (stale)" in ledger.stdout
    for result in (ledger, disputes):
        assert f"What is shown for {DAY} is stale" in result.stderr
    assert cli("settle", "--stale").exit_code == 1


def test_a_function_counts_until_its_edit_is_undone_but_comments_layout_and_descriptions_never_do(cli, use):
    use(edited(read_sources(), ("base/arithmetic.sql", "12), 2)", "12), 1)")))
    assert {("run", "2019-03-25"), ("run", str(DAY))} <= set(stale(cli))

    edits = [
        (STEP, "WITH priced AS (", "with /* it's; so */ Priced as\n(  -- a comment; isn't it"),
        (STEP, "Charges plus refund.", "The charges, and the refund."),
        ("base/arithmetic.sql", "    SELECT round(round(", "    -- Twice.\n    SELECT ROUND( round("),
        ("rules/cc6750/feeds.sql", "Congestion charge, less refund", "Net charge"),
    ]
    use(edited(read_sources(), *edits))

    assert cli.ok("db", "upgrade").stderr.count("\n") == 1
    assert stale(cli) == []


@pytest.mark.parametrize(
    "edit",
    [
        ("rules/cc6750/statement.sql", "'list', '{HourlyResource", "'unknown', '{HourlyResource"),
        ("rules/cc6750/statement.sql", "is_expected => TRUE", "is_expected => FALSE"),
        ("base/catalog/rules_kept.sql", "IMMUTABLE RETURN ", "IMMUTABLE RETURN 1 + "),
    ],
)
def test_an_edit_of_the_check_makes_verdicts_stale_but_not_amounts(cli, use, edit):
    use(edited(read_sources(), edit))

    found = stale(cli)
    assert ("ledger", str(DAY)) in found and "run" not in dict(found)
    assert cli.rows("settle", "--stale") == []
    assert stale(cli) == []
