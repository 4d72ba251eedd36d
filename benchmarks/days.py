"""One day of each size, from files to statement."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

from benchmarks import files
from benchmarks.bench import Bench, compare, state

DAY = date(2026, 6, 10)  # a Wednesday


def amounts(output: str) -> dict[str, Decimal]:
    rows = csv.DictReader(output.splitlines())
    return {row["ba_id"]: Decimal(row["amount"]) for row in rows if row.get("charge_code", "6700") == "6700"}


def yardstick(bench: Bench, script: str, folder: Path, ours: str) -> float:
    """Time one of the float scripts, and stop unless it agrees with every line of ours within a cent."""
    timed = bench.python(Path(__file__).with_name(script), folder)
    theirs, expected = amounts(timed.stdout), amounts(ours)
    if theirs.keys() != expected.keys() or any(abs(theirs[ba] - expected[ba]) > Decimal("0.01") for ba in expected):
        raise SystemExit(f"{script} and caiso-settle disagree by more than a cent.")
    return timed.seconds


def load_against_copy(bench: Bench, title: str, file: Path) -> None:
    def measure() -> tuple[float, ...]:
        bench.empty()
        return bench.command("load", file).seconds, bench.bare_copy(file)

    load, copy = bench.medians(measure)
    compare(f"`load` of {title} ({file.stat().st_size / 1e6:.0f} MB)", load, "bare COPY", copy, 3)


def report_size(bench: Bench, title: str, scope: str) -> None:
    bench.profile(title)
    full = bench.stored_bytes()
    bench.empty(scope)
    state(f"{title}, stored", f"{(full - bench.stored_bytes()) / 1e6:.0f} MB")


def market_day(bench: Bench) -> None:
    folder = files.market(bench.folder / "market", DAY, round(60_000 * bench.size))

    def measure() -> tuple[float, ...]:
        bench.empty("market")
        load, settle = bench.command("load", folder), bench.command("settle", str(DAY), "--format", "csv")
        others = (yardstick(bench, script, folder, settle.stdout) for script in ("pandas_day.py", "duckdb_day.py"))
        return load.seconds, settle.seconds, *others

    load, settle, pandas, duckdb = bench.medians(measure)
    compare(f"Market day: `load` ({load:.2g} s) and `settle`", load + settle, "pandas", pandas, 9)
    compare("The same", load + settle, "DuckDB", duckdb)
    report_size(bench, "Market day", "market")
    load_against_copy(bench, "shift factors", folder / "shift_factors.csv")


def settle_against_load(bench: Bench, title: str, *paths: Path) -> None:
    def measure() -> tuple[float, ...]:
        bench.empty()
        load = bench.command("load", *paths)
        return load.seconds, bench.command("settle", str(DAY)).seconds, bench.bare_copy(paths[0])

    load, settle, copy = bench.medians(measure)
    compare(f"{title}: `settle`", settle, "its `load`", load, 1)
    if len(paths) == 1:
        compare(f"`load` of its determinants ({paths[0].stat().st_size / 1e6:.0f} MB)", load, "bare COPY", copy, 3)
    report_size(bench, title, "participant")


def participant_day(bench: Bench) -> None:
    prices = files.oasis_prices(bench.folder / "participant" / "prices.csv", [DAY])
    settle_against_load(bench, "Participant day", prices, files.holdings(prices.with_name("crrs.csv"), 5000, 1, DAY))
    load_against_copy(bench, "a day's OASIS prices", prices)


def contract_day(bench: Bench) -> None:
    settle_against_load(bench, "CC 6788 day", files.contracts(bench.folder / "contracts.csv", DAY))
