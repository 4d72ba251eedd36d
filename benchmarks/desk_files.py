"""A small holder's folder, as it stands after some months: a file for each day's prices, CMRI report and statement.

python -m benchmarks.desk_files FOLDER DAYS
"""

import sys
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path

from benchmarks.files import HOLDINGS_HEADER, NODES, hours, write

FIRST = date(2023, 1, 1)
BA = "5001"
CRRS = 10  # of each time of use, so that every hour has as many
WRONG_EVERY = 10  # days. T+9B then pays $50 too little, and T+70B mends it.

_PUBLISHED_AFTER = {"T+9B": 13, "T+70B": 100, "T+11M": 335}  # days
_STATEMENT_HEADER = (
    "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,constraint_id,value,statement_label,published_date"
)


def history(folder: Path, count: int) -> Path:
    """Every day has T+9B and T+70B, and every other day T+11M. An invoice bills what each week has published."""
    days = [FIRST + timedelta(days=n) for n in range(count)]
    held = (
        f"{BA},{2 * n + place},{NODES[0]},{NODES[n + 1]},1,{time_of_use},OBL,LSE,{FIRST},{days[-1]}"
        for n in range(CRRS)
        for place, time_of_use in ((1, "OFF"), (2, "ON"))
    )
    write(folder / "holdings.csv", HOLDINGS_HEADER, held)
    invoices: dict[date, list[str]] = defaultdict(list)
    for n, day in enumerate(days):
        rows = (
            f"DAMCC,{day},{hour},{node},{_price(n) if place else 0}"
            for hour, _ in hours(day)
            for place, node in enumerate(NODES[: CRRS + 1])
        )
        write(folder / "prices" / f"{day}.csv", "bill_determinant_name,trade_date,trade_hour,node,value", rows)
        billed = 0
        for label in list(_PUBLISHED_AFTER)[: 2 + n % 2]:
            published, amount = statement(folder, n, label)
            invoiced = published + timedelta(days=7 - published.weekday())
            invoices[invoiced].append(f"INV-{invoiced:%Y%m%d},{invoiced},{BA},{day},{label},6700,{amount - billed}")
            billed = amount
    for invoiced, lines in invoices.items():
        header = "invoice_number,invoice_date,ba_id,trade_date,statement_label,charge_code,amount"
        write(folder / "invoices" / f"{invoiced}.csv", header, lines)
    return folder


def _price(n: int) -> int:
    return n % 7 + 1


def statement(folder: Path, n: int, label: str) -> tuple[date, int]:
    """Write that of the nth day, with a deficit of $10. Return when it was published, and what it bills."""
    day = FIRST + timedelta(days=n)
    published = day + timedelta(days=_PUBLISHED_AFTER[label])
    notional = CRRS * _price(n) * len(list(hours(day))) - 50 * (label == "T+9B" and n % WRONG_EVERY == 0)
    rows = [
        f"BADailyCRRNotionalValue,{day},{BA},0,OBL,LINE,{notional}",
        f"BADailyCRROffsetRevenue,{day},{BA},0,OBL,LINE,-10",
        f"BADailyCRRTotalSettlementAmount,{day},{BA},,,,{10 - notional}",
    ]
    write(folder / label / f"{day}.csv", _STATEMENT_HEADER, (f"{row},{label},{published}" for row in rows))
    return published, 10 - notional


if __name__ == "__main__":
    history(Path(sys.argv[1]), int(sys.argv[2]))
