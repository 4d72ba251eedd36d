"""`fetch`: what the days need, from OASIS into a folder and the database."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from caiso_settle.cli.options import PERIOD, format_option, replies_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period, spans
from caiso_settle.common.wording import counted
from caiso_settle.server.locks import alone

if TYPE_CHECKING:
    from caiso_settle.oasis.command import Result
    from caiso_settle.oasis.requests import Request

_REQUEST = ["report", "first_date", "last_date", "nodes"]
_RESULT = [*_REQUEST, "status", "added", "changed"]


@click.command()
@click.argument("period", type=PERIOD)
@replies_option
@click.option("--report", "reports", metavar="NAME", multiple=True, help="Only this report, such as PRC_LMP.")
@click.option("--node", "nodes", metavar="NODE,...", multiple=True, help="These nodes, in place of your own.")
@click.option("--all-nodes", is_flag=True, help="Every node, in place of your own.")
@click.option("--again", is_flag=True, help="Ask even for what is here and final.")
@click.option("--list", "--dry-run", "only_list", is_flag=True, help="List the requests, and make none.")
@click.option("--timeout", metavar="SECONDS", type=click.FloatRange(0.1, 3600), help="For one reply. Default: 300.")
@format_option
def fetch(
    period: Period,
    folder: Path,
    reports: tuple[str, ...],
    nodes: tuple[str, ...],
    all_nodes: bool,
    again: bool,
    only_list: bool,
    timeout: float | None,
    output_format: str,
) -> None:
    """Download from OASIS what PERIOD's holdings, awards and schedules need, and load it.

    It asks only for what is missing, and for days whose prices CAISO may still correct.
    --node and --all-nodes mean day-ahead prices, unless --report names another report.
    """
    # Imported here so that --help does not wait for Arrow.
    from caiso_settle.oasis.client import TIMEOUT_SECONDS, Address, Client
    from caiso_settle.oasis.command import Fetch
    from caiso_settle.oasis.fetching import StoredClock
    from caiso_settle.oasis.needs import Choice, find_needs

    names = [name.strip() for given in nodes for name in given.split(",")]
    if "" in names:
        raise click.UsageError("A --node is empty.")
    if names and all_nodes:
        raise click.UsageError("Choose --node or --all-nodes, not both.")
    choice, address = Choice(reports, names, all_nodes, again), Address.from_environment()
    with connect() as connection, alone(connect, "fetch", lambda: note("Waiting for another fetch to finish.")):
        work = Fetch(connection, find_needs(connection, period.days, choice), again)
        if not work.needs:
            raise UserError(f"No holdings or schedules cover {period}. Load them first, or name nodes with --node.")
        if only_list:
            rows = [_described(request) | {"url": f"{address.url}/{request.query}"} for request in work.requests]
            _print(rows, _REQUEST, ["url"], output_format)
            note(f"{counted(len(rows), 'request')} to make. Leave out --list to fetch; --format csv gives each URL.")
            return
        if work.requests:
            pause = address.pause_before(address.url)
            note(f"Making {counted(len(work.requests), 'request')} of OASIS, {pause:g} s apart.")
        client = Client(address, StoredClock(connection), timeout or TIMEOUT_SECONDS, note)
        with progress(f"Fetching {period}", len(work.requests), in_logs=True) as advance:
            result = work.run(client, folder, advance)

    rows = [
        _described(each.request) | asdict(each.changes) | {"status": each.status, "file": each.file}
        for each in result.fetched
    ]
    _print(rows, _RESULT, ["file"], output_format)
    if not _sum_up(result, period, folder):
        raise SystemExit(1)


def _described(request: "Request") -> dict[str, Any]:
    nodes = list(request.nodes) or (["all"] if request.report.all_nodes else [])
    return dict(zip(_REQUEST, [request.report.report, request.period.first, request.period.last, nodes], strict=True))


def _print(rows: list[dict[str, Any]], columns: list[str], long_columns: list[str], output_format: str) -> None:
    if output_format != "table":
        columns = columns + long_columns
    elif not rows:
        return
    else:
        rows = [row | {"nodes": _first_of(row["nodes"])} for row in rows]
    print_rows(columns, [[row[name] for name in columns] for row in rows], output_format)


def _first_of(nodes: list[str]) -> str:
    return f"{nodes[0]} and {len(nodes) - 1} more" if len(nodes) > 1 else "".join(nodes)


def _sum_up(result: "Result", period: Period, folder: Path) -> bool:
    """Say what is wrong and what to do next. Return whether all is well."""
    for each in result.fetched:
        for said in each.notes:
            note(f"{each.file}: {said}")
    for said in result.empty_reports():
        note(said)
    problems = result.partial_days() + result.problems()
    if any(each.may_pass for each in result.fetched):
        problems[-1] += " Run `fetch` again to go on."
    if result.early_days:
        early = f"Not published yet: some of what {spans(result.early_days)} needs."
        if result.early_days >= set(period.days):
            problems.append(early)
        else:
            note(early)
    for problem in problems:
        note(problem)
    if not problems:
        is_new = any(each.status in ("loaded", "corrected") for each in result.fetched)
        done = f"The replies are loaded, and kept in {folder}" if is_new else "Nothing has changed"
        note(f"{done if result.fetched else 'Nothing is left to fetch'}. Next: caiso-settle settle {period}")
    return not problems
