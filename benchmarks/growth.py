"""How time and memory grow: with the day's size, the file's size, the number of days, and what is stored already."""

import itertools
import statistics
import time
from datetime import date, timedelta

from benchmarks import files
from benchmarks.bench import Bench, compare, state
from benchmarks.days import DAY
from caiso_settle.schema import connect

MEMORY_LIMIT = 500
BI_QUERY = """
    SELECT crr_id, sum(notional_value), (SELECT sum(amount) FROM settlement.statement_line WHERE trade_date = '{0}')
    FROM settlement.cc6700_crr_hour WHERE trade_date = '{0}' GROUP BY crr_id
"""


def days_from(first: date, count: int) -> list[date]:
    return [first + timedelta(days=n) for n in range(count)]


def report_memory(work: str, megabytes: float) -> None:
    state(work, f"{megabytes:.0f} MB", f"under {MEMORY_LIMIT} MB", met=megabytes < MEMORY_LIMIT)


def ten_times(bench: Bench) -> None:
    """Each size is run once: they are long enough to be steady."""

    def measure(name: str, **sizes: int) -> tuple[float, float]:
        folder = files.market(bench.folder / name, DAY, **sizes)
        bench.empty("market")
        load, settle = bench.command("load", folder), bench.command("settle", str(DAY))
        return load.seconds + settle.seconds, max(load.megabytes, settle.megabytes)

    base, _ = measure("market")
    for title, sizes in {"CRRs": {"crrs": 600_000}, "shift factors": {"constraints": 300}}.items():
        seconds, megabytes = measure(title, **sizes)
        compare(f"Ten times the {title}", seconds, "the market day", base, 12)
        report_memory("Python's peak memory in that", megabytes)


def gigabyte_file(bench: Bench) -> None:
    file = files.oasis_prices(bench.folder / "gigabyte.csv", days_from(DAY.replace(day=1), 35))
    bench.empty()
    load = bench.command("load", file)
    title = f"`load` of OASIS prices ({file.stat().st_size / 1e6:,.0f} MB)"
    compare(title, load.seconds, "bare COPY", bench.bare_copy(file), 3)
    report_memory("Python's peak memory in that", load.megabytes)
    file.unlink()


def load_participant(bench: Bench, days: list[date]) -> None:
    """Prices for days of one month, and that month's holdings."""
    folder = bench.folder / "participant" / str(days[0])
    prices = files.wide_prices(folder / "prices.csv", days)
    bench.command("load", prices, files.holdings(bench.folder / f"crrs-{days[0]:%Y-%m}.csv", 5000, 1, days[0]))
    prices.unlink()


def range_of_days(bench: Bench) -> None:
    days = days_from(DAY.replace(day=1), 24)

    def settle(*options: str) -> float:
        bench.empty()
        load_participant(bench, days)
        return bench.command("settle", f"{days[0]}..{days[-1]}", *options).seconds

    one, two = bench.medians(lambda: (settle("--jobs", "1"), settle("--jobs", "2")))
    measured = f"{one:.3g} s on one core, {two:.3g} s on two: {one / two:.2f}x"
    state(f"`settle` of {len(days)} participant days", measured, "at least 1.6x", met=one / two >= 1.6)


def year_stored(bench: Bench) -> None:
    """The same further days, in turn, on a database that holds a year and on one that holds nothing else."""
    bench.use("year")
    bench.empty()
    for _, month in itertools.groupby(days_from(date(2025, 6, 1), 365), key=lambda day: day.month):
        days = list(month)
        load_participant(bench, days)
        bench.command("settle", f"{days[0]}..{days[-1]}")
    state("A year of participant days, stored", f"{bench.stored_bytes() / 1e9:.1f} GB")
    with connect(bench.dsn) as connection:
        connection.execute("VACUUM ANALYZE")  # as autovacuum would have, over a real year
    further = iter(days_from(DAY, 20))

    def one_more(database: str, day: date) -> tuple[float, float]:
        bench.use(database)
        if database == "bench":
            bench.empty()
        load_participant(bench, [day])
        settle = bench.command("settle", str(day)).seconds
        with connect(bench.dsn) as connection:
            times = []
            for _ in range(9):
                began = time.perf_counter()
                connection.execute(BI_QUERY.format(day).encode(), prepare=False).fetchall()
                times.append(time.perf_counter() - began)
        return settle, statistics.median(times)

    def measure() -> tuple[float, ...]:
        day = next(further)
        return *one_more("year", day), *one_more("bench", day)

    full_settle, full_query, empty_settle, empty_query = bench.medians(measure)
    compare("One more day's `settle` on it", full_settle, "an empty database", empty_settle, 1.2)
    compare("A one-day BI query on it", full_query, "an empty database", empty_query, 1.2)
