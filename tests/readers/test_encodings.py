"""A file in a usual encoding gives the letters that were saved."""

import subprocess
import sys

import pytest

from caiso_settle.readers import sources
from support.commands import ROOT
from support.statement_shape import statement_xml

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
NAMES = ["PEÑA", "Café", "É", "Müller Straße", "A \u2013 B", "€5", "“CAFÉ”", "O\u2019Neil", "A\xa0B"]
HEADER = "trade_date,MeasuredDemand,remark,ba_id\r\n"


def row(ba="5001", value="1", remark=""):
    return f"2019-03-25,{value},{remark},{ba}\r\n"


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_tiny_file_that_ends_in_the_name(read, encoding):
    for name in NAMES:
        assert read((HEADER + row(name)).rstrip().encode(encoding)).pick("ba_id") == [name.replace("\xa0", " ")]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_number_with_a_dash_and_a_no_break_space(read, encoding):
    assert read((HEADER + row(value="\u20131\xa0234.5")).encode(encoding)).pick("value") == ["-1234.5"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("megabytes", [3, 9])
def test_the_first_accent_comes_megabytes_in(read, encoding, megabytes):
    text = HEADER + row(remark="1" * 2**12) * 2**8 * megabytes + row("PEÑA")
    assert read(text.encode(encoding)).pick("ba_id")[-1] == "PEÑA"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_piece_may_end_anywhere(read, monkeypatch, encoding):
    content = (HEADER + row() + row("A\u2013É") + row("PEÑA")).encode(encoding)
    for size in range(len(HEADER), len(content)):
        monkeypatch.setattr(sources, "PIECE_BYTES", size)
        assert read(content).pick("ba_id") == ["5001", "A\u2013É", "PEÑA"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_xml_is_decoded_like_any_other_text(read, encoding):
    element = '<BillDeterminant name="MeasuredDemand" tradeDateBegin="2019-03-25"><Data val="1"/></BillDeterminant>'
    text = statement_xml(element, "<BANumber>PEÑA</BANumber>")
    assert read(text.encode(encoding)).pick("ba_id") == ["PEÑA"]


def test_utf_8_that_goes_on_in_another_encoding_is_refused(read, monkeypatch):
    monkeypatch.setattr(sources, "PIECE_BYTES", 64)
    message = read.refusal((HEADER + row("PEÑA") + row() * 20).encode() + row("PEÑA").encode("cp1252"))
    assert message.startswith("file.csv: the file starts as UTF-8 text but is damaged, cut short or mixes encodings")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le"])
@pytest.mark.parametrize("first", ["1", "11"])
def test_no_row_is_lost_where_powershell_appended_to_plain_ascii(read, encoding, first):
    content = (HEADER + row(first)).encode() + ("\r\n" + HEADER + row("PEÑA") * 9).encode(encoding)
    assert read(content).pick("ba_id") == [first] + ["PEÑA"] * 9


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_an_empty_first_line(read, encoding):
    assert read(("\n" + HEADER + row("PEÑA")).encode(encoding)).pick("line", "ba_id") == ["3 PEÑA"]


def test_a_byte_that_windows_1252_lacks_matters_only_in_a_cell_that_is_read(read):
    assert read((HEADER + row(remark="crème")).encode("mac-roman")).pick("ba_id") == ["5001"]
    assert "line 2, column ba_id" in read.refusal((HEADER + row("crème")).encode("mac-roman"))


def test_plain_ascii_does_not_wait_for_chardet():
    script = (
        "import sys; from caiso_settle.readers.table.encoding import as_utf8;"
        "list(as_utf8('a', iter([b'a,b']))); sys.exit('chardet' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "loader", check=True)


def test_a_zero_in_text_whose_encoding_is_plain_to_see_is_refused_at_its_line(read):
    content = (HEADER + row() + row("5\x00A")).encode("utf-16")
    assert read.refusal(content).startswith("file.csv, line 3: holds a zero byte")
