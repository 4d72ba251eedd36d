"""Small input files, and what a run would see of them."""

from datetime import date, timedelta
from decimal import Decimal

DAY = "2019-03-25"
HOLDINGS = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price"
NOTIONAL = "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,value"


def crr(crr_id, mw=10, start="03-01", end="03-31", ba="5001", auction="", price="", sink="B"):
    """A holdings row. A date with no year is in 2019."""
    start, end = (day if len(day) == 10 else f"2019-{day}" for day in (start, end))
    return f"{ba},{crr_id},A,{sink},{mw},ON,OBL,AUC,{start},{end},{auction},{price}"


def notional(crr_id, value, ba="5001", day=DAY):
    return f"BADailyCRRNotionalValue,{day},{ba},{crr_id},OBL,{value}"


def days(first, last):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


class Loads:
    """Writes files in a folder, loads them, and begins runs that have no steps."""

    def __init__(self, cli, db, folder):
        self.cli, self.db, self.folder = cli, db, folder

    def write(self, name, *lines):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n")
        return path

    def holdings(self, name, *rows):
        return self.write(name, HOLDINGS, *rows)

    def notionals(self, name, *rows):
        return self.write(name, NOTIONAL, *rows)

    def load(self, *arguments):
        """Load one file, and return what it added, changed and dropped. Its notes are left in `said`."""
        return self._changes("load", *arguments)

    def unload(self, *arguments):
        return self._changes("unload", *arguments)

    def _changes(self, *arguments):
        result = self.cli.ok(*arguments, "--format", "csv")
        self.said = result.stderr
        (row,) = result.rows
        self.status, self.load_id = row["status"], row["load_id"]
        return int(row["added"]), int(row["changed"]), int(row["dropped"])

    def refused(self, *arguments):
        """The message for a file that must be refused and leave nothing behind."""
        count = "SELECT (SELECT count(*) FROM input.load), (SELECT count(*) FROM input.slice), state.holdings_now()"
        before = self.db.execute(count).fetchone()
        result = self.cli("load", *arguments)
        assert (result.exit_code, result.stdout) == (1, ""), result.stderr
        assert self.db.execute(count).fetchone() == before
        return result.stderr

    def run(self, day=DAY, as_of=None, period="day"):
        query = "SELECT (run).run_id FROM engine.begin_run(%s::date, %s, FALSE, 'pooled', %s)"
        return self.db.execute(query, [day, period, as_of]).fetchone()[0]

    def seen(self, view, columns, day=DAY, run=None, **options):
        run = run or self.run(day, **options)
        return sorted(self.db.execute(f"SELECT {columns} FROM used.{view} WHERE run_id = %s", [run]).fetchall())

    def values(self, day=DAY, **options):
        """The notional value of each CRR."""
        rows = self.seen("crr_constraint_day", "crr_id, ba_daily_crr_notional_value", day, **options)
        assert len(dict(rows)) == len(rows)
        return dict(rows)

    def held(self, day, run=None):
        """Each CRR held on a day, as `BA CRR MW`."""
        day = day if len(str(day)) == 10 else f"2019-{day}"
        return [" ".join(row) for row in self.seen("holding", "ba_id, crr_id, mw::text", day, run)]

    def awards(self, first="2019-01-01", last="2019-03-31"):
        """Each award that is seen on its first day, as (day, BA, CRR, MW). Only days when a row starts are tried."""
        starts = self.db.execute(
            "SELECT DISTINCT start_date FROM input.holding WHERE start_date BETWEEN %s AND %s ORDER BY 1", [first, last]
        ).fetchall()
        return [
            (f"{day:%m-%d}", ba, crr_id, Decimal(mw))
            for (day,) in starts
            for start, ba, crr_id, mw in self.seen("auction_award", "start_date, ba_id, crr_id, mw", day)
            if start == day
        ]
