"""The one layout of a table."""

import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from caiso_settle.common.layout import WIDTH, Column, table, wrap

AMOUNT = Column("amount", is_right_aligned=True)
FITS = ["cut_start", "cut_end", "wrap"]


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("word", ["node", "節点"])
def test_a_table_fits_its_width_and_stays_aligned(fit, word):
    rows = [[f"{word} " * 60, "-201.47"], [word, "5.00"]]
    lines = list(table([Column("name", fit), AMOUNT], rows, [f"{word} " * 60]))
    assert WIDTH - 5 <= max(map(cell_len, lines)) <= WIDTH
    assert len({cell_len(line) for line in lines if line.endswith(("amount", "--", "-201.47", "5.00"))}) == 1


@pytest.mark.parametrize(("fit", "cut"), [("cut_start", "...rstuvwxyz"), ("cut_end", "abcdefghi...")])
def test_cut_text_is_marked_and_the_widest_column_gives_way_first(fit, cut):
    rows = [["TH_SP15_GEN", "abcdefghijklmnopqrstuvwxyz"]]
    assert list(table([Column("a", fit), Column("b", fit)], rows, width=25))[2] == f"TH_SP15_GEN  {cut}"


@pytest.mark.parametrize("fit", [None, *FITS])
def test_a_number_is_never_cut(fit):
    number = "-" + "1234567890" * 5 + ".25"
    assert list(table([Column("value", fit)], [[number], ["text " * 20]], width=20))[2] == number


def test_wrapped_text_hangs_in_its_column_and_a_note_goes_below_its_row():
    rows = [["1.00", "  " + "word " * 10], ["22.00", "short"]]
    assert list(table([AMOUNT, Column("why", "wrap")], rows, ["See\x1b[2J line 8."], width=50)) == [
        "amount  why",
        "------  ---",
        "  1.00    word word word word word word word word",
        "            word word",
        "            See [2J line 8.",
        " 22.00  short",
    ]


def test_only_an_optional_column_is_left_out_when_empty():
    columns = [Column("a"), Column("b", is_optional=True), Column("c", is_optional=True)]
    assert list(table(columns, [["", "", "x"]])) == ["a  c", "-  -", "   x"]
    assert list(table(columns[1:], [])) == []


@settings(derandomize=True)
@given(st.text("ab- ").map(str.lstrip), st.integers(5, 20))
def test_narrow_characters_wrap_as_the_standard_library_wraps_them(text, width):
    expected = textwrap.TextWrapper(width, "+ ", "    ", break_long_words=False, break_on_hyphens=False).wrap(text)
    assert wrap(text, "+ ", "    ", width) == expected
