"""CMRI's revenue adjustment reports, on made-up rows."""

import pytest

KEYS = "Start Date,End Date,SC ID,Product Type,Transmission Constraint ID,Constraint Case,{}Hedge Type,CRR Type"
MONEY = "Notional Revenue ($),Offset Revenue ($),CRR Clawback Revenue ($),Circular Scheduling Revenue ($)"
HOUR = "03/25/2019 07:00:00,03/25/2019 08:00:00"


def details(*rows):
    lines = [f"{times},ACME,EN,L1,Base Case,{crr},OBLIGATIONS,AUC,50,-100,,0,1,30" for times, crr in rows]
    return "\n".join([f"{KEYS.format('CRR ID,')},{MONEY},Derate Factor,CRR Award MW", *lines, ""])


def notional_hours(result):
    return [row["trade_hour"] for row in result.rows if row["determinant"] == "CMRINotionalRevenue"]


def test_details_store_each_column_as_given_and_pass_over_the_disclaimer(read):
    result = read(f"Revenue details\n\n{details((HOUR, 1), (HOUR, 2))}\nFor information only, and subject to change.\n")
    values = {
        "NotionalRevenue": 50,
        "OffsetRevenue": -100,
        "CircularScheduleRevenue": 0,
        "DerateFactor": 1,
        "AwardMW": 30,
    }
    assert result.readings[0].kind == "cmri_detail"
    assert result.pick("crr_id", "determinant", "value") == [
        f"{crr} CMRI{name} {value}" for crr in (1, 2) for name, value in values.items()
    ]
    keys = ("trade_date", "trade_hour", "ba_id", "product_type", "constraint_id", "contingency_id", "hedge_type")
    assert set(result.pick(*keys)) == {"2019-03-25 8 ACME EN L1 Base Case OBL"}


@pytest.mark.parametrize(("column", "cell"), [("", ""), ("CRR ID,", ",")])
def test_a_report_with_no_crr_ids_is_the_summary(read, column, cell):
    result = read(f"{KEYS.format(column)},{MONEY}\n{HOUR},ACME,EN,L1,Base Case,{cell}OBLIGATIONS,,70,-100,,\n")
    assert result.pick("table", "determinant", "value") == [
        "cmri_summary CMRISummaryNotionalRevenue 70",
        "cmri_summary CMRISummaryOffsetRevenue -100",
    ]


@pytest.mark.parametrize(
    ("day", "clocks", "hours"),
    [
        ("2019-03-10", ["01:00 03:00", "03:00 04:00"], ["2", "4"]),
        ("2019-11-03", ["01:00 02:00", "01:00 01:00", "02:00 03:00"], ["25", "2", "3"]),
        ("2019-11-03", ["00:00 01:00", "01:00 02:00", "01:00 02:00"], ["1", "2", "25"]),
        ("2019-11-03", ["01:00-08:00 02:00-08:00"], ["25"]),
        ("2019-03-25", ["23:00 23:59:59", "23:00 24:00"], ["24", "24"]),
    ],
)
def test_clock_times_become_oasis_hours(read, day, clocks, hours):
    rows = [(",".join(f"{day} {clock}" for clock in pair.split()), 1) for pair in clocks]
    assert notional_hours(read(details(*rows))) == hours


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (details(("2019-03-10 02:00,2019-03-10 03:00", 1)), "column Start Date, value '2019-03-10 02:00': is a time"),
        (details(("2019-03-25,2019-03-26", 1)), "is not 60 minutes after the start"),
        (details((HOUR, 1)).replace(",50,", ",,"), "column Notional Revenue ($): the number is missing"),
    ],
)
def test_bad_rows(read, text, fault):
    assert fault in read.refusal(text)
