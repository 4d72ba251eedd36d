"""The calendar, the lists of resources and contracts, and a dispute's dates."""

from datetime import date, datetime

import pytest

from caiso_settle.server.connection import open_connection

HOURS = "SELECT * FROM calendar WHERE trade_date = '{}' ORDER BY starts_at_utc"


@pytest.mark.parametrize(
    ("day", "hours", "first_utc", "on_peak"),
    [
        ("2025-03-08", range(1, 25), 8, range(7, 23)),  # a Saturday
        ("2025-03-09", [1, 2, *range(4, 25)], 8, []),
        ("2025-11-02", [1, 2, 25, *range(3, 25)], 7, []),
        ("2025-11-27", range(1, 25), 8, []),  # Thanksgiving
        ("2021-07-05", range(1, 25), 7, []),  # the Monday after a holiday on a Sunday
        ("2026-07-03", range(1, 25), 7, range(7, 23)),  # the Friday before one on a Saturday
    ],
)
def test_a_days_hours(schedulers, day, hours, first_utc, on_peak):
    rows, midnight = schedulers.rows(HOURS.format(day), "A"), datetime.fromisoformat(day)
    assert [row.trade_hour for row in rows] == list(hours)
    assert [(row.starts_at_utc - midnight).total_seconds() / 3600 - first_utc for row in rows] == [*range(len(hours))]
    assert [row.starts_at_pacific for row in rows] == [midnight.replace(hour=1 if h == 25 else h - 1) for h in hours]
    assert [row.trade_hour for row in rows if row.time_of_use == "ON"] == list(on_peak)
    assert {row.trade_month for row in rows} == {midnight.date().replace(day=1)}


def test_the_calendar_has_each_hour_once_until_three_years_on(schedulers):
    [(first, last, today, hours, distinct)] = schedulers.rows(
        "SELECT min(trade_date), max(trade_date), dim.today(), count(*) AS n, count(DISTINCT starts_at_utc) "
        "FROM calendar"
    )
    assert (first, last) == (date(2009, 4, 1), date(today.year + 3, 12, 31))
    assert hours == distinct == 24 * ((last - first).days + 1) + 1  # it starts in summer time, and ends in winter


def test_a_list_shows_each_row_for_the_days_that_it_stands(cli, db, tmp_path):
    def load(name, text, *options):
        (tmp_path / name).write_text(text)
        cli.ok("load", tmp_path / name, *options)

    def rows(query):
        return [" ".join(map(str, row)) for row in db.execute(query + " ORDER BY 1, start_date")]

    header = "contract_id,contract_type,billing_sc,max_mw,start_date,end_date\n"
    contracts = "SELECT contract_id, max_mw, start_date, end_date, is_latest FROM settlement.contract"
    load("year.csv", header + "C1,TOR,7001,100,2025-01-01,2025-12-31\nC2,ETC,7001,5,2025-01-01,2025-12-31\n")
    load("june.csv", header + "C1,TOR,7001,60,2025-06-01,2025-06-30\nC2,ETC,7001,5,2025-06-01,2025-06-30\n")
    assert rows(contracts) == [
        "C1 100 2025-01-01 2025-05-31 False",
        "C1 60 2025-06-01 2025-06-30 False",
        "C1 100 2025-07-01 2025-12-31 True",
        "C2 5 2025-01-01 2025-12-31 True",
    ]
    cli.ok("unload", 2)
    load("autumn.csv", header + "C1,TOR,7001,70,2025-10-01,2025-12-31\n", "--replace")
    assert rows(contracts) == [
        "C1 100 2025-01-01 2025-09-30 False",
        "C1 70 2025-10-01 2025-12-31 True",
        "C2 5 2025-01-01 2025-09-30 True",
    ]

    load("resources.csv", "resource_id,resource_type,node,constraint_id\nR1,ITIE,N1,T2;T1\n", "--ba", 7001)
    assert rows("SELECT * FROM settlement.resource") == ["R1 ITIE 7001 N1  T1, T2  2009-04-01 9998-12-31 True"]


def test_a_disputes_dates_are_those_of_its_events_by_the_pacific_clock(schedulers, new_database):
    dates = "SELECT found_on::text, filed_on::text, recovered_on::text FROM settlement.dispute ORDER BY amount"
    decide = "SELECT settlement.decide(array_agg(dispute_id), %s, 'C-2') FROM settlement.dispute WHERE amount = 100"
    with new_database(copy_of=schedulers.dsn) as dsn, open_connection(dsn) as db:
        db.execute(decide, ["filed"])
        db.execute(decide, ["reopened"])
        db.execute("ALTER TABLE dispute.event DISABLE TRIGGER USER")
        db.execute("""
            UPDATE dispute.event SET recorded_at = CASE event
                WHEN 'found' THEN '2026-05-15 06:59Z' WHEN 'filed' THEN '2026-05-20 07:00Z' ELSE '2026-08-12 20:00Z'
            END::timestamptz
        """)
        assert db.execute(dates).fetchall() == [("2026-05-14", None, None), ("2026-05-14", "2026-05-20", "2026-08-12")]
