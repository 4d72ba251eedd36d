"""Several files in one command."""

import zipfile

import openpyxl
import pytest

from caiso_settle.loading import load_log
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.model import LoadOptions
from caiso_settle.readers.sources import Source, find_sources
from support.commands import finish
from support.loads import DAY, HOLDINGS, NOTIONAL, crr, notional
from support.servers import wait_until_blocked

OASIS = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,MARKET_RUN_ID,LMP_TYPE,MW"


def oasis_price(loads, name, price):
    return loads.write(name, OASIS, f"{DAY}T07:00:00-00:00,{DAY}T08:00:00-00:00,{DAY},1,A,DAM,MCC,{price}")


def workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line.split(","))
    book.save(path)
    return path


def test_the_good_files_load_and_the_summary_lists_the_rest(loads):
    loads.notionals("a.csv", notional(1, "NaN"))
    loads.notionals("b.csv", notional(2, 7))
    result = loads.cli("load", loads.folder, loads.folder / "gone.csv", "--format", "csv")
    assert result.exit_code == 1
    assert [row["status"] for row in result.rows] == ["refused", "loaded", "refused"]
    assert "Refused 2 of 3 files" in result.stderr.splitlines()[-1]
    assert loads.values() == {"2": 7}


def test_two_new_files_that_disagree_are_both_refused_every_time(loads):
    first = loads.notionals("a.csv", notional(3, 1), notional(1, 5))
    second = loads.notionals("b.csv", notional(1, 6))
    loads.notionals("c.csv", notional(2, 7))
    for _ in range(2):
        result = loads.cli("load", loads.folder)
        assert result.exit_code == 1
        assert f"{second}, line 2: disagrees with {first}, line 3" in result.stderr
        assert "is 6 here and 5 there" in result.stderr
        assert loads.values() == {"2": 7}
    loads.load(first)
    loads.load(second)
    assert loads.values() == {"1": 6, "2": 7, "3": 1}


def test_files_that_overlap_and_agree_both_load(loads):
    loads.notionals("a.csv", notional(1, 5), notional(2, 7))
    loads.notionals("b.csv", notional(1, "5.0"), notional(3, 9))
    loads.holdings("list.csv", crr(1))
    loads.holdings("results.csv", crr(1, auction="M3", price=2))
    assert [row["added"] for row in loads.cli.rows("load", loads.folder)] == ["2", "1", "1", "0"]
    assert loads.held(DAY) == ["5001 1 10"]


def test_two_holdings_files_that_disagree_are_both_refused(loads):
    loads.holdings("a.csv", crr(1))
    loads.holdings("b.csv", crr(1, 6, "03-16"))
    result = loads.cli("load", loads.folder)
    assert result.exit_code == 1 and "about CRR 1 from 2019-03-16" in result.stderr
    assert loads.held("03-10") == []


def test_files_that_disagree_are_ordered_by_their_publication_times(loads):
    oasis_price(loads, "a_PRC_LMP_DAM_20190402_09_00_00_v1.csv", 2)
    oasis_price(loads, "b_PRC_LMP_DAM_20190326_09_00_00_v1.csv", 1)
    loads.cli.ok("load", loads.folder)
    assert loads.seen("da_price", "mcc") == [(2,)]


def test_one_publication_time_is_not_enough(loads):
    oasis_price(loads, "a_PRC_LMP_DAM_20190402_09_00_00_v1.csv", 2)
    oasis_price(loads, "b.csv", 1)
    assert loads.cli("load", loads.folder).exit_code == 1
    assert loads.seen("da_price", "mcc") == []


def test_a_workbook_loads_whole_or_not_at_all(loads, tmp_path):
    held = [HOLDINGS, crr(1)]
    loads.refused(workbook(tmp_path / "w.xlsx", held=held, values=[NOTIONAL, notional(1, 5), notional(1, 6)]))
    loads.refused(workbook(tmp_path / "w.xlsx", one=[NOTIONAL, notional(1, 5)], two=[NOTIONAL, notional(1, 6)]))
    path = workbook(tmp_path / "w.xlsx", held=held, one=[NOTIONAL, notional(1, 5)], two=[NOTIONAL, notional(2, 6)])
    assert [row["file"] for row in loads.cli.rows("load", path)] == [
        f"{path}!{name}" for name in ("held", "one", "two")
    ]
    assert (loads.held(DAY), loads.values()) == (["5001 1 10"], {"1": 5, "2": 6})
    assert len(loads.cli.rows("unload", path)) == 3


def test_a_zip_and_its_unpacked_copy_are_the_same_bytes(loads):
    path = loads.notionals("a.csv", notional(1, 5))
    with zipfile.ZipFile(loads.folder / "a.zip", "w") as archive:
        archive.write(path, "a.csv")
    for options in ([], ["--again"]):
        assert [row["status"] for row in loads.cli.rows("load", loads.folder, *options)] == ["loaded", "already loaded"]


