"""`daily` speaks only when something needs a person."""

from datetime import date
from pathlib import Path

import pytest

from support.commands import ROOT, finish
from support.desk import INVOICE_HEADER
from support.loads import HOLDINGS, days
from support.morning import DAY, SILENCE, ninth_business_day

INVOICE = INVOICE_HEADER.strip()


def test_a_fortnight(server, desk, cli, db):
    desk.hold("2025-03-03", "2025-12-31")
    heard = {}
    for now in days("2025-03-14", "2025-03-27"):
        server.market.last_day = now
        for day in days("2025-03-03", "2025-03-27"):
            if ninth_business_day(day) == now and day.weekday() < 6:
                desk.state(day, 600 if day == DAY else 640)
        if now.day == 19:
            cli.ok("dispute", "file", desk.said[0]["dispute_id"], "--case", "C-1")
        if now.day == 25:
            desk.state(label="T+70B", published=now)
        if notices := desk.morning(now, "--fetch"):
            heard[now.day] = notices
    wrong = [("dispute", "2025-03-04", 40)]
    assert heard == {17: wrong, 18: wrong, 25: [("correction", "2025-03-04", 40)]}
    assert len(cli.rows("statement", "2025-03")) == 21  # the 3rd to the 26th, less three Sundays
    # The 20th was fetched on seven mornings, and settled on one.
    assert db.execute("SELECT count(*) FROM settlement.run WHERE trade_date = '2025-03-20'").fetchone() == (1,)


def test_a_dispute_is_told_each_day_and_first_when_its_deadline_is_near(desk, cli, one_day):
    desk.state(notional=600)
    assert desk.morning("2025-03-17") == [("dispute", "2025-03-04", 40)]
    assert desk.said[0]["deadline"] == "2025-04-16"
    desk.write("data/other.csv", "this,that", "1,2")
    assert [kind for kind, *_ in desk.morning("2025-04-09")] == ["deadline", "refused"]

    text = cli("daily").stdout
    assert text.startswith("deadline  2025-03-04  BA 5001  CC 6700  amount 40.00\n    Dispute 1 ")
    assert text.splitlines()[1] in (ROOT / "docs" / "daily.md").read_text()
    assert max(map(len, text.splitlines())) <= 120


def test_a_line_that_cannot_be_verified_is_told_once_and_again_near_its_deadline(desk, one_day):
    desk.state(notional=600, only_total=True)
    assert desk.morning("2025-03-17") == [("unverified", "2025-03-04", 40)]
    assert desk.morning("2025-04-08") == []
    assert desk.morning("2025-04-09") == [("unverified", "2025-03-04", 40)]
    assert "until 2025-04-16" in desk.said[0]["message"]
    assert desk.morning("2025-04-17") == []


def test_questions_with_one_reason_are_one_notice_until_they_are_answered(desk, cli, one_day):
    desk.state()
    for day in (5, 6):  # the holdings end on the 4th
        desk.state(date(2025, 3, day))
    assert desk.morning("2025-03-19") == desk.morning("2025-03-19") == [("question", "2025-03-05", -1280)]
    [notice] = desk.said
    assert notice["deadline"] == "2025-04-17" and "CRR 7, which your holdings lack" in notice["message"]
    assert notice["message"].startswith("2 questions with one reason (No. 1, 2), up to 2025-03-06: at most $1,280.00")
    cli.ok("dispute", "dismiss", 1, 2)
    assert desk.morning("2025-03-19") == []


def test_a_statement_is_not_passed_in_silence_for_want_of_prices(desk):
    desk.hold()
    desk.state(notional=600)
    assert desk.morning("2025-03-17") == [("unchecked", "2025-03-04", None)]
    assert "load the day's prices" in desk.said[0]["message"]
    assert desk.morning("2025-03-18", "--fetch", "--since", DAY) == [("dispute", "2025-03-04", 40)]


def test_a_wrong_value_that_moves_no_line_is_told_once(desk, one_day):
    desk.state()
    with Path(f"data/T+9B-{DAY}.csv").open("a") as file:
        print(f"T+9B,2025-03-17,{DAY},5001,BADailyCRRTotalSettlementValue,,,,-600", file=file)
    assert desk.morning("2025-03-17") == [("difference", "2025-03-04", None)]
    assert desk.morning("2025-03-18") == []


def test_a_statement_with_no_label_is_told_once(desk, one_day):
    header = "trade_date,ba_id,bill_determinant_name,crr_id,hedge_type,constraint_id,value"
    rows = "BADailyCRRNotionalValue,7,OBL,PATH15,640", "BADailyCRRTotalSettlementAmount,,,,-640"
    desk.write("data/statement.csv", header, *(f"{DAY},5001,{row}" for row in rows))
    assert desk.morning("2025-03-17") == [("unchecked", "2025-03-04", None)]
    assert desk.morning("2025-03-18") == []


