"""One BA's Regulation Up imports, which make the plainest line: CC 6750 is each award times its price."""

import csv
import itertools

import pytest

from support.small_market import prices, write

DAY, BA = "2024-03-06", "7002"
MONTH, CRR_DAY, OTHER_BA = "2024-03", "2024-03-07", "7003"
PRICES = {"R1": 10, "R2": 5}
OTHER_QUANTITIES = "DARegUpNonContractEligibleQSP", "BAHourlyNoPayRegUpBid_DAImportCongQuantity"
HOLDINGS = f"""\
ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price
{BA},7,NORTH,SOUTH,10,ON,OBL,AUC,{CRR_DAY},{CRR_DAY},M3,70
"""
INVOICE_HEADER = "invoice_number,invoice_date,due_date,ba_id,trade_date,statement_label,charge_code,amount\n"


class Desk:
    """Writes small files and loads them, as an analyst would."""

    def __init__(self, cli, folder):
        self.cli, self.folder, self._numbers = cli, folder, itertools.count(1)

    def load(self, rows, label=None, published=None, *options):
        """Each row is a dict of the long form's columns. `name` is the determinant's."""
        rows = [{"bill_determinant_name": row.pop("name"), "trade_date": DAY, "ba_id": BA} | row for row in rows]
        file = self.folder / f"{label or 'own'}-{next(self._numbers)}.csv"
        with file.open("w", newline="") as out:
            writer = csv.DictWriter(out, list(dict.fromkeys(itertools.chain(*rows))))
            writer.writeheader()
            writer.writerows(rows)
        labels = [*(["--statement", label] if label else []), *(["--published", published] if published else [])]
        self.cli.ok("load", file, *labels, *options)
        return file

    def own(self, day=DAY, **awards):
        return self.load(self._inputs(day, BA, awards))

    def statement(self, label, published=None, day=DAY, ba_id=BA, billed=None, **awards):
        """It bills what its own awards come to, or else `billed`, and then shows that no other input is why."""
        rows = list(self._inputs(day, ba_id, awards))
        if billed is not None:
            rows += [row | {"name": name, "value": 0} for row in rows[:1] for name in OTHER_QUANTITIES]
        billed = sum(PRICES[name] * mw for name, mw in awards.items()) if billed is None else billed
        total = {"name": "BAHourlyDACongestionRegUpAmount", "trade_date": day, "trade_hour": 18, "ba_id": ba_id}
        return self.load([*rows, total | {"value": billed}], label, published)

    @staticmethod
    def _inputs(day, ba_id, awards):
        for name, mw in awards.items():
            keys = {"trade_date": day, "trade_hour": 18, "resource_id": name, "resource_type": "ITIE"}
            yield keys | {"name": "DARegUpAward", "ba_id": ba_id, "value": mw}
            yield keys | {"name": "HourlyResourceDARegUpImportShadowPrice", "ba_id": "", "value": -PRICES[name]}

    def invoice_file(self, number, issued, *lines, name=None):
        """Each line is (trade date, label, code, amount)."""
        file = self.folder / f"{name or number}.csv"
        rows = (f"{number},{issued},,{BA},{','.join(map(str, line))}\n" for line in lines)
        file.write_text(INVOICE_HEADER + "".join(rows))
        return file

    def invoice(self, number, issued, *lines):
        self.cli.ok("load", self.invoice_file(number, issued, *lines))

    def table(self, columns, *command, status=0):
        """A command's rows, each as its values in `columns`, between spaces. A blank is a dash."""
        result = self.cli(*command, "--format", "csv")
        assert result.exit_code == status, result.stderr
        return [" ".join(row[name] or "-" for name in columns.split()) for row in result.rows]

    def disputes(self, columns="dispute_id amount recovered status"):
        return self.table(columns, "dispute", "list")

    def some_of_everything(self):
        """Load a month, and settle nothing.

        BA's CRR earns $600 and cost $700. Its T+9B overcharges $100 and $30 and is invoiced, and its T+70B mends the
        first. OTHER_BA is overcharged $20.
        """
        held, priced = write(self.folder / "held.csv", HOLDINGS), write(self.folder / "prices.csv", prices(CRR_DAY))
        self.cli.ok("load", held, priced)
        self.own(R1=30, R2=20)
        self.statement("T+9B", "2024-03-19", R1=40, R2=26)
        self.statement("T+9B", "2024-03-19", ba_id=OTHER_BA, billed=70, R2=10)
        self.statement("T+70B", "2024-06-13", R1=30, R2=26)
        self.invoice("INV-1", "2024-03-27", (DAY, "T+9B", 6750, 530))


@pytest.fixture
def today(monkeypatch):
    def set_today(day):
        monkeypatch.setenv("PGOPTIONS", f"-c caiso_settle.today={day}")

    set_today("2024-03-20")
    return set_today


@pytest.fixture
def desk(cli, tmp_path, today):
    return Desk(cli, tmp_path)
