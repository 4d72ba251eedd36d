"""What the readers give is what the input tables take."""

import re

from psycopg import sql

from support.commands import ROOT
from support.reading import TABLES


def test_load_stores_every_layout(cli, db, read, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    for number, text in enumerate(TABLES):
        (folder / f"{number}.csv").write_text(text, encoding="utf-8")
    cli.ok("load", folder)
    tables = {row["table"] for text in TABLES for row in read(text).rows}
    assert len(tables) > 7
    for table in tables:
        assert db.execute(sql.SQL("SELECT 1 FROM {}").format(sql.Identifier("input", table))).fetchone(), table


def test_the_manuals_holdings_are_read(read):
    page = (ROOT / "docs" / "files.md").read_text(encoding="utf-8")
    table, *_ = re.findall("```csv\n(.*?)```", page, re.DOTALL)
    result = read(table, ba="5001")
    assert result.pick("mw", "end_date") == ["22.658 2019-03-31", "-2 2019-03-31"]
    assert all(f"crrs.csv: {note}\n" in page for note in result.readings[0].notes)