def test_what_is_not_read_is_told_once(desk, one_day):
    desk.state()
    with Path(f"data/T+9B-{DAY}.csv").open("a") as file:
        print(f"T+9B,2025-03-17,{DAY},5001,BA_SOMETHING_NEW,,,,5", file=file)
    desk.write("data/invoice.PDF", "%PDF")
    desk.write("data/README.md", "Drop statements here.")
    desk.morning("2025-03-17")
    documents, names = sorted(notice["message"] for notice in desk.said if notice["kind"] == "warning")[::-1]
    assert "has .pdf files" in documents
    assert "not checked: BA_SOMETHING_NEW" in names
    desk.write("data/another.pdf", "%PDF")
    assert desk.morning("2025-03-18") == []


def test_a_warning_from_settling_is_told_once_however_many_days_have_it(desk):
    def no_id(day):
        header = "trade_date,ba_id,bill_determinant_name,hedge_type,constraint_id,value"
        desk.write(f"data/{day}.csv", header, f"{day},5001,BADailyCRRNotionalValue,OPT,PATH15,5")

    no_id(DAY)
    assert desk.morning("2025-03-05") == [("warning", "2025-03-04", None)]
    assert "floored as one CRR" in desk.said[0]["message"]
    no_id("2025-03-05")
    assert desk.morning("2025-03-06") == []


def test_an_invoice_that_cannot_be_checked_is_told_once_and_a_wrong_one_each_day(desk, one_day):
    start = f"I-1,2025-03-19,2025-03-25,5001,{DAY},T+9B"
    desk.write("data/invoice.csv", INVOICE, f"{start},6700,-630", f"{start},4560,12")  # 4560 is not a code of ours
    assert desk.morning("2025-03-19") == [("invoice", "2025-03-04", None)]
    assert "cannot be checked" in desk.said[0]["message"]
    desk.state()
    assert desk.morning("2025-03-19") == [("dispute", "2025-03-04", 10)]
    assert desk.morning("2025-03-20") == [("dispute", "2025-03-04", 10)]


def test_a_price_correction_is_told_once_if_it_moves_a_line(server, desk, cli):
    desk.hold()
    assert desk.morning("2025-03-05", "--fetch") == []
    server.market.fixed["LINE_BR_1"] = 77
    assert desk.morning("2025-03-06", "--fetch") == []
    server.market.fixed["SOUTH"] = 4
    cli.ok("fetch", DAY)
    cli.ok("settle", DAY)  # it is news, whoever settled it
    assert desk.morning("2025-03-07", "--fetch") == [("price_correction", "2025-03-04", -160)]
    assert desk.morning("2025-03-08", "--fetch") == []


def test_missing_prices_are_told_until_they_come(desk, cli):
    desk.hold("2020-01-01", "2030-12-31")
    desk.price()
    assert desk.morning("2025-03-05") == []
    assert desk.morning("2025-03-07") == desk.morning("2025-03-07") == [("unsettled", "2025-03-05", None)]
    assert "2025-03-05..2025-03-06" in desk.said[0]["message"]
    assert "node NORTH in hour 7-22, which" in desk.said[0]["message"]
    assert desk.morning("2025-03-07", "--since", "2025-03-07") == []
    desk.price("2025-03-05")
    cli.ok("settle", "2025-03-06", "--allow-missing")
    assert desk.morning("2025-03-07") == [("incomplete", "2025-03-06", None)]
    assert desk.morning("2025-03-07") == []


def test_a_statement_is_overdue_only_after_its_day(desk):
    desk.hold(last="2025-03-05")
    desk.price()
    desk.price("2025-03-05")
    desk.state()
    assert desk.morning("2025-03-18") == []
    assert desk.morning("2025-03-19") == desk.morning("2025-03-20") == [("overdue", "2025-03-05", None)]
    desk.state(date(2025, 3, 5))
    assert desk.morning("2025-03-21") == []


def test_a_finished_month_is_closed_and_the_report_written(desk, db):
    desk.hold("2025-02-01", "2025-02-28")
    closes = "SELECT trade_date FROM settlement.run WHERE period = 'month' AND is_current"
    assert desk.morning("2025-02-28", "--fetch") == [("holdings", "2025-02-28", None)]
    assert db.execute(closes).fetchall() == []
    assert desk.morning("2025-03-01", "--fetch", "--report", "report.html") == []
    assert db.execute(closes).fetchall() == [(date(2025, 2, 28),)]
    assert "15,360.00" in Path("report.html").read_text()  # 24 days of $640


