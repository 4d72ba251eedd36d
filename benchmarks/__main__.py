"""Run the benchmarks, or those that are named, and print one Markdown table."""

import os
import platform
import tempfile
from pathlib import Path

import click

from benchmarks import days, growth, history, value, week, wrong
from benchmarks.bench import Bench

PARTS = {
    "week": week.holders_week,
    "market": days.market_day,
    "participant": days.participant_day,
    "cc6788": days.contract_day,
    "wrong": wrong.wrong_everywhere,
    "value": value.year_of_paths,
    "scale": growth.ten_times,
    "checks": week.ten_times,
    "lists": history.old_lists,
    "status": history.status,
    "mornings": history.mornings,
    "memory": growth.gigabyte_file,
    "range": growth.range_of_days,
    "year": growth.year_stored,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--repeat", default=3, show_default=True, help="Each time is the median of this many runs.")
@click.option("--size", default=1.0, help="Scales week, market, checks, lists, status and mornings: 0.1 is a tenth.")
@click.option("--cpu", is_flag=True, help="Count processor seconds, the server's too. Steadier on a busy machine.")
def main(parts: tuple[str, ...], repeat: int, size: float, cpu: bool) -> None:
    with tempfile.TemporaryDirectory(prefix="caiso-bench-") as folder, Bench(Path(folder), repeat, size, cpu) as bench:
        print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {bench.server}\n")
        print("| Work | Measured | Against | Ratio | Target |\n|---|---|---|---|---|", flush=True)
        for name in parts or PARTS:
            PARTS[name](bench)
        print("", *bench.profiles, sep="\n")


main()
