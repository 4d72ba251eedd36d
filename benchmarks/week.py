"""What a holder waits for: a week from files to causes, the reports, the next statement and the export."""

import json
from decimal import Decimal
from pathlib import Path

from benchmarks import week_files
from benchmarks.bench import Bench, compare, state
from benchmarks.week_files import DAYS, ERROR, Week

PERIOD = f"{DAYS[0]}..{DAYS[-1]}"
DIFFERS = 3  # the exit status
FIRST_CHECK = ("load", "settle", "validate", "reconcile")


def yardstick(bench: Bench, week: Week) -> float:
    """Time the pandas script, and stop unless it, the database and the files' own amounts all agree within a cent."""
    timed = bench.python(
        Path(__file__).with_name("pandas_week.py"), week.own, week.statements["T+9B"] / "statement.csv"
    )
    script = json.loads(timed.stdout, parse_float=Decimal)
    steps = bench.query("""
        SELECT count(*), count(*) FILTER (WHERE status = 'break'), sum(expected), coalesce(sum(reported), 0)
        FROM settlement.validation GROUP BY step ORDER BY step
    """)
    pairs = [
        pair
        for theirs, ours in zip(script["steps"], steps, strict=True)
        for pair in zip(theirs.values(), ours, strict=True)
    ]
    ledger = bench.query("SELECT trade_date, shadow, recomputed FROM settlement.ledger ORDER BY trade_date")
    for right, (day, shadow, recomputed) in zip(week.lines.values(), ledger, strict=True):
        pairs += [(script["shadow"][str(day)], shadow), (script["statement"][str(day)], recomputed)]
        pairs += [(right, shadow), (right + ERROR, recomputed)]
    if wrong := [pair for pair in pairs if abs(pair[0] - pair[1]) > Decimal("0.01")]:
        raise SystemExit(f"caiso-settle disagrees with pandas_week.py, or with the files' amounts: {wrong}")
    return timed.seconds


def next_statement(bench: Bench, week: Week) -> tuple[float, float]:
    """The seconds to load and settle it, and the megabytes that it adds."""
    before = bench.stored_bytes()
    seconds = bench.command("load", week.statements["T+70B"]).seconds + bench.command("settle", PERIOD).seconds
    return seconds, (bench.stored_bytes() - before) / 1e6


def holders_week(bench: Bench) -> None:
    week = week_files.week(bench.folder / "week", bench.size)
    out = bench.folder / "out"

    def measure() -> tuple[float, ...]:
        bench.empty()
        return (
            bench.command("load", week.own, week.statements["T+9B"]).seconds,
            bench.command("settle", PERIOD).seconds,
            bench.command("validate", PERIOD, status=DIFFERS).seconds,
            bench.command("reconcile", PERIOD, status=DIFFERS).seconds,
            yardstick(bench, week),
            bench.command("report", PERIOD, "--out", out.with_suffix(".html")).seconds,
            bench.command("report", PERIOD, "--out", out.with_suffix(".xlsx")).seconds,
            bench.command("export", PERIOD, "--out", out.with_suffix(".csv")).seconds,
            *next_statement(bench, week),
            bench.command("diff", PERIOD, status=DIFFERS).seconds,
        )

    *first, script, page, pack, export, following, added, diff = bench.medians(measure)
    compare("Holder's week: `load`, `settle`, `validate` and `reconcile`", sum(first), "pandas", script, 6)
    for command, seconds in zip(FIRST_CHECK, first, strict=True):
        compare(f"Of that, `{command}`", seconds, "pandas", script)
    compare("`report` as HTML", page, "pandas", script, 1.5)
    compare("`report` as .xlsx", pack, "pandas", script, 1.5)
    compare("Loading and settling the next statement", following, "pandas", script, 1.2)
    state("The next statement, stored", f"{added:.1f} MB", "at most 5 MB", met=added <= 5)
    compare("`diff`", diff, "pandas", script, 1.5)
    compare(f"`export` ({out.with_suffix('.csv').stat().st_size / 1e6:,.0f} MB)", export, "pandas", script, 6)
    bench.profile("Holder's week")
    full = bench.stored_bytes()
    bench.empty()
    state("Holder's week, stored", f"{(full - bench.stored_bytes()) / 1e6:.0f} MB")


def ten_times(bench: Bench) -> None:
    """One day of the week, and the same with ten times the CRRs and nodes. CMRI comes after the day is settled."""
    day = str(DAYS[0])

    def measure(size: float) -> tuple[float, float]:
        week = week_files.week(bench.folder / f"day-{size}", size, DAYS[:1])
        bench.empty()
        bench.command("load", week.own / "holdings.csv", week.own / "prices")
        bench.command("settle", day)
        bench.command("load", week.own / "cmri")
        bench.command("settle", day)
        diff = bench.command("diff", day, status=DIFFERS)
        bench.command("load", week.statements["T+9B"])
        bench.command("settle", day)
        return diff.seconds, bench.command("validate", day, status=DIFFERS).seconds

    small, large = measure(bench.size), measure(10 * bench.size)
    for work, base, seconds in zip(("`diff` when CMRI is new", "`validate`"), small, large, strict=True):
        compare(f"{work}, at ten times the size", seconds, "a day of the week", base, 12)
