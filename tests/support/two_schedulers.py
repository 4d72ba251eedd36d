"""Two schedulers' evening, model-worked. A is BA 7001 and B is BA 7002; each one's IDs end in its letter.

CC 6750  A: 20 MW x $10 in hour 18 + 20 MW x $5 in hour 19 = 300.  B: 5 MW x $7 in hour 18 = 35.
CC 6788  A: 24 MW x (-$10 at the plant - $4 at the load) = -336.   B: the same on 12 MW = -168.

A's T+9B has 30 MW in hour 18 (100 too much) and a price of $50 in hour 19 (900 too much). The 900 is filed, and T+70B
mends it. Both BAs' statements have a wrong price in hour 20, when neither has an award.
"""

from dataclasses import dataclass

import psycopg
import pytest
from psycopg.rows import namedtuple_row

from support.commands import Cli

DAY = "2026-05-01"
PRICE, AWARD = "HourlyResourceDARegUpImportShadowPrice", "DARegUpAward"
OWN_FILES = {
    "resources.csv": """\
resource_id,resource_type,node,constraint_id,ba_id
IMPORT_A,ITIE,NORTH_N1,NORTH_ITC,7001
PLANT_A,GEN,RIVER_N1,,7001
LOAD_A,LOAD,DLAP_PGAE-APND,,7001
IMPORT_B,ITIE,SOUTH_N1,SOUTH_ITC,7002
PLANT_B,GEN,RIVER_N1,,7002
LOAD_B,LOAD,DLAP_PGAE-APND,,7002
""",
    "contracts.csv": """\
contract_id,contract_type,billing_sc,max_mw,start_date,end_date,shared
TOR_A,TOR,7001,100,2026-01-01,2026-12-31,no
TOR_B,TOR,7002,80,2026-01-01,2026-12-31,no
""",
    "awards.csv": f"""\
trade_date,trade_hour,resource_id,reg_up_mw,ba_id
{DAY},18,IMPORT_A,20,7001
{DAY},19,IMPORT_A,20,7001
{DAY},18,IMPORT_B,5,7002
""",
    "schedules.csv": f"""\
trade_date,trade_hour,contract_id,resource_id,da_mw,rt_mw,ba_id
{DAY},18,TOR_A,PLANT_A,60,84,7001
{DAY},18,TOR_A,LOAD_A,60,84,7001
{DAY},18,TOR_B,PLANT_B,60,72,7002
{DAY},18,TOR_B,LOAD_B,60,72,7002
""",
    "interties.csv": """\
INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,MARKET_RUN_ID,TI_ID,TI_DIRECTION,CONSTRAINT_CAUSE,MW
2026-05-02T00:00:00-00:00,2026-05-02T01:00:00-00:00,DAM,NORTH_ITC,I,Base Case,-10
2026-05-02T01:00:00-00:00,2026-05-02T02:00:00-00:00,DAM,NORTH_ITC,I,Base Case,-5
2026-05-02T02:00:00-00:00,2026-05-02T03:00:00-00:00,DAM,NORTH_ITC,I,Base Case,-1
2026-05-02T00:00:00-00:00,2026-05-02T01:00:00-00:00,DAM,SOUTH_ITC,I,Base Case,-7
2026-05-02T02:00:00-00:00,2026-05-02T03:00:00-00:00,DAM,SOUTH_ITC,I,Base Case,-1
""",
    "prices.csv": "trade_date,trade_hour,trade_interval,node,FMMMCC,RTDMCC,HourlyRTMLAPMCCPrice\n"
    f"{DAY},18,,DLAP_PGAE-APND,,,4\n"
    + "".join(f"{DAY},18,{n},RIVER_N1,{-10 if n <= 4 else ''},-10,\n" for n in range(1, 13)),
}


def statement(ba_id, letter, hours, credit):
    """`hours` has each hour's MW and price, and `credit` is that of five minutes."""
    rows = ["bill_determinant_name,trade_date,trade_hour,trade_interval,ba_id,resource_id,resource_type,value"]
    for hour, (mw, price) in hours.items():
        rows.append(f"{PRICE},{DAY},{hour},,,IMPORT_{letter},ITIE,{price}")
        if mw:
            rows.append(f"{AWARD},{DAY},{hour},,{ba_id},IMPORT_{letter},ITIE,{mw}")
            rows.append(f"DACongestionRegUpAmount,{DAY},{hour},,{ba_id},IMPORT_{letter},ITIE,{-mw * price}")
    rows += [f"BA5MRTMCongestionCreditSettlementAmount,{DAY},18,{n},{ba_id},,,{credit}" for n in range(1, 13)]
    rows.append(f"SettlementIntervalTotalIIENR,{DAY},18,1,{ba_id},PLANT_{letter},GEN,1.5")
    return "\n".join(rows) + "\n"


OF_B = statement(7002, "B", {18: (5, -7), 20: (0, -2)}, -14).partition("\n")[2]
STATEMENTS = {
    "T+9B.csv": statement(7001, "A", {18: (30, -10), 19: (20, -50), 20: (0, -3)}, -28) + OF_B,
    "T+70B.csv": statement(7001, "A", {18: (30, -10), 19: (20, -5), 20: (0, -3)}, -28) + OF_B,
}


@dataclass(frozen=True)
class Schedulers:
    dsn: str
    logins: dict[str, str]  # the DSN of each letter's read-only login

    def rows(self, query, login=None):
        with psycopg.connect(
            self.logins.get(login, self.dsn), row_factory=namedtuple_row, options="-c search_path=settlement"
        ) as connection:
            return connection.execute(query).fetchall()


@pytest.fixture(scope="session")
def schedulers(new_database, tmp_path_factory):
    """Only read its database. To change it, take `new_database(copy_of=schedulers.dsn)`."""
    folder = tmp_path_factory.mktemp("schedulers")
    for name, text in (OWN_FILES | STATEMENTS).items():
        (folder / name).write_text(text)
    with new_database() as dsn:
        cli = Cli(dsn, folder / "home")
        cli.ok("load", *(folder / name for name in OWN_FILES))
        cli.ok("load", folder / "T+9B.csv", "--statement", "T+9B", "--published", "2026-05-14")
        cli.ok("settle", DAY)
        Schedulers(dsn, {}).rows("SELECT decide(array_agg(dispute_id), 'filed', 'C-1') FROM dispute WHERE amount = 900")
        cli.ok("load", folder / "T+70B.csv", "--statement", "T+70B", "--published", "2026-08-11")
        cli.ok("settle", DAY)
        logins = {
            letter: cli.ok("db", "grant", f"scheduler_{letter.lower()}", "--ba", ba_id).stdout.strip()
            for letter, ba_id in (("A", 7001), ("B", 7002))
        }
        yield Schedulers(dsn, logins)
