"""Work that should hardly notice how much history is stored."""

import time
from datetime import date, timedelta

from benchmarks import desk_files, files
from benchmarks.bench import Bench, compare
from benchmarks.growth import days_from
from caiso_settle.loading.load_log import SETTLED_SECONDS

FIRST = date(2025, 1, 1)
DAYS = 300
CRRS = 500
DEADLINE_QUERY = "SELECT * FROM open_deadline ORDER BY deadline, trade_date, ba_id"


def _counts(bench: Bench) -> tuple[int, int]:
    few = max(2, round(DAYS * bench.size / 10))
    return few, 10 * few


def old_lists(bench: Bench) -> None:
    """A full holdings list is saved each day under a new name. Each adds one CRR, from the next day."""

    def measure(count: int) -> tuple[float, float]:
        bench.empty()
        terms = [FIRST] * CRRS + days_from(FIRST + timedelta(days=1), count)
        rows = [
            f"5001,{n + 1},{files.NODES[n]},{files.NODES[n + 1]},{n % 50 + 1},ON,OBL,AUC,{start},2025-12-31"
            for n, start in enumerate(terms)
        ]
        lists = [
            files.write(bench.folder / f"lists-{count}" / f"{day}.csv", files.HOLDINGS_HEADER, rows[: CRRS + n + 1])
            for n, day in enumerate(days_from(FIRST, count))
        ]
        bench.command("load", *lists)
        return bench.command("unload", lists[0]).seconds, bench.command("unload", *lists[1 : count // 10 + 1]).seconds

    few, many = _counts(bench)
    (base, _), (oldest, tenth) = measure(max(few, 10)), measure(many)
    compare(f"`unload` of the oldest of {many} holdings lists", oldest, f"of {max(few, 10)}", base, 12)
    compare(f"`unload` of the next {many // 10}", tenth, "the oldest alone", oldest)


def status(bench: Bench) -> None:
    """Each day has a small statement, and is settled. The last was published today. The query is the manual's."""

    def measure(count: int) -> list[float]:
        bench.empty()
        days = days_from(date.today() - timedelta(days=count + 12), count)
        statement = files.write(
            bench.folder / f"statements-{count}.csv",
            "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,constraint_id,value,statement_label,published_date",
            (f"BADailyCRRNotionalValue,{day},5001,0,OBL,LINE,100,T+9B,{day + timedelta(days=13)}" for day in days),
        )
        bench.command("load", statement)
        bench.command("settle", f"{days[0]}..{days[-1]}")
        return bench.medians(lambda: (bench.command("status").seconds, bench.command("sql", DEADLINE_QUERY).seconds))

    few, many = _counts(bench)
    for work, base, seconds in zip(("`status`", "The deadline query"), measure(few), measure(many), strict=True):
        compare(f"{work}, with {many} days stored", seconds, f"with {few}", base, 12)


def mornings(bench: Bench) -> None:
    """`daily` has taken in the whole folder. Then come mornings with nothing new, and some with one statement."""

    def measure(count: int) -> list[float]:
        bench.empty()
        folder = desk_files.history(bench.folder / f"desk-{count}", count)
        time.sleep(SETTLED_SECONDS)  # younger files are read again each morning
        bench.command("daily", folder, status=3)
        quiet = bench.medians(
            lambda: (
                bench.command("daily", folder).seconds,
                bench.command("invoice").seconds,
                bench.command("accrual", f"{desk_files.FIRST:%Y-%m}").seconds,
                bench.command("dispute", "list").seconds,
            )
        )
        # The last month is not whole at either size, so there is no close to make again.
        days = iter(range(count - 2, 0, -2))

        def with_news() -> tuple[float]:
            desk_files.statement(folder, next(days), "T+11M")
            return (bench.command("daily", folder).seconds,)

        return [*quiet, *bench.medians(with_news)]

    few, many = _counts(bench)
    works = {
        "A quiet `daily`": 2,
        "`invoice`": 5,
        "`accrual` of one month": None,
        "`dispute list`": None,
        "`daily` with one new statement": None,
    }
    for (work, most), base, seconds in zip(works.items(), measure(few), measure(many), strict=True):
        compare(f"{work}, with {many} days stored", seconds, f"with {few}", base, most)
