"""`pnl`, and what a restricted login sees of it."""

from support.commands import Cli
from support.small_market import prices, write

NORTH, SOUTH = "A_VERY_LONG_NODE_NAME_IN_THE_NORTH-APND", "A_VERY_LONG_NODE_NAME_IN_THE_SOUTH-APND"
HOLDINGS = f"""\
ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price,book
5001,1,{NORTH},{SOUTH},10,ON,OBL,AUC,2019-03-26,2019-03-26,M3,70,spec
5001,2,{NORTH},{SOUTH},5,ON,OBL,AUC,2019-03-26,2019-03-26,M3,,hedge
5002,3,{SOUTH},{NORTH},1,ON,OBL,LSE,2019-03-26,2019-03-26,,,
"""


def test_each_grain_in_each_format_and_for_one_ba(cli, tmp_path):
    """A megawatt from north to south earns 16 x 3.75 = 60."""
    priced = prices("2019-03-26", [(NORTH, "-1.5"), (SOUTH, "2.25")])
    cli.ok("load", write(tmp_path / "holdings.csv", HOLDINGS), write(tmp_path / "prices.csv", priced))
    assert "is not settled" in cli.error("pnl", "2019-03-26")
    cli.ok("settle", "2019-03-26", "--allow-missing")

    def margins(key, *options, login=cli):
        return [(row[key], row["margin"]) for row in login.rows("pnl", "2019-03-26", *options)]

    assert margins("crr_id") == [("2", "300.00"), ("3", "-60.00"), ("1", "-100.00")]
    assert margins("source", "--by", "path") == [(NORTH, "200.00"), (SOUTH, "-60.00")]
    assert margins("book", "--by", "book", "--ba", "5001") == [("hedge", "300.00"), ("spec", "-100.00")]
    assert margins("item", "--by", "constraint", "--ba", "5001") == [("unassigned", "900.00"), ("cost", "-700.00")]

    table = cli.ok("pnl", "2019-03-26")
    assert max(map(len, table.stdout.splitlines())) <= 120
    assert table.stdout.splitlines()[-1].split() == ["Total", "840.00", "0.00", "700.00", "140.00"]
    assert "No auction price is loaded for CRR 2," in table.stderr and "Estimated from prices alone" in table.stderr

    login = Cli(cli.ok("db", "grant", "trader", "--ba", "5002").stdout.strip(), tmp_path)
    assert margins("crr_id", login=login) == [("3", "-60.00")]
    assert margins("ba_id", "--by", "constraint", login=login) == [("5002", "-60.00")]
