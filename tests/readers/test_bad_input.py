"""Damaged files, the limits, and line numbers across chunks."""

import gzip

import pytest

from caiso_settle.readers import limits, sources
from caiso_settle.readers.problems import InputError
from support.reading import DETERMINANTS, HOLDINGS, PRICES, workbook, zipped

HEADER = "trade_date,ba_id,remark,MeasuredDemand\n"
ROW = "2019-03-25,5001,,1\n"
PAGE = "<!DOCTYPE html>\n<html><head><title>Too Many Requests</title></head></html>"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "file.csv: the file is empty"),
        (b"\xef\xbb\xbf \r\n", "file.csv: the file is empty"),
        (HEADER + "\n,,\n", "file.csv, line 1: there is a header but no rows"),
        (PAGE, "file.csv, line 1: this is an HTML web page titled 'Too Many Requests', not data"),
        (b"%PDF-1.7", "file.csv: this is a PDF document"),
        (zipped({"a.csv": PRICES})[:-30], "file.csv: the zip is damaged or cut short"),
        (zipped({}), "file.csv: the zip holds no data files"),
        (gzip.compress(PRICES.encode())[:-9], "file.csv: the zip is damaged or cut short"),
        (workbook({"A": []}), "file.csv, sheet 'A': the file is empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "file.csv: the workbook is damaged"),
        (HOLDINGS.encode("utf-16")[:-1], "file.csv: the file starts as UTF-16 text but is damaged"),
        (HEADER + ROW + "\0" * 9, "file.csv: the file is damaged, or is not text"),
        (PRICES[:-12], "file.csv, line 4: the row is cut short: it has 7 of 10 cells"),
        (DETERMINANTS + "BADailyCRRNot", "file.csv, line 5: the row is cut short"),
        (HEADER + ROW + "2019-03-25,5001,,1,234.50\n", "file.csv, line 3: the row has 5 cells, and the header 4"),
        (HEADER[:-1] + ",\n" + ROW * 2 + "2019-03-25,5001,,1,234\n", "file.csv, line 4: the row has 5 cells"),
        (HEADER + ROW[:-1] + ",\n" + "2019-03-25,5001,,1,234\n", "file.csv, line 3: the row has 5 cells"),
        (HEADER + '2019-03-25,5001,,"1\n', "file.csv, line 2: a quote is opened here and not closed"),
        (HEADER + '2019-03-25,5001,"a,1\n' + ROW + '2019-03-25,5001,b",1\n', "file.csv, line 2: a quote is opened"),
        ("trade_date,ba_id,BA ID,MeasuredDemand\n" + ROW, "file.csv, line 1: two columns are named 'ba_id'"),
        (ROW + HEADER + ROW, "file.csv, line 1: a row of data stands above the header, which is on line 2"),
        (DETERMINANTS + DETERMINANTS.replace("crr_id", "node"), "file.csv, line 5: a second header"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("file") else "",
)
def test_refusals(read, content, message):
    assert read.refusal(content).startswith(message)


def test_a_zip_member_whose_content_is_damaged(read):
    content = bytearray(zipped({"a.csv": PRICES}))
    content[60] ^= 0xFF
    assert read.refusal(bytes(content), "a.zip").startswith("a.zip!a.csv: the zip is damaged")


def test_the_first_20_bad_rows_are_reported_in_line_order(read):
    error = read.error(HEADER + ROW + "2019-03-25,5001,,NaN\n2019-13-25,5001,,1\n2019-03-25,5001\n" * 10)
    assert [(row.line, row.column, row.value) for row in error.rows[:3]] == [
        (3, "MeasuredDemand", "NaN"),
        (4, "trade_date", "2019-13-25"),
        (5, None, None),
    ]
    assert [row.line for row in error.rows] == list(range(3, 23))
    assert str(error).endswith("Only the first 20 bad rows are shown.")


@pytest.mark.parametrize("piece", [4093, 30_011])
def test_lines_and_values_hold_across_chunks(read, monkeypatch, piece):
    monkeypatch.setattr(sources, "PIECE_BYTES", piece)
    text, line, expected = HEADER, 2, []
    for number in range(6000):
        remark = '"é\n' + "long " * 900 + '\nend"' if number % 1100 == 1099 else ""
        gap = "\n" if number == 5000 else ""
        text += f"2019-03-25,5001,{remark},{number}\n{gap}"
        expected.append(f"{line} {number}")
        line += 1 + (remark + gap).count("\n")
    for encoding in ("utf-8", "utf-16"):
        told = []
        content = text.replace("\n", "\r\n").encode(encoding)
        assert read(content, progress=told.append).pick("line", "value") == expected
        assert sum(told) == len(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER + f"2019-03-25,{'9' * 501},,1\n", "is longer than the limit of 500 characters"),
        (HEADER + f"2019-03-25,5001,,1.{'9' * 501}\n", "is longer than the limit of 500 characters"),
        (HEADER + ROW + "x" * 2**21, "line 3: is longer than the limit of 1 MB for a line"),
        (HEADER + ROW + "x" * 2**21 + "\n", "line 3: is longer than the limit of 1 MB for a line"),
        ("<OASISReport>" + "<a>" * 20, "nested deeper than the limit of 20"),
        ("<OASISReport><a>" + "x" * 2**21, "text is longer than the limit"),
        ('<OASISReport><a b="' + "x" * 2**22, "tag is longer than the limit"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><OASISReport>&b;</OASISReport>', "XML with a DOCTYPE is not read"),
        (zipped({"a": zipped({"b": zipped({"c": zipped({"d": PRICES})})})}), "zips are nested more than 3 deep"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_limits(read, content, cause):
    message = read.refusal(content)
    assert cause in message
    assert len(message) < 300


@pytest.mark.parametrize(
    "pack",
    [
        lambda text: gzip.compress(text.encode() * 2),
        lambda text: zipped({"a.csv": text, "b.csv": text}),
        lambda text: zipped({name: zipped({"a.csv": text}) for name in ("a.zip", "b.zip")}),
    ],
)
def test_the_limit_on_unpacked_size(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 3000)
    assert "unpacks to more than the limit" in read.refusal(pack(HEADER + ROW * 100))


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_endless_repetition_is_refused_long_before_it_is_unpacked(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "PACKED_FREELY", 2**16)
    monkeypatch.setattr(sources, "PIECE_BYTES", 2**16)
    (tmp_path / "file").write_bytes(pack((HEADER + ROW).encode() + b"\n" * 2**25))
    unpacked = 0
    with pytest.raises(InputError, match="500 times its size"):
        for piece in next(sources.find_sources([tmp_path / "file"])).pieces():
            unpacked += len(piece)
    assert unpacked < 0.6 * 2**25


@pytest.mark.parametrize("idle", ["\n", ",,,\n", "Total,,,1\n", HEADER])
def test_a_long_run_of_lines_with_no_data_is_refused(read, monkeypatch, idle):
    monkeypatch.setattr(limits, "IDLE_LINES", 50)
    assert len(read(HEADER + (ROW + idle * 50) * 3).rows) == 3
    assert "line 3: more than 50 lines in a row hold no data" in read.refusal(HEADER + ROW + idle * 51)
