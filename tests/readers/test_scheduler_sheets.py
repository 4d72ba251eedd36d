"""A scheduler's four sheets, as people keep them."""

import pytest

from support.reading import SHEETS, cells, workbook

SCHEDULE = "Date,HE,CRN,Resource,DA MW,RT MW"


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("resources", "Resource ID,Type,PNode,Intertie\nR1,Import,N1,NORTH_ITC\n"),
        ("contracts", "CRN;Type;Billing SC;Capacity (MW);Start;End\nT1;tor;7002;100;Jan-25;Dec-25\n"),
        ("awards", "Trade Date,Hour Ending,Resource,Reg Up Award (MW)\n3/4/2025,HE18,R1,20\n"),
        ("awards", "Date,HE,Resource,Product,MW\n3/4/2025,18,R1,RU,20\n3/4/2025,18,R1,Spin,9\n"),
        ("schedules", "Flow Date,HE,Contract,Resource,Day-Ahead MW,Real-Time MW\n3/4/2025,18,T1,R1,60,96\n"),
    ],
)
def test_usual_headings_give_the_plain_sheet(read, kind, text):
    assert read(text).content == read(SHEETS[kind]).content
    assert read(text).readings[0].kind == kind


def test_one_workbook_may_hold_all_four(read):
    book = read(workbook({kind: cells(text) for kind, text in SHEETS.items()}), name="desk.xlsx")
    assert [reading.kind for reading in book.readings] == list(SHEETS)


@pytest.mark.parametrize(
    ("kind", "column", "title"),
    [
        ("resources", "node", "a resource list"),
        ("contracts", "max_mw", "a contract list"),
        ("awards", "resource_id", "an award sheet"),
        ("awards", "reg_up_mw", "an award sheet"),
        ("schedules", "rt_mw", "a schedule sheet"),
        ("schedules", "contract_id", "a schedule sheet"),
    ],
)
def test_a_refusal_names_the_layout_and_what_it_lacks(read, kind, column, title):
    refusal = read.refusal(SHEETS[kind].replace(column, "Thing"))
    assert f"this looks like {title}, but has no column for {column}" in refusal


def test_plain_megawatts_are_not_taken_for_regulation_up(read):
    assert "nothing says that column MW is Regulation Up" in read.refusal(SHEETS["awards"].replace("reg_up_mw", "MW"))


def test_another_products_megawatts_are_named_and_left(read):
    result = read("Date,HE,Resource,Reg Up MW,Reg Down MW\n2025-03-04,18,R1,20,7\n")
    assert (result.pick("value"), result.notes) == (["20"], "this column was not read: Reg Down MW")


@pytest.mark.parametrize(
    ("heading", "cell", "intervals"),
    [
        ("Interval", "", range(1, 13)),
        ("Interval", "7", [7]),
        ("Quarter", "2", [4, 5, 6]),
        ("Quarter,Interval", "4,2", [11]),
    ],
)
def test_a_schedule_is_stored_for_each_five_minutes_that_it_covers(read, heading, cell, intervals):
    result = read(f"{SCHEDULE},{heading}\n2025-03-04,18,T1,G1,,96,{cell}\n")
    assert result.pick("trade_interval", "determinant", "value") == [f"{n} RTContractScheduleMW 96" for n in intervals]


def test_intervals_that_may_be_quarters_get_a_warning(read):
    rows = "".join(f"2025-03-04,18,T1,G1,60,96,{n}\n" for n in range(1, 5))
    assert "head it Quarter" in read(f"{SCHEDULE},Interval\n{rows}").readings[0].warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{SCHEDULE}\n2025-03-04,18,T1,E1,-60,-84\n", "write megawatts with no sign"),
        (f"{SCHEDULE}\n2025-03-04,18,T1,E1,,\n", "an empty cell is not taken as 0"),
        (f"{SCHEDULE}\n2025-03-09,3,T1,E1,1,1\n", "has no hour 3"),
        (f"{SCHEDULE}h,Interval\n2025-03-04,18,T1,E1,60,7,1\n", "is by the MWh"),
        (SHEETS["contracts"].replace("TOR", "PTP"), "must be TOR or ETC or CVR"),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(read, text, cause):
    assert cause in read.refusal(text)


def test_a_resource_may_have_several_constraints_and_a_lap_needs_no_type(read):
    result = read("resource_id,resource_type,node,constraint_id\nR1,ITIE,N1,A_ITC; B_ISL\nL1,LOAD,DLAP_SCE-APND,\n")
    assert result.pick("constraint_id", "apnode_type", "pnode") == ["A_ITC - N1", "B_ISL - N1", "- DEFAULT -"]
