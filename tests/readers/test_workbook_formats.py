"""What a workbook shows and what it stores can differ, in each of its formats."""

from datetime import date

import pytest

from support.reading import cells, workbook
from support.workbooks import NOT_AVAILABLE, UNCALCULATED, WRITERS, Month, Sheet, Struck

HEADER = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price".split(",")  # noqa: SIM905
MARCH = Month(date(2019, 3, 1))


def rows(**changed):
    """A header and two CRRs, with these cells of the second changed."""
    first = [5001, 1, "A", "B", 10.5, "ON", "OBL", "AUC", "2019-03-01", "2019-03-31", "M03", 7]
    return [HEADER, first, list((dict(zip(HEADER, first, strict=True)) | {"crr_id": 2} | changed).values())]


@pytest.fixture(params=WRITERS)
def write(request):
    return lambda *arguments, **options: request.param(Sheet(*arguments, **options))


def test_a_plain_sheet_loads_without_a_word(read, write):
    result = read(write(rows()))
    assert result.pick("line", "crr_id", "mw", "price") == ["2 1 10.5 7", "3 2 10.5 7"]
    assert (result.notes, result.readings[0].warnings) == ("", [])


@pytest.mark.parametrize(("column", "place"), [("price", "L3"), ("auction", "K3"), ("end_date", "J3")])
def test_an_error_is_not_an_empty_cell(read, write, column, place):
    message = read.refusal(write(rows(**{column: NOT_AVAILABLE})))
    assert f"line 3, column {column}, value '#N/A in {place}': is a spreadsheet's error" in message


@pytest.mark.parametrize(("column", "place"), [("mw", "E3"), ("price", "L3")])
def test_a_formulas_placeholder_is_not_its_result(read, write, column, place):
    assert f"the formula in cell {place} was never calculated" in read.refusal(write(rows(**{column: UNCALCULATED})))


def test_faults_in_a_total_or_in_an_unread_column_do_no_harm(read, write):
    header, first, second = rows()
    total = ["5001 Total", "", "", "", UNCALCULATED]
    result = read(write([[*header, "Mark"], [*first, NOT_AVAILABLE], [*second, UNCALCULATED], total]))
    assert result.pick("crr_id") == ["1", "2"]


def test_a_month_starts_on_its_first_day_and_ends_on_its_last(read, write):
    result = read(write(rows(start_date=MARCH, end_date=MARCH)))
    assert result.pick("start_date", "end_date") == ["2019-03-01 2019-03-31"] * 2


def test_bare_serials_count_from_the_workbooks_own_first_day(read, write):
    assert read(write(rows(start_date=42063, end_date=42093), from_1904=True)).rows[1]["end_date"] == "2019-03-31"
    assert read(write(rows(start_date=43525, end_date=43555))).rows[1]["end_date"] == "2019-03-31"


def test_hidden_and_struck_rows_count_and_are_named(read, write):
    result = read(write(rows(source=Struck("A")), hidden_row=1, hidden_column=4))
    assert result.pick("crr_id") == ["1", "2"]
    hidden, struck = result.readings[0].warnings
    assert hidden.startswith("hidden or filtered out, but counted like the others: row 2.")
    assert struck.startswith("struck through, but counted like the others: row 3.")
    assert result.notes == "hidden, but read like the others: column mw"


def test_a_stray_cell_is_named_before_any_memory_is_taken_for_it(read, write, monkeypatch):
    monkeypatch.delattr("caiso_settle.readers.table.workbook.CalamineWorkbook")
    assert "nearly empty; clear what strays from the table (it reaches IV60001)" in read.refusal(
        write(rows(), far=(60_000, 255))
    )


def test_manual_calculation_is_doubted(read):
    def by_hand(book):
        book.calculation.calcMode = "manual"
        book["A"]["N2"] = "=E2*2"

    assert "calculation is set to manual" in read(workbook({"A": rows()}, by_hand)).readings[0].warnings[0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("<table>" + "<tr><td>1</td><td>2</td></tr>" * 9 + "</table>", "a table in HTML"),
        ('MIME-Version: 1.0\n\n<html xmlns:x=3D"urn:schemas-microsoft-com:office:excel">', "a table in HTML"),
        ('<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>', "XML Spreadsheet"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_markup_under_a_workbooks_name_is_told_how_to_become_one(read, text, kind, encoding):
    message = read.refusal(text.encode(encoding), "crrs.xls")
    assert kind in message
    assert "save it as .xlsx" in message


def test_text_under_a_workbooks_name_is_read_as_text(read):
    text = "\n".join("\t".join(map(str, row)) for row in rows())
    assert read(text, "crrs.xls").content == read(workbook({"A": cells(text.replace("\t", ","))})).content