def test_an_unchanged_folder_is_quiet_and_is_not_read_again(loads, monkeypatch):
    monkeypatch.setattr(load_log, "SETTLED_SECONDS", -1)
    loads.notionals("a.csv", notional(1, 5))
    loads.holdings("h.csv", crr(1))
    loads.cli.ok("load", loads.folder)
    loads.cli.ok("load", loads.folder)
    with monkeypatch.context() as patch:
        patch.delattr(Source, "sha256")
        result = loads.cli.ok("load", loads.folder)
    assert (result.stdout, result.stderr) == ("", "2 files were already loaded, and changed nothing.\n")
    assert loads.load(loads.notionals("a.csv", notional(1, 50))) == (0, 1, 0)


def test_two_loads_of_one_file_at_once_store_it_once_and_block_no_run(loads):
    path = loads.notionals("a.csv", notional(1, 5))
    loads.db.execute("SELECT pg_advisory_lock(hashtext('caiso_settle.load'))")
    processes = [loads.cli.spawn("load", path, "--format", "csv") for _ in range(2)]
    wait_until_blocked(loads.db, 2)
    assert loads.values() == {}
    loads.db.execute("SELECT pg_advisory_unlock_all()")
    assert sorted(finish(process).rows[0]["status"] for process in processes) == ["already loaded", "loaded"]
    assert loads.values() == {"1": 5}


def test_keep_and_replace_together_are_a_usage_error(cli):
    assert cli("load", "a.csv", "--keep", "--replace").exit_code == 2


def test_a_copy_of_a_disputed_file_does_not_slip_in(loads):
    for name, value in (("a.csv", 5), ("b.csv", 6), ("c.csv", 5)):
        loads.notionals(name, notional(1, value))
    assert "is a copy of" in loads.cli("load", loads.folder).stderr
    assert loads.values() == {}


def test_a_file_that_the_database_cannot_store_does_not_stop_the_others(loads):
    loads.db.execute("ALTER TABLE input.demand_day ADD CHECK (measured_demand >= 0)")
    loads.write("a.csv", "trade_date,ba_id,MeasuredDemand", f"{DAY},5001,-5")
    loads.notionals("b.csv", notional(2, 7))
    result = loads.cli("load", loads.folder)
    assert result.exit_code == 1 and "a.csv: the database cannot store it" in result.stderr
    assert loads.values() == {"2": 7}


def test_a_file_that_changes_while_it_is_read_is_refused(loads):
    path = loads.notionals("a.csv", notional(1, 5))

    def write_more(amount):
        if amount > 0:
            loads.notionals("a.csv", notional(1, 5), notional(2, 7))

    (outcome,) = load_sources(loads.db, find_sources([path]), LoadOptions(), advance=write_more)
    assert "changed while it was being read" in str(outcome.error)
    assert loads.values() == {}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", ["values", "holdings"])
def test_two_files_that_disagree_stay_refused_when_the_load_was_cut_short_between_them(loads, order, kind):
    write, row = (loads.notionals, notional) if kind == "values" else (loads.holdings, crr)
    paths = [write("a.csv", row(1, 5)), write("b.csv", row(1, 6))]

    def interrupt(_outcome):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load_sources(loads.db, find_sources(paths), LoadOptions(), interrupt)
    assert loads.values() or loads.held(DAY)
    for _ in range(2):
        result = loads.cli("load", *paths[::order], "--format", "csv")
        assert [row["status"] for row in result.rows] == ["refused", "refused"]
        assert not (loads.values() or loads.held(DAY))


def test_a_file_that_comes_to_the_folder_later_corrects_the_others(loads):
    loads.notionals("a.csv", notional(1, 5))
    loads.notionals("b.csv", notional(2, 5))
    loads.cli.ok("load", loads.folder)
    loads.notionals("c.csv", notional(1, 6))
    loads.cli.ok("load", loads.folder)
    assert loads.values() == {"1": 6, "2": 5}


def test_a_file_read_with_another_folder_map_stands_until_it_is_loaded_again(loads):
    loads.notionals("a.csv", notional(1, 5))
    loads.write("caiso-settle.toml", "[constants]", 'statement_label = "T+70B"')
    loads.cli.ok("load", loads.folder)
    loads.write("caiso-settle.toml", "[constants]", 'statement_label = "T+9B"')
    assert "with another caiso-settle.toml" in loads.cli.ok("load", loads.folder).stderr
    loads.cli.ok("load", loads.folder, "--again")
    assert loads.db.execute("SELECT statement_label FROM loading.live_load").fetchall() == [("T+9B",)]
    assert "caiso-settle.toml" not in loads.cli.ok("load", loads.folder).stderr


def test_statements_in_one_file_are_not_rivals_and_a_copy_of_it_is_nothing_new(loads):
    rows = [NOTIONAL + ",statement_label", notional(1, 5) + ",T+9B", notional(1, 6) + ",T+70B"]
    assert [row["status"] for row in loads.cli.rows("load", loads.write("a.csv", *rows))] == ["loaded"] * 2
    loads.write("b.csv", *rows)
    assert "loaded" not in [row["status"] for row in loads.cli.rows("load", loads.folder)]
    assert (loads.values(), loads.values(as_of="T+9B")) == ({"1": 6}, {"1": 5})
