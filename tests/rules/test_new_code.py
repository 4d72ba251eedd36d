"""The twin of CC 6750 that docs/extending.md makes. It is one folder, and has to reach everything."""

import subprocess
from decimal import Decimal

import pytest

from caiso_settle.schema import installer
from caiso_settle.schema.sources import read_sources
from support.commands import Cli
from support.rule_folders import shown_in_the_manual, sources_with

DAY = "2026-05-01"
HEADER = "bill_determinant_name,trade_date,trade_hour,ba_id,constraint_id,resource_id,resource_type,value\n"


def imports(path, award=30, qsp_charge=None):
    """An award and 10 MW of QSP, at a shadow price of -12.5. With the QSP's charge, it has the outputs too."""
    rows = [
        f"HourlyResourceDARegDownImportShadowPrice,{DAY},18,,,IMP1,ITIE,-12.5",
        f"DARegDownAward,{DAY},18,5001,TIE,IMP1,ITIE,{award}",
        f"DARegDownNonContractEligibleQSP,{DAY},18,5001,TIE,IMP1,ITIE,10",
    ]
    if qsp_charge is not None:
        award_charge = award * Decimal("12.5")
        rows += [
            f"DACongestionRegDownAwardChargeAmount,{DAY},18,5001,,IMP1,ITIE,{award_charge}",
            f"DACongestionRegDownQSPChargeAmount,{DAY},18,5001,,IMP1,ITIE,{qsp_charge}",
            f"DACongestionRegDownAmount,{DAY},18,5001,,IMP1,ITIE,{award_charge + qsp_charge}",
            f"BAHourlyDACongestionRegDownAmount,{DAY},18,5001,,,,{award_charge + qsp_charge}",
        ]
    path.write_text(HEADER + "\n".join(rows))
    return path


@pytest.fixture(scope="module")
def installed(new_database, tmp_path_factory):
    """A database with the twin, in which every command runs as the changed product."""
    folder = tmp_path_factory.mktemp("twin")
    plain = sources_with(folder, {})
    [commands] = shown_in_the_manual("Adding a charge code")
    subprocess.run(["sh", "-ec", commands], cwd=folder, check=True)
    sources = read_sources(folder)
    assert {path.split("/")[1] for path, _ in sources.code.items() - plain.code.items()} == {"cc6760"}
    with new_database() as dsn, pytest.MonkeyPatch.context() as patch:
        patch.setattr(installer, "read_sources", lambda: sources)
        Cli(dsn, folder).ok("db", "upgrade")
        yield dsn


@pytest.fixture
def dsn(installed, new_database):
    with new_database(copy_of=installed) as dsn:
        yield dsn


def test_it_settles_and_feeds_the_congestion_charge(cli, db, tmp_path):
    up = tmp_path / "up.csv"
    up.write_text(imports(up, award=2).read_text().replace("RegDown", "RegUp"))
    cli.ok("config", "scope", "market")
    cli.ok("load", imports(tmp_path / "down.csv"), up)

    lines = cli.rows("settle", DAY)

    assert [(line["charge_code"], line["amount"]) for line in lines] == [("6750", "150.00"), ("6760", "500.00")]
    charge = "SELECT caiso_hourly_ifm_congestion_charge FROM settlement.cc6700_caiso_hour"
    assert db.execute(charge).fetchall() == [(650,)]
    supporting = "SELECT item, quantity, price, amount FROM settlement.supporting_data WHERE charge_code = 6760"
    assert sorted(db.execute(supporting)) == [("b", 40, Decimal("-12.5"), None), ("g", None, None, 500)]
    for start in (("--ba", "5001", "--code", "6760"), ("--determinant", "CAISOHourlyIFMCongestionCharge")):
        tree = cli.rows("explain", DAY, *start, "--depth", "99")
        assert ("DARegDownAward", "30", "3") in {(node["name"], node["value"], node["line"]) for node in tree}

    # A supplied total takes the place of ours, as it does for CC 6750.
    (tmp_path / "total.csv").write_text(f"{HEADER}CAISOHourlyTotalDACongestionRegDownAmount,{DAY},18,,,,,510")
    cli.ok("load", tmp_path / "total.csv")
    cli.ok("settle", DAY)
    assert db.execute(charge).fetchall() == [(660,)]
    assert db.execute("SELECT count(*) FROM settlement.finding WHERE kind = 'supplied_differs'").fetchone() == (1,)


def test_it_is_in_the_dictionary_and_status_knows_what_it_lacks(cli, tmp_path):
    section = cli.ok("dictionary").stdout.split("\n## CC 6760\n")[1].split("\n## ")[0]
    assert "### cc6760_resource_hour\n" in section and "DACongestionRegDownAmount" in section

    (tmp_path / "award.csv").write_text(f"{HEADER}DARegDownAward,{DAY},18,5001,TIE,IMP1,ITIE,30")
    cli.ok("load", tmp_path / "award.csv")
    assert cli.rows("status", DAY)[0]["missing"] == "Regulation Down shadow prices"


def test_two_errors_in_its_line_are_told_apart_and_followed_to_their_correction(cli, tmp_path):
    cli.ok("load", imports(tmp_path / "own.csv"))
    # 4 MW too many cost 50, and the QSP is charged 132 for 125.
    wrong = imports(tmp_path / "wrong.csv", award=34, qsp_charge=132)
    cli.ok("load", wrong, "--statement", "T+9B", "--published", "2026-05-14")

    [line] = cli("ledger", DAY, "--format", "csv").rows
    amounts = [line[name] for name in ("charge_code", "billed", "recomputed", "shadow", "variance", "verdict")]
    assert amounts == ["6760", "557.00", "550.00", "500.00", "57.00", "differs"]
    rows = cli("reconcile", DAY, "--format", "csv").rows
    assert {row["bill_determinant_name"]: Decimal(row["overcharge"]) for row in rows if row["role"] != "effect"} == {
        "DARegDownAward": 50,
        "DACongestionRegDownQSPChargeAmount": 7,
    }

    right = imports(tmp_path / "right.csv", qsp_charge=125)
    cli.ok("load", right, "--statement", "T+70B", "--published", "2026-08-12")
    cli.ok("settle", DAY)
    line, *causes = cli("diff", DAY, "--format", "csv").rows
    amounts = [line[name] for name in ("charge_code", "earlier_billed", "later_billed", "dollars")]
    assert amounts == ["6760", "557.00", "500.00", "-57.00"]
    assert {row["name"]: Decimal(row["dollars"]) for row in causes} == {
        "DARegDownAward": -50,
        "DACongestionRegDownQSPChargeAmount": -7,
    }


def test_a_gap_in_its_records_is_a_question_until_they_are_called_complete(cli, tmp_path):
    cli.ok("load", imports(tmp_path / "own.csv"))
    stated = imports(tmp_path / "stated.csv")
    more = [
        f"HourlyResourceDARegDownImportShadowPrice,{DAY},18,,,IMP2,ITIE,-2",
        f"DARegDownAward,{DAY},18,5001,TIE,IMP2,ITIE,5",
        f"BAHourlyDACongestionRegDownAmount,{DAY},18,5001,,,,510",
    ]
    stated.write_text("\n".join([stated.read_text(), *more]))
    cli.ok("load", stated, "--statement", "T+9B")

    def standing():
        [line] = cli("ledger", DAY, "--format", "csv").rows
        return line["verdict"], line["in_question"], line["claim"]

    assert standing() == ("unverified", "10.00", "0.00")
    cli.ok("config", "records", "6760", "complete")
    assert standing() == ("differs", "0.00", "10.00")