def test_a_month_that_cannot_be_closed_is_told_until_it_is(desk, cli):
    desk.hold("2025-02-01", "2025-02-01")
    desk.price("2025-02-01")
    assert desk.morning("2025-02-02") == []
    assert desk.morning("2025-03-01") == [("unsettled", "2025-02-28", None)]
    assert "--allow-missing" in desk.said[0]["message"]
    cli.ok("settle", "2025-02", "--allow-missing")
    assert desk.morning("2025-03-02") == []


def test_a_pass_through_bill_is_told_once_while_it_lasts_and_again_if_it_comes_back(desk, one_day):
    desk.state(bill=1000)
    assert desk.morning("2025-03-17") == [("pass_through", "2025-03-04", 1000)]
    desk.state(bill=1000, label="T+70B", published="2025-03-18")
    assert desk.morning("2025-03-18") == []
    desk.state(label="T+11M", published="2025-03-19")
    assert desk.morning("2025-03-19") == []
    desk.state(bill=1000, label="T+21M", published="2025-03-20")
    assert desk.morning("2025-03-20") == [("pass_through", "2025-03-04", 1000)]


def test_trouble_with_the_folder_oasis_or_the_report_hides_nothing_else(server, desk, one_day):
    desk.state(notional=600)
    desk.morning("2025-03-17")
    server.refuse = lambda _request: 1020
    notices = desk.morning("2025-03-18", "no-such-folder", "--fetch", "--report", "nowhere/report.html")
    assert [kind for kind, *_ in notices] == ["dispute", "refused", "fetch", "report"]


def test_a_warning_from_loading_is_told_once(desk, one_day):
    desk.write("data/more.csv", HOLDINGS, f"5001,8,NORTH,SOUTH,10,ON,OBL,LSE,{DAY},{DAY},,")
    assert desk.morning("2025-03-06") == [("changed", "2025-03-04", -640), ("warning", None, None)]
    assert "Both now count" in desk.said[1]["message"]
    assert desk.morning("2025-03-07") == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full to fail on")
def test_what_could_not_be_printed_is_told_next_time_and_by_one_of_two_at_once(desk, cli, one_day):
    desk.price(south=4)
    desk.write("data/more.csv", HOLDINGS, f"5001,8,NORTH,SOUTH,10,ON,OBL,LSE,{DAY},{DAY},,")
    with Path("/dev/full").open("w") as full:
        assert finish(cli.spawn("daily", stdout=full)).exit_code not in (0, 3)
    both = [cli.spawn("daily", "--format", "csv") for _ in range(2)]
    quiet, loud = sorted(map(finish, both), key=lambda result: result.exit_code)
    assert quiet == SILENCE
    assert [row["kind"] for row in loud.rows] == ["price_correction", "warning"]


def test_a_file_that_is_put_back_as_it_was_is_told_until_it_is_loaded(desk, one_day, cli):
    desk.write("data/holdings.csv", HOLDINGS, f"5001,7,NORTH,SOUTH,5,ON,OBL,LSE,{DAY},{DAY},,")
    assert desk.morning("2025-03-06") == [("changed", "2025-03-04", 320)]
    desk.hold()
    assert desk.morning("2025-03-07") == desk.morning("2025-03-07") == [("refused", None, None)]
    assert "data/holdings.csv is the same as load" in desk.said[0]["message"]
    cli.ok("load", "data/holdings.csv", "--again")
    assert desk.morning("2025-03-07") == [("changed", "2025-03-04", -320)]
    assert cli.rows("statement", DAY)[0]["amount"] == "-640.00"


def test_a_new_list_that_repeats_an_overruled_one_is_told_once_and_old_lists_never(desk, one_day):
    first = Path("data/holdings.csv").read_text()
    Path("data/wednesday.csv").write_text(first)
    assert desk.morning("2025-03-05") == []
    Path("data/thursday.csv").write_text(first.replace(",10,", ",5,"))
    assert desk.morning("2025-03-06") == [("changed", "2025-03-04", 320)]
    Path("data/friday.csv").write_text(first)
    assert desk.morning("2025-03-07") == [("warning", None, None)]
    assert desk.said[0]["message"].startswith("data/friday.csv is the same as load")
    assert desk.morning("2025-03-08") == []


def test_prices_that_oasis_changes_back_are_a_correction_and_nothing_more(server, desk):
    desk.hold()
    assert desk.morning("2025-03-05", "--fetch") == []
    for day, price, change in (("2025-03-06", 4, -160), ("2025-03-07", 3, 160), ("2025-03-08", 4, -160)):
        server.market.fixed["SOUTH"] = price
        assert desk.morning(day, "--fetch") == [("price_correction", "2025-03-04", change)]
    assert desk.morning("2025-03-09", "--fetch") == []


def test_a_refusal_that_names_an_option_says_whose_it_is(desk):
    desk.write("data/odd.csv", "a,b", "1,2")
    assert desk.morning("2025-03-05") == [("refused", None, None)]
    assert "options of `caiso-settle load FILE`" in desk.said[0]["message"]
