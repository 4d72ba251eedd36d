"""The same files end in the same ledger and the same disputes, in any order and whenever they are settled.

CRR 101 earns 3,000 and option 102 1,500, each less a tenth. T+9B leaves the option off, and T+70B pays it. Both bill
R1 for 40 MW where we have 30, and both have R2, which our awards lack.
"""

import random
import re

import pytest
from psycopg.rows import dict_row

from caiso_settle.server.connection import open_connection
from support.commands import Cli
from support.stories import common_files

DAY, TODAY = "2025-03-04", "2025-06-12"
LONG_FORM = (
    "bill_determinant_name,trade_date,trade_hour,ba_id,crr_id,hedge_type,constraint_id,resource_id,resource_type,value"
)
ON_BOTH = f"""\
{LONG_FORM}
BADailyCRRNotionalValue,{DAY},,5001,0,OBL,L1,,,3000.00
BADailyCRROffsetRevenue,{DAY},,5001,0,OBL,L1,,,-300.00
DARegUpAward,{DAY},18,5001,,,,R1,ITIE,40
DARegUpAward,{DAY},18,5001,,,,R2,ITIE,30
HourlyResourceDARegUpImportShadowPrice,{DAY},18,,,,,R1,ITIE,-10
HourlyResourceDARegUpImportShadowPrice,{DAY},18,,,,,R2,ITIE,-10
BAHourlyDACongestionRegUpAmount,{DAY},18,5001,,,,,,700.00
"""
# Each file is what it adds to a common one, or else all its text.
FILES = {
    "holdings.csv": f"5001,102,A,B,50,ON,OPT,MT,{DAY},{DAY}\n",
    "prices.csv": "",
    "cmri.csv": f"""\
{DAY} 16:00,{DAY} 17:00,5001,102,OPT,MT,L1,500,-50
{DAY} 17:00,{DAY} 18:00,5001,102,OPT,MT,L1,1000,-100
""",
    "regulation.csv": f"{LONG_FORM}\nDARegUpAward,{DAY},18,5001,,,,R1,ITIE,30\n",
    "t9b.csv": f"{ON_BOTH}BADailyCRRTotalSettlementAmount,{DAY},,5001,,,,,,-2700.00\n",
    "t70b.csv": f"""{ON_BOTH}\
BADailyCRRNotionalValue,{DAY},,5001,102,OPT,L1,,,1500.00
BADailyCRROffsetRevenue,{DAY},,5001,102,OPT,L1,,,-150.00
BADailyCRRTotalSettlementAmount,{DAY},,5001,,,,,,-4050.00
""",
}
OPTIONS = {
    "t9b.csv": ["--statement", "T+9B", "--published", "2025-03-17"],
    "t70b.csv": ["--statement", "T+70B", "--published", "2025-06-11"],
}
# In one, T+70B comes first of all. In the other, T+9B's option is priced from the estimate before CMRI comes.
SEEDS = 20, 1

IDS = {"dispute_id", "run_id", "shadow_run_id", "load_id", "found_on", "recovered_on"}  # the dates follow the clock
ID_IN_A_TEXT = re.compile(r"(\bdispute(?: [a-z]+)? |\bNo\. )\d+", re.I)
LEDGER = "SELECT * FROM settlement.ledger_history ORDER BY ba_id, charge_code, statement_no"
DISPUTES = "SELECT * FROM settlement.dispute ORDER BY amount, charge_code, keys"


def without_ids(row):
    kept = {name: value for name, value in row.items() if name not in IDS}
    return kept | {name: ID_IN_A_TEXT.sub(r"\1ID", value) for name, value in kept.items() if isinstance(value, str)}


@pytest.fixture(scope="module")
def ending(new_database, tmp_path_factory):
    """`ending(names, settle_between)` loads the files into a new database, and gives its ledger and its disputes."""
    folder, common = tmp_path_factory.mktemp("any-order"), common_files()
    for name, text in FILES.items():
        (folder / name).write_text(common.get(name, "") + text)

    def run(names, settle_between):
        with pytest.MonkeyPatch.context() as patch, new_database() as dsn:
            patch.setenv("PGOPTIONS", f"-c caiso_settle.today={TODAY}")
            cli = Cli(dsn, folder / "home")
            for name in names:
                cli.ok("load", folder / name, *OPTIONS.get(name, []))
                if settle_between:
                    cli("ledger", DAY)  # it exits with 1 while there is nothing to compare
            result = cli("ledger", DAY)
            assert result.exit_code == 3, result.stderr
            with open_connection(dsn) as db:
                cursor = db.cursor(row_factory=dict_row)
                return [[without_ids(row) for row in cursor.execute(query)] for query in (LEDGER, DISPUTES)]

    return run


@pytest.fixture(scope="module")
def plain(ending):
    return ending(FILES, settle_between=False)


def test_the_plain_order_ends_in_two_claims_and_a_question(plain):
    ledger, disputes = plain
    assert [(each["status"], each["amount"]) for each in disputes] == [
        ("open", 100),
        ("unconfirmed", 300),
        ("corrected", 1350),
    ]
    assert [(line["charge_code"], line["verdict"], line["claim"], line["in_question"]) for line in ledger] == [
        (6700, "differs", 1350, 0),
        (6700, "agrees", 0, 0),
        (6750, "differs", 100, 300),
        (6750, "differs", 100, 300),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_another_order_ends_the_same(ending, plain, seed):
    names = random.Random(seed).sample(list(FILES), len(FILES))
    for rows, plain_rows in zip(ending(names, settle_between=True), plain, strict=True):
        assert rows == plain_rows, f"in the order {names}"
