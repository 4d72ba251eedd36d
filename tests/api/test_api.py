"""`caiso_settle.connect()`."""

import io
import subprocess
import sys
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import caiso_settle
from caiso_settle import SettlementWarning, UserError
from caiso_settle.cli.output import write_csv
from support.commands import ROOT
from support.ledger import DAY, billed, imports
from support.notebook import example
from support.notional import notional_file
from support.small_market import HOLDINGS, prices, write

pytestmark = pytest.mark.filterwarnings("ignore::caiso_settle.SettlementWarning")


@pytest.fixture
def api(dsn, tmp_path, monkeypatch):
    monkeypatch.setenv("CAISO_SETTLE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("CAISO_SETTLE_DSN", dsn)
    return caiso_settle.connect()


def as_csv(frame):
    text = io.StringIO()
    write_csv(text, frame.columns, frame.astype(object).where(frame.notna(), None).itertuples(index=False))
    return text.getvalue()


def test_the_example_prints_what_the_manual_says(api, capsys):
    code, output = example()
    exec(code, {})
    assert capsys.readouterr().out == output


def test_importing_the_package_or_the_commands_does_not_import_pandas():
    code = "import sys, caiso_settle; assert 'psycopg' not in sys.modules; import caiso_settle.cli.settle"
    subprocess.run(
        [sys.executable, "-c", f"{code}; assert 'pandas' not in sys.modules"], cwd=ROOT / "loader", check=True
    )


def test_rows_are_those_of_the_commands(api, cli, tmp_path):
    loaded = api.load(
        [write(tmp_path / "holdings.csv", HOLDINGS), write(tmp_path / "prices.csv", prices("2019-03-26"))]
    )
    assert loaded[["kind", "added"]].to_numpy().tolist() == [["holdings", 1], ["determinants", 48]]
    lines = api.settle(date(2019, 3, 26))
    assert lines["amount"].tolist() == [Decimal("-600.00")]
    assert as_csv(lines) == cli.ok("settle", "2019-03-26", "--format=csv").stdout
    with pytest.warns(SettlementWarning, match="Estimated from prices alone") as caught:
        margins = api.pnl("2019-03-26", by="path")
    assert {warning.filename for warning in caught} == {__file__}
    assert as_csv(margins) == cli.ok("pnl", "2019-03-26", "--by=path", "--format=csv").stdout


def test_a_frame_that_is_changed_back_is_in_force_again(api, tmp_path):
    api.load(write(tmp_path / "prices.csv", prices("2019-03-26")))
    held = pd.read_csv(io.StringIO(HOLDINGS))
    for times, status in ((1, "loaded"), (2, "loaded"), (1, "loaded"), (1, "already loaded")):
        assert api.load(held.assign(mw=held["mw"] * times))["status"].tolist() == [status]
        assert api.settle("2019-03-26")["amount"].tolist() == [-600 * times]


def test_a_statement_is_checked_as_the_commands_check_it(api, cli):
    day = "2019-03-25"
    start = {"trade_date": day, "ba_id": 5001, "crr_id": [7, None], "hedge_type": ["OBL", None]}
    names = ["BADailyCRRNotionalValue", "BADailyCRRTotalSettlementAmount"]
    for label, total in (("T+12B", -90.1), ("T+55B", -100.1)):
        api.load(pd.DataFrame({"bill_determinant_name": names, **start, "value": [100.1, total]}), statement=label)

    history = api.ledger(day, ba=5001, history=True)
    assert history["variance"].tolist() == [Decimal("10.00"), Decimal("0.00")]
    assert as_csv(history) == cli("ledger", day, "--history", "--format=csv").stdout
    causes = api.reconcile(day, statement="t+12b")
    assert causes["overcharge"].tolist() == [Decimal("10.00")]
    assert as_csv(causes) == cli("reconcile", day, "--statement=T+12B", "--format=csv").stdout
    with pytest.warns(SettlementWarning, match="Nothing published was compared on 2019-03-26"):
        assert api.reconcile(f"{day}..2019-03-26").empty
    assert api.query("SELECT DISTINCT crr_id FROM bill_determinant WHERE crr_id <> ''")["crr_id"].tolist() == ["7"]


def test_a_question_has_its_columns_and_is_a_warning(api):
    rows = [*imports(R1=30), *imports(R2=4), billed(340)]
    api.load(pd.DataFrame(rows[:2]))
    api.load(pd.DataFrame(rows), statement="T+9B")
    with pytest.warns(SettlementWarning, match=r"1 question, not claimed: \$40.00"):
        [line] = api.ledger(DAY).itertuples()
    assert (line.claim, line.in_question, line.questions) == (0, Decimal("40.00"), 1)


def test_a_real_gridstatus_frame_loads_as_its_file_does(api, oasis):
    file = oasis / "gridstatus-dam-2024.csv"
    frame = pd.read_csv(file)
    for name in ("Time", "Interval Start", "Interval End"):
        frame[name] = pd.to_datetime(frame[name], utc=True).dt.tz_convert("America/Los_Angeles")
    assert api.load(frame.set_index("Interval Start"))["added"].tolist() == [366 * 24 * 4]
    assert api.load(file, again=True)[["added", "changed"]].to_numpy().tolist() == [[0, 0]]


def test_a_query_gives_exact_values_and_changes_nothing(api):
    frame = api.query("SELECT * FROM (VALUES (9007199254740993, %s::numeric), (NULL, NULL)) AS v (n, n)", ["0.10"])
    assert list(frame.columns) == ["n", "n"]
    assert as_csv(frame).splitlines()[1:] == ["9007199254740993,0.10", ","]
    assert "amount" in api.query("SELECT * FROM statement_line WHERE ba_id LIKE '5%'").columns
    with pytest.raises(UserError, match="only reads"):
        api.query("DELETE FROM state.setting")
    with pytest.raises(UserError, match='"nothing" does not exist'):
        api.query("SELECT nothing")


def test_a_refusal_is_raised_and_the_rest_is_kept(api, tmp_path):
    good = notional_file(tmp_path / "good.csv", ("2019-03-25", "5001", 100))
    with pytest.raises(UserError, match="layout is not known"):
        api.load(pd.DataFrame({"this": [1], "that": [2]}), good, write(tmp_path / "holdings.csv", HOLDINGS))
    with pytest.raises(UserError, match="No day-ahead MCC"):
        api.settle("2019-03-25..2019-03-26")
    assert api.query("SELECT amount FROM statement_line")["amount"].tolist() == [Decimal("-100.00")]
    with pytest.warns(SettlementWarning, match="gap"):
        api.settle("2019-03-26", allow_missing=True)


def test_bad_arguments_are_named(api):
    for call, words in [
        (lambda: api.settle("March"), "write a day"),
        (lambda: api.pnl("2019-03", by="desk"), "by is one of"),
        (lambda: api.pnl("2019-03"), "not settled"),
        (lambda: api.reconcile("2019-03", tolerance="nan"), "not a number of dollars"),
        (api.load, "Name what to load"),
        (lambda: api.load("a.csv", replace=True, keep=True), "not both"),
        (lambda: api.load("a.csv", published="2019-03"), "more than one day"),
    ]:
        with pytest.raises(UserError, match=words):
            call()
