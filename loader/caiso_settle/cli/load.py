"""`load`: files into the database."""

import uuid
from datetime import datetime

import click

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect
from caiso_settle.loading.catalogue import read_catalogue, read_tables
from caiso_settle.loading.records import store_records
from caiso_settle.loading.staging import respell, stage
from caiso_settle.loading.values import Stored, ensure_partitions, store_values
from caiso_settle.readers.mapping import FileMap, load_map
from caiso_settle.readers.problems import InputError, Problems
from caiso_settle.readers.recognise import ReadOptions, read
from caiso_settle.readers.sources import find_sources


@click.command()
@click.argument("paths", nargs=-1, required=True)
@click.option("--statement")
@click.option("--published", type=click.DateTime(["%Y-%m-%d"]))
@click.option("--hours", type=click.Choice(["oasis", "sequential"]), default="oasis")
@click.option("--replace", is_flag=True)
@click.option("--map", "map_file")
@format_option
def load(
    paths: tuple[str, ...],
    statement: str | None,
    published: datetime | None,
    hours: str,
    replace: bool,
    map_file: str | None,
    output_format: str,
) -> None:
    """Load files, folders and zips."""
    options = ReadOptions(hours == "sequential", load_map(map_file) if map_file else FileMap())
    command, rows, failed = uuid.uuid4(), [], False
    with connect() as connection:
        catalogue, tables = read_catalogue(connection), read_tables(connection)
        for source in find_sources(paths, note):
            if connection.execute("SELECT FROM input.load WHERE sha256 = %s", [source.sha256]).rowcount:
                continue
            try:
                for reading in read(source, catalogue, options):
                    parts = stage(connection, tables, reading.batches)
                    for part in parts:
                        ensure_partitions(connection, part)
                    label = (statement, published) if reading.kind == "determinants" else (None, None)
                    stored, problems = Stored(), Problems(source.name)
                    with connection.transaction():
                        [(load_id,)] = connection.execute(
                            "INSERT INTO input.load (command_id, path, sha256, kind, replaces, statement_label, "
                            "published_date) VALUES (%s, %s, %s, %s, %s, %s, %s) RETURNING load_id",
                            [command, source.path, source.sha256, reading.kind, replace, *label],
                        )
                        for part in parts:
                            respell(connection, part)
                            if part.table.value_columns:
                                store_values(connection, catalogue, part, load_id, stored, problems)
                            else:
                                store_records(connection, part, load_id)
                        problems.check()
                    rows.append((load_id, source.name, reading.kind))
            except InputError as error:
                note(str(error))
                failed = True
    print_rows(["load_id", "file", "kind"], rows, output_format)
    if failed:
        raise SystemExit(1)
