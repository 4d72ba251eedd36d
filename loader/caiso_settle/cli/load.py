"""`load`: files into the database."""

from datetime import datetime

import click

from caiso_settle.cli.options import format_option
from caiso_settle.cli.outcomes import print_outcomes
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.common.wording import counted
from caiso_settle.loading.model import LoadOptions, Outcome
from caiso_settle.readers.mapping import FileMap, determinant_lines, load_map
from caiso_settle.readers.options import ReadOptions

_OLD = ("already loaded", "superseded", "unloaded")
_MOST_NAMED = 5


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--ba", metavar="ID", help="The BA of the files that name none.")
@click.option("--statement", metavar="LABEL", help="The statement that the determinant files are, such as T+9B.")
@click.option("--published", metavar="DATE", type=click.DateTime(["%Y-%m-%d"]), help="When CAISO published it.")
@click.option(
    "--hours",
    type=click.Choice(["oasis", "sequential"]),
    default="oasis",
    show_default=True,
    help="sequential: the days when clocks change are numbered 1-23 and 1-25 in order.",
)
@click.option("--replace", is_flag=True, help="Make the files the whole truth for their kind, BAs and days.")
@click.option("--keep", is_flag=True, help="Keep the rows that a changed file no longer has.")
@click.option("--again", is_flag=True, help="Load the files even if their bytes were loaded before.")
@click.option("--map", "map_file", metavar="FILE", help="A TOML file that renames columns, determinants and values.")
@format_option
def load(
    paths: tuple[str, ...],
    ba: str | None,
    statement: str | None,
    published: datetime | None,
    hours: str,
    replace: bool,
    keep: bool,
    again: bool,
    map_file: str | None,
    output_format: str,
) -> None:
    """Load files, folders and zips, telling each kind by its content.

    A file loads whole or not at all. Bytes that were loaded before change nothing.
    """
    # Imported here so that --help does not wait for Arrow.
    from caiso_settle.loading.command import load_sources
    from caiso_settle.readers.sources import PassedOver, find_sources

    if replace and keep:
        raise click.UsageError("Choose --replace or --keep, not both.")
    if statement is not None and not statement.strip():
        raise click.UsageError("--statement needs a label, such as T+9B.")
    if ba is not None and not ba.strip():
        raise click.UsageError("--ba needs an ID, such as 5001.")
    if "" in paths:
        raise click.UsageError("A PATH is empty.")
    reading = ReadOptions(hours == "sequential", load_map(map_file) if map_file else FileMap(), ba)
    options = LoadOptions(reading, statement, published.date() if published else None, replace, keep, again)
    passed = PassedOver()
    sources = list(find_sources(paths, passed))
    for said in passed.notes:
        note(said)
    with connect() as connection, progress("Loading", 2 * sum(source.size for source in sources)) as advance:
        outcomes = load_sources(connection, sources, options, _tell, advance)

    # A folder that is loaded every day is mostly old files, which a table would only bury the news in.
    news = [outcome for outcome in outcomes if outcome.status not in _OLD]
    if len(outcomes) > 1 or not outcomes[0].error:
        if output_format != "table":
            print_outcomes(outcomes, output_format)
        elif news:
            print_outcomes(news, output_format)
    _sum_up(outcomes, has_new_options=bool(ba or map_file or published or reading.sequential_hours))
    _suggest_names(outcomes)
    if statement and not any(outcome.statement_label or outcome.error for outcome in outcomes):
        note(f"No file holds bill determinants, so nothing was labelled {statement}.")
    if any(outcome.error for outcome in outcomes):
        raise SystemExit(1)


def _tell(outcome: Outcome) -> None:
    if outcome.error:
        note(str(outcome.error))
    if outcome.status not in _OLD:
        for said in outcome.notes:
            note(f"{outcome.file}: {said}")


def _suggest_names(outcomes: list[Outcome]) -> None:
    """A month of statements has the same names in every file, so they are listed once."""
    names = {theirs: ours for outcome in outcomes for theirs, ours in outcome.suggestions.items()}
    if names:
        note(
            "Each unknown name stands beside our likeliest determinant. Save this map as caiso-settle.toml in the "
            f"folder,\ntake the # off the lines that are right, and load with --again:\n\n{determinant_lines(names)}"
        )


def _sum_up(outcomes: list[Outcome], has_new_options: bool) -> None:
    lapsed = [outcome for outcome in outcomes if outcome.status in _OLD and outcome.notes]
    for outcome in lapsed[:_MOST_NAMED]:
        note(f"{outcome.file}: {outcome.notes[0]}")
    if len(lapsed) > _MOST_NAMED:
        note(f"{len(lapsed) - _MOST_NAMED:,} more have such a note; --format csv lists every file.")
    if old := [outcome for outcome in outcomes if outcome.status == "already loaded"]:
        which = f"{old[0].file} was already loaded, as load {old[0].load_id}"
        which = which if len(old) == 1 else f"{len(old):,} files were already loaded"
        hint = " To read a file anew with other options, add --again." if has_new_options else ""
        note(f"{which}, and changed nothing.{hint}")
    refused = [outcome.file for outcome in outcomes if outcome.error]
    if refused and len(outcomes) > 1:
        note(f"Refused {len(refused):,} of {counted(len(outcomes), 'file')}: {', '.join(refused)}")
