"""A year of paths, from loaded prices."""

import csv
import random
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from benchmarks import files
from benchmarks.bench import Bench, compare
from benchmarks.growth import days_from

PATHS = 100
NODES = files.NODES[:100]


def year_of_paths(bench: Bench) -> None:
    draw, prices = random.Random(7), bench.folder / "year-of-prices"
    for month, days in groupby(days_from(date(2025, 1, 1), 365), lambda day: day.month):
        files.oasis_prices(prices / f"{month:02}.csv", days, NODES)
    rows = (f"{','.join(draw.sample(NODES, 2))},{n % 9 + 1}.5,{'OBL' if n % 10 else 'OPT'}" for n in range(PATHS))
    paths = files.write(bench.folder / "paths.csv", "source,sink,mw,hedge_type", rows)
    bench.empty()
    loading = bench.command("load", prices).seconds

    def measure() -> tuple[float, ...]:
        ours = bench.command("value", "--paths", paths, "2025-01-01..2025-12-31", "--format", "csv")
        amounts = [Decimal(row["notional"]) for row in csv.DictReader(ours.stdout.splitlines())]
        script = Path(__file__).with_name("pandas_value.py")
        scripts = [bench.python(script, source, paths) for source in (prices, paths.with_name("mcc.parquet"))]
        for theirs in (each.stdout.split() for each in scripts):
            if any(abs(a - Decimal(b)) > Decimal("0.01") for a, b in zip(amounts, theirs, strict=True)):
                raise SystemExit("caiso-settle disagrees with pandas_value.py.")
        return ours.seconds, *(each.seconds for each in scripts)

    seconds, from_downloads, from_saved = bench.medians(measure)
    compare(f"`value` of {PATHS} paths for a year", seconds, "pandas on the downloads", from_downloads, 3)
    compare("The same", seconds, "pandas on its own Parquet file", from_saved, 3)
    compare("`load` of those prices, once", loading, "pandas on the downloads", from_downloads)
