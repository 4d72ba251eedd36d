"""A small holder who drops files in `data` and runs `daily`."""

import json
from datetime import date, timedelta
from decimal import Decimal

from support.commands import Result
from support.loads import HOLDINGS
from support.small_market import prices

SILENCE = Result(0, "", "")
DAY = date(2025, 3, 4)
STATEMENT = (
    "statement_label,published_date,trade_date,ba_id,bill_determinant_name,crr_id,hedge_type,constraint_id,value"
)


def ninth_business_day(day):
    return [later for later in (day + timedelta(n) for n in range(1, 20)) if later.weekday() < 5][8]


class Desk:
    """Holds 10 MW from NORTH to SOUTH, on peak. At -1 and 3 $/MWh it earns $640 on each day but Sunday."""

    def __init__(self, cli, loads, today):
        self.cli, self.write, self.today = cli, loads.write, today

    def hold(self, first=DAY, last=DAY):
        self.write("data/holdings.csv", HOLDINGS, f"5001,7,NORTH,SOUTH,10,ON,OBL,LSE,{first},{last},,")

    def price(self, day=DAY, south=3):
        self.write(f"data/prices-{day}.csv", prices(day, (("NORTH", -1), ("SOUTH", south))))

    def state(self, day=DAY, notional=640, label="T+9B", published=None, bill=0, only_total=False):
        start = f"{label},{published or ninth_business_day(day)},{day},5001"
        rows = [f"{start},BADailyCRRTotalSettlementAmount,,,,{bill - notional}"]
        rows += [] if only_total else [f"{start},BADailyCRRNotionalValue,7,OBL,PATH15,{notional}"]
        rows += [f"{start},PTBChargeAdjustmentBADailyCRRSettlementAmount,,,,{bill}"] if bill else []
        self.write(f"data/{label}-{day}.csv", STATEMENT, *rows)

    def morning(self, day, *options):
        """The notices, each as (kind, trade date, amount). Silence must be complete."""
        self.today(day)
        result = self.cli("daily", "--format", "json", *options)
        if result == SILENCE:
            return []
        assert (result.exit_code, result.stderr) == (3, "")
        self.said = json.loads(result.stdout, parse_float=Decimal)
        assert self.said
        return [(notice["kind"], notice["trade_date"], notice["amount"]) for notice in self.said]
