"""A few days that touch every part of the schema: both kinds of CRR basis, two statements, a what-if and a close."""

from support.notional import notional_file

PERIOD = "2019-03"
DAY = "2019-03-25"

HOLDINGS = """\
ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date
5002,7,NORTH,SOUTH,10,ON,OBL,AUC,2019-03-26,2019-03-27
"""


def prices(day, nodes=(("NORTH", "-1.5"), ("SOUTH", "2.25"))):
    """On a weekday the holding earns 10 MW x 3.75 $/MWh x 16 hours = $600."""
    rows = [f"DAMCC,{day},{hour},{node},{price}\n" for node, price in nodes for hour in range(1, 25)]
    return "bill_determinant_name,trade_date,trade_hour,node,value\n" + "".join(rows)


def write(path, text):
    path.write_text(text)
    return path


def settle_small_market(cli, folder):
    first = notional_file(folder / "first.csv", (DAY, "5001", 100))
    cli.ok("load", first, "--statement", "T+9B", "--published", "2019-04-05")
    cli.ok("settle", DAY)
    second = notional_file(folder / "second.csv", (DAY, "5001", "120.505"))
    cli.ok("load", second, "--statement", "T+70B", "--published", "2019-07-02")
    cli.ok("load", write(folder / "holdings.csv", HOLDINGS), write(folder / "prices.csv", prices("2019-03-26")))
    cli.ok("settle", DAY, "--statement", "T+9B")
    cli.ok("settle", PERIOD, "--allow-missing")
