"""Statements in CAISO's shape, from the files to their lines."""

import re

import pytest

from support.commands import ROOT
from support.statement_shape import Shaped

EXAMPLES = {code: (ROOT / f"tests/scenarios/cc{code}/every_term/inputs.csv").read_text() for code in (6700, 6788)}
LINES = {6700: ("5001", "6700", "-885.00"), 6788: ("7000", "6788", "-58.00")}
LONG_DAY = "2026-11-01"


def lines(cli, day):
    cli.ok("settle", day)
    return [(row["ba_id"], row["charge_code"], row["amount"]) for row in cli.rows("statement", day)]


def loads(db):
    query = "SELECT statement_label, published_date::text FROM input.load ORDER BY published_date, statement_label"
    return db.execute(query).fetchall()


@pytest.mark.parametrize("form", ["csv", "xml"])
def test_the_examples_give_their_lines(cli, db, tmp_path, form):
    """On the long days the example's hour is the repeated one, and then the last."""
    cases = [
        (6700, "2019-03-25", {}),
        (6700, "2019-11-03", {"hours": 25}),
        (6788, "2026-05-01", {}),
        (6788, LONG_DAY, {"hour": 3, "hours": 25}),
        (6788, "2027-11-07", {"hour": 25, "hours": 25}),
        (6788, "2027-03-14", {"hour": 3, "hours": 23}),
    ]
    cli.ok("config", "scope", "market")
    for code, day, times in cases:
        shaped = Shaped(EXAMPLES[code], day, **times)
        (tmp_path / "map.toml").write_text(shaped.map)
        (tmp_path / f"{day}.{form}").write_text(getattr(shaped, form))
        cli.ok("load", tmp_path / f"{day}.{form}", "--map", tmp_path / "map.toml")
        assert lines(cli, day) == [LINES[code]]
    assert loads(db) == [("T+9B", None)] * len(cases)
    credits = db.execute(
        """
        SELECT trade_hour, trade_interval FROM settlement.bill_determinant
        WHERE bill_determinant_name = 'BA5MRTMCongestionCreditSettlementAmount' AND value = -58 ORDER BY trade_date
        """
    )
    assert credits.fetchall() == [(18, 5), (25, 5), (4, 5), (24, 5)]


@pytest.fixture
def month(tmp_path):
    folder = tmp_path / "statements"
    (folder / "second").mkdir(parents=True)
    first, other = (Shaped(EXAMPLES[6700], day) for day in ("2019-03-25", "2019-03-26"))
    second = Shaped(EXAMPLES[6700].replace(",1000\n", ",1100\n"), "2019-03-25", run="")
    (folder / "caiso-settle.toml").write_text(first.map)
    (folder / "a.xml").write_text(first.xml)
    (folder / "z.csv").write_text(other.csv)
    (folder / "second/b.csv").write_text(second.csv)
    (folder / "second/caiso-settle.toml").write_text(
        '[constants]\nstatement_label = "T+70B"\npublished_date = 2019-07-03\n'
    )
    return folder


def test_one_command_loads_a_folder_of_statements(cli, db, month):
    assert "caiso-settle.toml" not in cli.ok("load", month).stderr
    assert loads(db) == [("T+70B", "2019-07-03"), ("T+9B", None), ("T+9B", None)]
    assert lines(cli, "2019-03-25..2019-03-26") == [("5001", "6700", "-985.00"), LINES[6700]]
    assert [row["status"] for row in cli.rows("load", month)] == ["already loaded"] * 3


def test_a_changed_map_is_told_until_its_files_are_read_again(cli, month):
    cli.ok("load", month)
    inner = month / "second/caiso-settle.toml"
    inner.write_text(inner.read_text() + '[determinants]\n"PTB_CHG_ADJ_BA_DAY_CRR_STLMT@AMOUNT" = ""\n')
    for _ in range(2):
        assert re.search("b.csv: .*caiso-settle.toml.*--again", cli("load", month).stderr)
    cli.ok("load", month / "second", "--again")
    assert "caiso-settle.toml" not in cli.ok("load", month).stderr
    assert lines(cli, "2019-03-25") == [("5001", "6700", "-1010.00")]


def test_each_statement_in_one_file_gets_a_load(cli, db, tmp_path):
    header = "name,trade_date,ba_id,hedge_type,value,statement_label,published_date\n"
    rows = ["2019-03-25,5001,OBL,7,T+70B,2019-07-03", "2019-03-25,5001,OBL,5,T+9B,2019-04-05"]
    rows.append("2019-03-26,5001,OBL,6,T+9B,2019-04-08")
    (tmp_path / "all.csv").write_text(header + "".join(f"BADailyCRRNotionalValue,{row}\n" for row in rows))
    assert "--statement says 'T+9B'" in cli("load", tmp_path / "all.csv", "--statement", "T+9B").stderr
    assert loads(db) == []
    cli.ok("load", tmp_path / "all.csv")
    assert loads(db) == [("T+9B", "2019-04-05"), ("T+9B", "2019-04-08"), ("T+70B", "2019-07-03")]
    assert [amount for *_, amount in lines(cli, "2019-03-25..2019-03-26")] == ["-7.00", "-6.00"]


def test_unknown_names_are_listed_once_as_a_starter_map(cli, tmp_path):
    for day in (25, 26):
        (tmp_path / f"{day}.csv").write_text(f"name,date,ba,value\nBA_DAY_CRR_TOT_STLMT@AMOUNT,2019-03-{day},5001,1\n")
    said = cli.ok("load", tmp_path / "25.csv", tmp_path / "26.csv").stderr
    assert said.count('# "BA_DAY_CRR_TOT_STLMT@AMOUNT" = "BADailyCRRTotalSettlementAmount"') == 1


def test_the_manuals_examples_are_read(read):
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    (_, long, wide, shaped), (xml,), (shape_map, xml_map, whole_map, _) = (
        re.findall(f"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("csv", "xml", "toml")
    )
    assert [len(read(text).rows) for text in (long, wide)] == [2, 2]
    for result in (read(shaped, map=shape_map), read(xml, map=shape_map + xml_map)):
        assert result.pick("ba_id", "crr_id", "resource_id", "trade_hour", "trade_interval", "value") == [
            "5001 1031 - - - 201.47",
            "5001 - G1 18 5 2",
        ]
        assert (result.readings[0].statement_label, result.notes) == ("T+9B", "")
    theirs = "CHARGE,Date,Hedge,ATTR_1,AMT,COMMENT\nNOTIONAL,3/4/2019,O,L1,1.234,x\n"
    assert read(theirs, map=whole_map).pick("trade_date", "ba_id", "hedge_type", "value") == [
        "2019-04-03 5001 OPT 1234"
    ]
