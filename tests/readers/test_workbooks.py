"""What only a workbook can hold."""

import pytest

from support.reading import DETERMINANTS, HOLDINGS, cells, workbook

WIDE = [["trade_date", "ba_id", "MeasuredDemand", "CVRMeasuredDemand"], ["2019-03-25", 5001, 0.1, 2]]


def test_each_sheet_of_a_known_kind_is_a_reading(read):
    sheets = {"CRRs": cells(HOLDINGS), "Pivot": [["trade_date", "value"]], "Inputs": cells(DETERMINANTS), "Old": WIDE}

    def hide(book):
        book["Old"].sheet_state = "hidden"

    result = read(workbook(sheets, hide))
    assert [(each.sheet, each.kind) for each in result.readings] == [("CRRs", "holdings"), ("Inputs", "determinants")]
    assert "sheet 'Pivot' was passed over: this looks like a determinant file" in result.notes
    assert "sheet 'Old' is hidden" in result.notes


def test_a_bad_cell_is_named_by_its_sheet_and_row(read):
    rows = [[], [], *(["", "", *row] for row in cells(HOLDINGS.replace("1200.5", "x")))]
    message = read.refusal(workbook({"CRRs": rows}), "book.xlsx")
    assert message == "book.xlsx, sheet 'CRRs', line 5, column mw, value 'x': is not a number"


def test_numbers_are_read_as_typed_and_their_total_is_passed_over(read):
    assert read(workbook({"A": [*WIDE, ["Total", "", 0.1, 2]]})).pick("ba_id", "value") == ["5001 0.1", "5001 2"]


def test_decimal_commas_in_text_cells_do_not_change_typed_numbers(read):
    rows = [WIDE[0], ["2019-03-25", 1, "0,5", 22.658], ["2019-03-25", 2, "1,234", -1.5e-7]]
    assert [f"{row['value']:f}" for row in read(workbook({"A": rows})).rows] == [
        "0.5",
        "22.658",
        "1.234",
        "-0.00000015",
    ]


@pytest.mark.parametrize("cell", ["#N/A", "=1+1"])
def test_an_error_or_an_uncalculated_formula_is_not_an_empty_cell(read, cell):
    rows = [[], *(["", *row] for row in (WIDE[0], [*WIDE[1][:3], cell]))]
    assert "line 3, column CVRMeasuredDemand, value '#" in read.refusal(workbook({"A": rows}))


def test_a_key_merged_over_rows_belongs_to_each_but_an_amount_does_not(read):
    def merge(book):
        book["A"].merge_cells("B2:B3")
        book["A"].merge_cells("D2:D3")

    result = read(workbook({"A": [*WIDE, ["2019-03-26", "", 3]]}, merge))
    assert result.pick("line", "ba_id", "value") == ["2 5001 0.1", "2 5001 2", "3 5001 3"]


def test_a_far_off_cell_is_refused_before_it_can_exhaust_memory(read):
    def stray(book):
        book["A"]["XFD1048576"] = "x"

    assert "over the limit of 2,000,000 cells" in read.refusal(workbook({"A": WIDE}, stray))


def test_a_workbook_with_no_known_table_explains_its_nearest_sheet(read):
    sheets = {"Cover": [["March"]], "CRRs": cells(HOLDINGS.replace("sink", "far end"))}
    assert "sheet 'CRRs', line 1: this looks like holdings, but has no column for sink" in read.refusal(
        workbook(sheets)
    )


def test_a_sheet_that_is_nearly_holdings_is_not_passed_over_quietly(read):
    result = read(workbook({"March": cells(HOLDINGS), "April": cells(HOLDINGS.replace("sink", "far end"))}))
    assert result.readings[0].warnings[0].startswith("sheet 'April' was passed over: this looks like holdings")
