"""`export` writes a file that loads back unchanged."""

import csv
import io
from decimal import Decimal

from support.commands import Cli
from support.notional import amounts
from support.small_market import DAY, HOLDINGS, PERIOD, prices, write

AWKWARD = """\
bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,crr_type,time_of_use,constraint_id,node,auction,term_end,value
BADailyCRRNotionalValue,2019-03-25,5001,007,OBL,AUC,,"=SUM(1,2)",,,,0.000000000123456789
BADailyCRRNotionalValue,2019-03-25,5001,007,OBL,AUC,,"'@ ""Río"" B",,,,-12345678901.25
BADailyCRRNotionalValue,2019-03-26,5001,007,OBL,AUC,,-5,,,,1
CRRAuctionClearingPrice,2019-03-01,,,,,ON,,NORTH,MARCH,2019-03-31,12.5
"""


def values(text):
    """A long file as a dict, whatever its order of rows and columns."""
    rows = list(csv.DictReader(io.StringIO(text)))
    keys = [frozenset((name, cell) for name, cell in row.items() if cell and name != "value") for row in rows]
    assert len(set(keys)) == len(keys)
    return {key: Decimal(row["value"]) for key, row in zip(keys, rows, strict=True)}


def exported(cli, *options):
    return cli.ok("export", PERIOD, "--out", "-", *options).stdout


def test_inputs_come_back_as_they_were_loaded(cli, new_database, tmp_path):
    cli.ok("load", write(tmp_path / "awkward.csv", AWKWARD))
    cli.ok("settle", "2019-03-25..2019-03-26")
    cli.ok("export", PERIOD, "--origin", "input", "--out", tmp_path / "out.csv")
    text = (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert values(text) == values(AWKWARD.replace('"=SUM', "\"'=SUM"))

    with new_database() as dsn:
        other = Cli(dsn, tmp_path)
        other.ok("load", tmp_path / "out.csv")
        other.ok("settle", "2019-03-25..2019-03-26")
        assert exported(other, "--origin", "input") == text
        constraints = "SELECT DISTINCT constraint_id FROM bill_determinant ORDER BY 1"
        assert other.rows("sql", constraints) == cli.rows("sql", constraints)


def test_whole_export_gives_the_same_lines_and_keeps_every_value(settled, cli, tmp_path):
    text = exported(settled)
    cli.ok("load", write(tmp_path / "out.csv", text))
    lines = cli.rows("settle", PERIOD, "--allow-missing")
    assert amounts(lines) == [(DAY, "5001", "-120.51"), ("2019-03-26", "5002", "-600.00")]
    assert values(exported(cli, "--origin", "input")) | values(exported(cli, "--origin", "published")) == values(text)


def test_one_bas_export_has_no_other_ba(settled):
    assert {row["ba_id"] for row in csv.DictReader(io.StringIO(exported(settled, "--ba", "5002")))} == {"", "5002"}


def test_failure_leaves_the_old_file(settled, tmp_path):
    out = write(tmp_path / "out.csv", "old")
    assert "not settled" in settled.error("export", "2019-04", "--out", out)
    assert "no published" in settled.error("export", DAY, "--origin", "published", "--out", out)
    assert "Cannot write" in settled.error("export", DAY, "--out", tmp_path / "absent" / "out.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_file_has_the_views_values_in_order_for_the_owner_and_for_a_reader(cli, cluster, db, tmp_path):
    cli.ok("load", write(tmp_path / "held.csv", HOLDINGS), write(tmp_path / "prices.csv", prices("2019-03-26")))
    cli.ok("settle", "2019-03-26")
    text = exported(cli)
    rows = list(csv.DictReader(io.StringIO(text)))
    keys = ", ".join(list(rows[0])[:-1])
    view = f"SELECT {keys}, trim_scale(value) AS value FROM bill_determinant ORDER BY {keys}"
    assert len(rows) > 48
    assert rows == cli.rows("sql", view)

    cli.ok("db", "grant", "exports_all")
    assert exported(Cli(cluster.url(db.info.dbname, "exports_all"), tmp_path)) == text
    cli.ok("db", "grant", "exports_none", "--ba", "1")
    assert "5002" not in exported(Cli(cluster.url(db.info.dbname, "exports_none"), tmp_path))
