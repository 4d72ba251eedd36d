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


def test_the_manuals_examples_are_read(read):
    pages = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("files.md", "saved-forms.md"))
    tables, maps = (re.findall(f"```{kind}\n(.*?)```", pages, re.DOTALL) for kind in ("csv", "toml"))
    assert [len(read(text).rows) for text in tables] == [2, 2, 1]
    theirs = "CHARGE,Date,Hedge,ATTR_1,AMT,COMMENT\nNOTIONAL,3/4/2019,O,L1,1.234,x\n"
    assert read(theirs, map=maps[-1]).pick("trade_date", "ba_id", "hedge_type", "value") == ["2019-04-03 5001 OPT 1234"]
