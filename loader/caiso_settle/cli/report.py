"""`report`: a period as an HTML page, or as a dispute pack."""

from pathlib import Path

import click

from caiso_settle.cli.options import PERIOD, ba_option
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import asked_runs
from caiso_settle.cli.session import connect
from caiso_settle.common.files import written_whole
from caiso_settle.common.period import Period
from caiso_settle.reports.figures import Figures, snapshot


@click.command()
@click.argument("period", type=PERIOD)
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="An .html or .xlsx file.")
@ba_option
@click.option("--statement", metavar="LABEL", help="This statement, such as T+9B, in place of the latest.")
@click.option(
    "--dispute",
    "dispute_ids",
    metavar="ID",
    type=click.IntRange(1, 2**31 - 1),
    multiple=True,
    help="Put only this dispute in the pack. May be repeated.",
)
def report(
    period: Period, out: Path, bas: tuple[str, ...], statement: str | None, dispute_ids: tuple[int, ...]
) -> None:
    """Write PERIOD as one HTML page that works offline, or as an .xlsx dispute pack.

    Both show what was last settled, and settle nothing. The page flags stale days; the pack refuses them.
    """
    if out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise click.BadParameter(
            "end the name in .html for the page, or .xlsx for the dispute pack.", param_hint="--out"
        )
    is_pack = out.suffix.lower() == ".xlsx"
    if dispute_ids and not is_pack:
        raise click.UsageError("--dispute chooses what goes in a pack, so end --out in .xlsx.")
    with connect() as connection:
        # A pooler may have no second server process to give, and would keep the report waiting for one.
        another = None if getattr(connection, "is_pooled", False) else connect
        with snapshot(connection, period, bas, statement, another) as figures:
            asked_runs(connection, period)
            with written_whole(out) as file, progress("Writing"):
                summary = _write_pack(figures, file, dispute_ids) if is_pack else _write_page(figures, file)
    note(f"Wrote {out}: {summary}.")


# Each is imported only when it is wanted, as it brings a library that is slow to import.
def _write_page(figures: Figures, file: Path) -> str:
    from caiso_settle.reports import html

    return html.write(figures, file)


def _write_pack(figures: Figures, file: Path, dispute_ids: tuple[int, ...]) -> str:
    from caiso_settle.reports import pack

    return pack.write(figures, file, dispute_ids)
