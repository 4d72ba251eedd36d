import json
from decimal import Decimal
from pathlib import Path

import pytest
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import dict_row

from caiso_settle.explain.explainer import Explainer
from caiso_settle.server.connection import open_connection
from support.commands import Cli
from support.loads import DAY, Loads

LINE = ["explain", DAY, "--ba", "5001", "--code", "6700"]
LONG = "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,value"


@pytest.fixture(scope="module")
def settled(new_database, tmp_path_factory):
    """BA 5001 holds 10 - 1 MW from A to B, whose MCC is the hour ending. BA 5002 has a statement's determinants."""
    folder = tmp_path_factory.mktemp("explain")
    with new_database() as dsn, open_connection(dsn) as db:
        files = Loads(Cli(dsn, folder / "home"), db, folder)
        files.holdings(
            "holdings.csv",
            "5001,1031,A,B,10,ON,OBL,AUC,2019-03-01,2019-03-31,,",
            "5001,1032,B,A,1,ON,OBL,AUC,2019-03-01,2019-03-31,,",
        )
        prices = [f"{DAY},{hour},{node},{mcc}" for hour in range(1, 25) for node, mcc in [("A", -0.5), ("B", hour)]]
        files.write("prices.csv", "trade_date,trade_hour,node,DAMCC", *prices)
        files.write(
            "statement.csv",
            f"{LONG},time_of_use",
            f"BADailyCRRNotionalValue,{DAY},5002,=7,OBL,100,ON",
            f"BADailyCRROffsetRevenue,{DAY},5002,=7,OBL,-30,",
            f"BADailyCRRNotionalValue,{DAY},5002,=7,OBL,25.5,OFF",
            "BADailyCRRNotionalValue,2019-03-26,5002,=7,OBL,40,ON",
            "BADailyCRROffsetRevenue,2019-03-26,5002,=7,OBL,12,",
        )
        files.cli.ok("load", *sorted(folder.glob("*.csv")))
        files.cli.ok("settle", f"{DAY}..2019-03-26", "--allow-missing")
        db.execute("SELECT settlement.close_month(%s, TRUE)", [DAY])
        files.cli.ok("settle", DAY, "--method", "per-crr")
        yield files.cli


def sources(rows):
    return {(Path(row["file"]).name, int(row["line"]), row["value"]) for row in rows if row["kind"] == "input"}


def test_the_default_is_a_page_that_reaches_the_files(settled):
    lines = settled.ok(*LINE).stdout.splitlines()
    text = "\n".join(lines)
    # 9 MW x (7.5 + 8.5 + ... + 22.5 = 240) is owed to the holder. Hour 22 is the largest, and on lines 44 and 45.
    assert lines[0].startswith(f"CC 6700 line = -2160.00 $  (trade_date={DAY}, ba_id=5001, basis=estimate)")
    assert "rule version 5.12" in lines[0]
    assert "= HourlyCRRQuantity x HourlyCRRDerateFactor x (CRRSinkMCC - CRRSourceMCC)" in text
    assert "= 9 x 1 x (22 - (-0.5))" in text
    assert "[CC 6700 3.6.11]" in text
    for place in ("prices.csv, line 44", "prices.csv, line 45", "holdings.csv, line 2"):
        assert place in text
    assert len(lines) < 100


def test_a_sum_is_folded_largest_first(settled):
    rows = settled.rows("explain", DAY, "--determinant", "EstimatedDailyCRRNotionalValue", "--top", 2, "--depth", 1)
    assert [(row["name"], Decimal(row["value"]), row["row_count"]) for row in rows] == [
        ("EstimatedDailyCRRNotionalValue", 2160, ""),
        ("BAHourlyCRRNotionalValue", Decimal("202.5"), ""),
        ("BAHourlyCRRNotionalValue", Decimal("193.5"), ""),
        ("14 more", 1764, "14"),
    ]
    assert [row["is_open"] for row in rows] == ["true", "false", "false", "true"]


def test_with_nothing_folded_the_leaves_are_all_that_was_used(settled):
    prices = {("prices.csv", 2 * h + n, v) for h in range(7, 23) for n, v in enumerate(["-0.5", str(h)])}
    holdings = {("holdings.csv", 2, "10"), ("holdings.csv", 3, "1")}
    assert sources(settled.rows(*LINE, "--top", 0, "--depth", 99)) == prices | holdings


def test_where_starts_at_the_nearest_value_with_those_keys(settled):
    root = settled.rows(*LINE, "--where", "crr_id=1031")[0]
    assert (root["name"], Decimal(root["value"])) == ("BADailyCRRSettlementValue", -2160)
    root = settled.rows(*LINE, "--where", "crr_id=1031", "--where", "trade_hour=08")[0]
    assert (root["name"], root["working"]) == ("BAHourlyCRRNotionalValue", "9 x 1 x (8 - (-0.5))")


