"""Whatever is done to a file, the readers end in a clear refusal or in rows that PostgreSQL can take."""

import io
import itertools
import os
import re
import zipfile
from datetime import date
from xml.sax.saxutils import quoteattr

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from caiso_settle.readers.problems import InputError
from support.reading import TABLES, TIMES, cells, delimited, oasis_xml, workbook, zipped
from support.statement_shape import statement_xml
from support.workbooks import Sheet, ods, xls, xlsb

XML = oasis_xml(
    "PRC_LMP", [{"DATA_ITEM": "LMP_PRC", "RESOURCE_NAME": "A", "INTERVAL_START_GMT": TIMES[:25], "VALUE": 1}]
)
with zipfile.ZipFile(io.BytesIO(workbook({"A": cells(TABLES[1])}))) as book:
    # Without its time of saving, so that each run fuzzes the same bytes.
    PARTS = {name: book.read(name) for name in book.namelist() if name != "docProps/core.xml"}
FILES = [
    *(text.encode() for text in (*TABLES, XML)),
    TABLES[0].encode("utf-16"),
    zipped({"a": TABLES[1]}),
    zipped(PARTS),
    *(write(Sheet(cells(TABLES[1]), hidden_row=1)) for write in (xls, xlsb, ods)),
]
STATEMENT_XML = statement_xml(
    '<BillDeterminant name="RTDMCC@PRICE" tradeDateBegin="2019-11-03" tradeDateEnd="2019-11-03" intervalCount="300" '
    'settlementVer="T+9B" publishedDate="2019-11-15"><Attribute seq="1" name="node" value="A"/>'
    '<Attribute seq="2" name="tie" value="T"/><Data int="25" val="1.5"/><Data int="300" val="-2"/></BillDeterminant>'
    '<BillDeterminant name="MeasuredDemand" tradeDate="2019-11-03"><Data><val>7</val></Data></BillDeterminant>'
)
STATEMENT_CSV = (
    "BA Number,5001\nTrade Date,2019-11-03\nRun Description,T+9B\n"
    "name,attr1,attr1_name,interval_count,interval,published_date,value\n"
    "FMMMCC@PRICE,A,node,100,99,2019-11-15,1.5\nMeasuredDemand,x,,1,1,,7\n"
)
XML_PARTS = st.sampled_from(
    [
        "",
        "x",
        "<a>1</a>",
        '<Data int="1" val="1"/>',
        '<Attribute seq="1"/>',
        "<Attribute/>",
        "<Data>1</Data>",
        "<val/>",
        "<BillDeterminant/>",
        "<Date>2019-03-10</Date>",
        "<ba/>",
        "<![CDATA[<]]>",
        "&#0;",
        "<_/>",
        "<attr3>1</attr3>",
    ]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=3) | st.sampled_from([b"9", b",", b"\n", b'"'])),
    max_size=3,
)
ODD_CELLS = st.one_of(
    st.sampled_from(["", " ", "NaN", "1e999", "-0", "25", "RTM", "Total", "#N/A", '"', "\n", "1,234", "²", "٣"]),
    st.sampled_from(["0001-01-01", "9999-12-31T23:59:59-23:59", "2019-03-10 02:30", "2019-03-25T08:00+99", "43549.5"]),
    st.from_regex(r"[-($ ]{0,2}[0-9.,]{1,8}(e-?[0-9])?[)%]?", fullmatch=True),
    st.text(max_size=6),
)
fuzz = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 250)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def check(read, content):
    try:
        result = read(content)
    except InputError as error:
        assert all(row.file and row.cause for row in error.rows)
        assert 0 < len(str(error).encode()) < 10_000
        return
    assert result.rows or result.readings[0].unknown
    for row in result.rows:
        assert not any("\0" in cell for cell in row.values() if isinstance(cell, str))
        for name in row.keys() & {"trade_date", "start_date", "end_date"}:
            assert date.fromisoformat(row[name]).year >= 1999
        for name in row.keys() & {"trade_hour", "trade_interval"}:
            assert re.fullmatch("[1-9]|1[0-9]|2[0-5]", row[name])
        if row["table"] not in ("node_tie", "resource", "contract"):
            assert abs(row["mw" if row["table"] == "holding" else "value"]) < 10**15


def damaged(content, edits):
    for where, length, new in edits:
        start = int(where * len(content))
        content = content[:start] + new + content[start + (length if length % 2 else len(new)) :]
    return content


@fuzz
@given(st.sampled_from(FILES), EDITS)
def test_damaged_bytes(read, content, edits):
    check(read, damaged(content, edits))


@fuzz
@given(st.sampled_from([STATEMENT_XML, STATEMENT_CSV]), EDITS)
def test_a_damaged_statement(read, text, edits):
    check(read, damaged(text.encode(), edits))


@fuzz
@given(
    st.dictionaries(st.integers(0, 18), ODD_CELLS, max_size=2),
    st.dictionaries(st.integers(1, 19), XML_PARTS, max_size=3),
)
def test_odd_values_and_elements_in_a_statement_that_is_still_xml(read, values, parts):
    """Damage to the bytes is mostly stopped by the XML parser, and never reaches the reader."""
    prolog, _, text = STATEMENT_XML.partition("\n")
    places, gaps = itertools.count(), itertools.count(1)
    text = re.sub(">", lambda _: ">" + parts.get(next(gaps), ""), text)
    text = re.sub('"([^"]*)"', lambda found: quoteattr(values.get(next(places), found[1])), text)
    check(read, prolog + text)


@fuzz
@given(st.sampled_from([name for name in PARTS if "sheet" in name or "workbook" in name]), EDITS)
def test_damage_inside_a_workbook(read, part, edits):
    check(read, zipped(PARTS | {part: damaged(PARTS[part], edits)}))


@fuzz
@given(
    st.sampled_from(TABLES),
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 99), ODD_CELLS), min_size=1, max_size=3),
    st.sampled_from(",;\t"),
)
def test_odd_cells(read, text, edits, separator):
    rows = cells(text)
    for row, column, cell in edits:
        rows[-1 - row % (len(rows) - 1)][column % len(rows[0])] = cell
    check(read, delimited(rows, delimiter=separator))


@fuzz
@given(st.decimals(-(10**12), 10**12, places=5), st.sampled_from(["{:f}", "{:,f}", "${:,f}", "{:E}"]), st.booleans())
def test_a_number_is_read_exactly_in_any_style(read, number, style, european):
    cell = style.format(number).translate(str.maketrans(".,", ",.") if european else {})
    rows = [["trade_date", "ba_id", "MeasuredDemand"], ["2019-03-25", 1, cell]]
    assert read(delimited(rows, delimiter=";" if european else ",")).rows[0]["value"] == number
