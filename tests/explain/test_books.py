"""`explain` follows either book of the ledger, for any statement."""

from pathlib import Path

from support.loads import DAY, notional

LINE = ["explain", DAY, "--ba", "5001", "--code", "6700"]


def amount_and_file(cli, *options):
    line, *nodes = cli.rows(*LINE, *options)
    [file] = {Path(node["file"]).name for node in nodes if node["kind"] == "input"}
    return line["value"], file


def test_each_book_of_each_statement(files, cli):
    files.load(files.notionals("own.csv", notional(1, 100)))
    cli.ok("settle", DAY)
    assert amount_and_file(cli, "--book", "shadow") == ("-100.00", "own.csv")

    cli.ok("load", files.notionals("first.csv", notional(1, 80)), "--statement", "T+9B", "--published", "2019-04-05")
    assert "has not been settled with this statement" in cli.error(*LINE, "--book", "shadow")
    cli.ok("load", files.notionals("later.csv", notional(1, 90)), "--statement", "T+70B", "--published", "2019-07-02")
    cli.ok("settle", DAY)

    assert amount_and_file(cli) == ("-90.00", "later.csv")
    assert amount_and_file(cli, "--statement", "T+70B") == ("-90.00", "later.csv")
    assert amount_and_file(cli, "--statement", "t+9b") == ("-80.00", "first.csv")
    assert amount_and_file(cli, "--book", "shadow") == ("-100.00", "own.csv")
    assert amount_and_file(cli, "--book", "shadow", "--statement", "T+9B") == ("-100.00", "own.csv")
    assert "It has T+70B, T+9B" in cli.error(*LINE, "--statement", "T+11M")
    assert "no daily line for BA 5002" in cli.error(*LINE, "--ba", "5002", "--statement", "T+9B")
    assert cli(*LINE, "--book", "shadow", "--run", "1").exit_code == 2

    files.load(files.notionals("mended.csv", notional(1, 95)))
    assert "Stale" in cli.ok(*LINE, "--book", "shadow").stderr
