"""What it costs to check a statement that is wrong everywhere, against a right one and against a smaller one."""

import math

from benchmarks import wrong_files
from benchmarks.bench import Bench, compare, state
from benchmarks.days import DAY
from benchmarks.wrong_files import Day, Statement

FEW, MANY = 2, 20
MEMORY_LIMIT = 600


def check_result(bench: Bench, day: Day, statement: Statement) -> None:
    """Stop unless the ledger and the disputes say what the files were made to hold."""
    lines = bench.query("SELECT verdict, shadow, claim, in_favour FROM settlement.ledger")
    [(disputes,)] = bench.query("SELECT count(*) FROM settlement.dispute")
    if len(lines) != 1:
        raise SystemExit(f"{statement.file} should give one line in the ledger, not {lines}.")
    [(verdict, shadow, claim, in_favour)] = lines
    if statement.overcharge:
        holds = verdict == "differs" and abs(claim - in_favour - statement.overcharge) <= day.rounding and disputes > 0
    else:
        holds = verdict == "agrees" and claim == in_favour == disputes == 0
    if not holds or abs(shadow - day.amount) > day.rounding:
        raise SystemExit(
            f"{statement.file} overcharges by {statement.overcharge} on a true amount of {day.amount}. caiso-settle "
            f"says {verdict}, with shadow {shadow}, claim {claim}, in_favour {in_favour} and {disputes} disputes."
        )


def settle(bench: Bench, day: Day, statement: Statement) -> tuple[float, float]:
    """The seconds that `settle` takes, and its backend's peak megabytes."""
    bench.empty()
    bench.command("load", day.own, statement.file)
    timed, megabytes = bench.watched_command("settle", str(DAY))
    check_result(bench, day, statement)
    return timed.seconds, megabytes


def right_and_wrong(bench: Bench, resources: int) -> tuple[float, float]:
    """Report both statements' times. Return the wrong one's seconds and megabytes."""
    day = wrong_files.day(bench.folder / f"wrong-{resources}", resources)
    right, _, wrong, megabytes = bench.medians(lambda: settle(bench, day, day.right) + settle(bench, day, day.wrong))
    work = f"CC 6788 with every RTD price $1 out, {resources} resources: `settle`"
    compare(work, wrong, "a right statement", right, 3)
    return wrong, megabytes


def wrong_everywhere(bench: Bench) -> None:
    (few, _), (many, megabytes) = right_and_wrong(bench, FEW), right_and_wrong(bench, MANY)
    compare(f"The same, {MANY} resources", many, f"{FEW} resources", few, 12)
    work = "The PostgreSQL backend's peak memory in that"
    if math.isnan(megabytes):
        state(work, "not measured: VmHWM in /proc/PID/status cannot be read here")
    else:
        state(work, f"{megabytes:.0f} MB", f"under {MEMORY_LIMIT} MB", met=megabytes < MEMORY_LIMIT)