def test_a_summed_input_leads_to_each_of_its_lines(settled):
    total, *parts = settled.rows("explain", DAY, "--ba", 5002, "--determinant", "ba_day_crr_notional_amt")
    assert total["value"] == "125.5"
    assert sources(parts) == {("statement.csv", 2, "100"), ("statement.csv", 4, "25.5")}


def test_a_month_leads_into_its_days(settled):
    rows = settled.rows("explain", "2019-03", "--ba", 5002, "--code", 6701, "--depth", 99)
    assert rows[0]["value"] == "-12.00"
    assert sources(rows) == {("statement.csv", 3, "-30"), ("statement.csv", 6, "12")}
    assert len({row["run_id"] for row in rows}) == 3
    assert settled.rows("explain", DAY, "--ba", 5002, "--code", 6701, "--depth", 99) == rows


def test_a_what_if_is_explained_from_its_own_run(settled):
    what_if = settled.rows(*LINE, "--method", "per-crr")
    [run] = {row["run_id"] for row in what_if}
    assert run != settled.rows(*LINE)[0]["run_id"]
    assert settled.rows(*LINE, "--run", run) == what_if


def test_a_row_of_bill_determinant_finds_its_tree(settled):
    with open_connection(settled.dsn) as db:
        query = "SELECT * FROM settlement.bill_determinant WHERE trade_date = %s AND coalesce(trade_hour, 8) = 8"
        rows = db.cursor(row_factory=dict_row).execute(query, [DAY]).fetchall()
        assert len(rows) > 20
        explainer = Explainer(db)
        for row in rows:
            [node] = explainer.determinant(row["run_id"], row["bill_determinant_name"], row, row["origin"])
            assert node.value == row["value"]


def test_a_read_only_login_is_told_why_not(settled, cluster, tmp_path):
    settled.ok("db", "grant", "explain_reader", "--ba", "5001")
    reader = Cli(cluster.url(conninfo_to_dict(settled.dsn)["dbname"], "explain_reader"), tmp_path)
    assert "needs the database owner's login" in reader.error(*LINE)


def test_json_links_each_node_to_its_parent(settled):
    rows = json.loads(settled.ok(*LINE, "--format", "json").stdout, parse_float=Decimal)
    assert (rows[0]["parent_id"], rows[0]["value"]) == (None, Decimal("-2160.00"))
    assert all(0 < row["parent_id"] < row["node_id"] for row in rows[1:])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"{DAY} --ba 9 --code 6700", "no CC 6700 line for BA 9. These BAs have one: 5001, 5002."),
        (f"{DAY} --ba 5001 --code 6750", "No BA has one"),
        (f"{DAY} --ba 5001 --code 6011", "CC 6011 is not one that is settled here"),
        ("2019-03-20 --ba 5001 --code 6700", "2019-03-20 is not settled"),
        ("2019-03 --ba 5001 --code 6700", "CC 6700 is settled day by day"),
        (f"{DAY} --ba 5001 --code 6700 --run 99", "has no run 99"),
        ("2019-03 --determinant Nothing", "No determinant is named Nothing."),
        (f"{DAY} --determinant BADailyCRRNotionalVal", "Did you mean BADailyCRRNotionalValue"),
        (
            f"{DAY} --determinant DAMCC --where crr_id=1",
            "DAMCC has no key crr_id. Its keys are: trade_hour, node, tie.",
        ),
        (f"{DAY} --determinant DAMCC --where node=O'B%s", "has no DAMCC with node=O'B%s."),
        (f"{DAY} --ba 5001 --code 6700 --where crr=1", "has no value under CC 6700 for BA 5001 with crr=1."),
    ],
)
def test_refusals(settled, arguments, message):
    result = settled("explain", *arguments.split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        f"{DAY} --ba 5001",
        f"{DAY}..2019-03-26 --ba 5001 --code 6700",
        f"{DAY} --determinant DAMCC --where node",
        f"{DAY} --determinant DAMCC --where trade_hour=eight",
        f"{DAY} --ba 5001 --code 6700 --where ba_id=5002",
    ],
)
def test_usage(settled, arguments):
    assert settled("explain", *arguments.split()).exit_code == 2


def test_a_supplied_value_is_not_said_to_equal_itself(settled):
    tree = settled.ok("explain", "2019-03-26", "--ba", "5002", "--code", "6700").stdout
    assert "+ BADailyCRRNotionalValue = 40.00" in tree
    assert "= BADailyCRRNotionalValue  [" not in tree
