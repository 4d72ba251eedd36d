"""A statement as XML."""

import tracemalloc

import pytest

from caiso_settle.readers import sources
from caiso_settle.readers.statement import xml_file
from support.statement_shape import statement_xml

PRICE = """\
<BillDeterminant name="RTDMCC@PRICE" tradeDateBegin="2019-11-03" intervalCount="300">
<Attribute seq="2" name="NODE_ID" value="A"/>
<Data int="25" val="1.5"/>
<Data int="300" val="-2"/>
</BillDeterminant>
"""
ROWS = ["2019-11-03 25 1 A 1.5", "2019-11-03 24 12 A -2"]
PICKED = ("trade_date", "trade_hour", "trade_interval", "node", "value")


def test_an_attribute_with_a_name_of_ours_needs_no_map(read):
    result = read(statement_xml(PRICE))
    assert (result.pick(*PICKED), result.pick("line")) == (ROWS, ["6", "7"])


@pytest.mark.parametrize(
    "elements",
    [
        PRICE.replace("<", "<s:").replace("<s:/", "</s:"),
        PRICE.replace('"2019-11-03"', '"2019-11-03T07:00:00Z" tradeDateEnd="2019-11-04T08:00:00Z"'),
        PRICE.replace(' seq="2"', ""),
        """<BillDeterminant><name>RTDMCC</name><tradeDateBegin>2019-11-03</tradeDateBegin>
        <Values><Data><int>25</int><val>1.5</val></Data><Data int="300">-2</Data></Values>
        <Attributes><Attribute><seq>1</seq><name>node</name><value>A</value></Attribute></Attributes>
        </BillDeterminant>""",
        f"<Day><TradeDate>2019-11-03</TradeDate>{PRICE.replace('tradeDateBegin', 'x')}</Day>",
    ],
)
def test_other_ways_of_writing_it_give_the_same_rows(read, elements):
    assert read(statement_xml(elements)).pick(*PICKED) == ROWS


def test_a_map_changes_every_name(read):
    text = """<Stmt><Head><Who>5001</Who><Made>2019-11-16T03:00:00Z</Made></Head>
    <BD code="DEMAND" day="2019-11-03" run="T+9B"><Key pos="1" what="X" is="5002"/><Point n="1" q="7"/></BD></Stmt>"""
    file_map = """
    xml = {determinant = "BD", attribute = "Key", data = "Point", position = "pos", name = "what", value = "is"}
    determinants = {DEMAND = "MeasuredDemand"}
    attributes = {DEMAND = {X = "ba_id"}}
    [columns]
    code = "bill_determinant_name"
    day = "trade_date"
    run = "statement_label"
    Who = "ba_id"
    Made = "published_date"
    n = "trade_interval"
    q = "value"
    """
    result = read(text, map=file_map)
    (reading,) = result.readings
    assert result.pick("determinant", "ba_id", "value") == ["MeasuredDemand 5002 7"]
    assert (reading.statement_label, str(reading.published_date), result.notes) == ("T+9B", "2019-11-15", "")
    assert "Its elements are 'Stmt', 'Head'" in read.refusal(text)
    assert '[xml]\ndeterminant = "BillDeterminant"' in read.refusal(text)


def test_every_name_that_is_not_read_is_told(read):
    last = PRICE.replace('value="A"', 'value="B" kind="k"').replace('val="-2"', 'val="-2" quality="est"')
    last = last.replace("</Bill", '<Remark value="3"/></Bill')
    empty = '<BillDeterminant name="DAMCC" uom="x"/>'
    header = "<TimeDate>2019-11-16</TimeDate><Name>Report</Name>"
    result = read(statement_xml(PRICE + last + empty + "<Count>2</Count>", header))
    for name in ("TimeDate", "MessageHeader.Name", "Attribute.kind", "quality", "Remark.value", "uom", "Count"):
        assert name in result.notes
    assert result.readings[0].warnings == ["determinants with no value: 1, the first on line 14"]


def test_groups_keep_their_own_attributes(read):
    groups = "".join(
        f'<Series><Attribute seq="1" name="node" value="{node}"/><Data int="1" val="{value}"/></Series>'
        for node, value in ("A1", "B2")
    )
    text = statement_xml(f'<BillDeterminant name="DAMCC" tradeDateBegin="2019-03-25">{groups}</BillDeterminant>')
    assert read(text).pick("node", "value") == ["A 1", "B 2"]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('val="1.5"', 'val=""', "line 6, column val: the number is missing"),
        ('val="1.5"', 'val="1.5" value="2"', "val is given twice in Data"),
        ('val="1.5"', 'val="1.5" status="cancelled"', "may mean that the row does not count"),
        ('<Data int="300"', '<Attribute seq="2" value="B"/><Data int="300"', "attribute_2 is given twice"),
        ('<Data int="300"', '<Data tradeDate="2019-11-04" int="300"', "'2019-11-04' here, but '2019-11-03' in"),
        ('seq="2"', 'seq="41"', "must be 1 to 40"),
        ('value="A"', 'text="A"', "Attribute has no single value"),
        ('name="NODE_ID"', 'name="LOC"', "# 2 = \"\"  # LOC such as 'A'"),
        ('intervalCount="300"', 'tradeDateEnd="2019-11-30"', "is not the end of 2019-11-03"),
        ("<Data ", "<Point ", "it has no Data element"),
        ("</BillDeterminant>", "</BillDeterminant><RunDescription>T+9B</RunDescription>", "stands after the values"),
        ("</BillDeterminant>", "<BillDeterminant/></BillDeterminant>", "stands inside another"),
        ("</BillDeterminantData>", "", "damaged or cut short"),
        ("<Data ", "<a>" * 20 + "<Data ", "nested deeper"),
        ("<Data ", "".join(f"<a{n}/>" for n in range(300)) + "<Data ", "limit of 200 different names"),
        ('value="A"', 'value="&secret;"', "undefined entity"),
    ],
    ids=lambda text: text[:30],
)
def test_what_could_be_misread_is_refused(read, old, new, fault):
    assert fault in read.refusal(statement_xml(PRICE).replace(old, new))


def test_entities_are_never_expanded(read, tmp_path):
    (tmp_path / "own.txt").write_text("B")
    for entity in ('"B"', f'SYSTEM "{(tmp_path / "own.txt").as_uri()}"'):
        doctype = f"<!DOCTYPE d [<!ENTITY e {entity}>]><BillDeterminantData"
        text = statement_xml(PRICE.replace('"A"', '"&e;"')).replace("<BillDeterminantData", doctype)
        assert "DOCTYPE is not read" in read.refusal(text)
        assert "DOCTYPE is not read" in read.refusal(text.encode("utf-16"))


def test_memory_does_not_grow_with_the_file(read, monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "PIECE_BYTES", 2**14)
    monkeypatch.setattr(xml_file, "_BLOCK_ROWS", 500)

    def peak(count):
        path = tmp_path / "many.xml"
        path.write_text(statement_xml(PRICE + PRICE.replace("RTDMCC", "OTHER") * count))
        tracemalloc.start()
        try:
            assert read(path).readings[0].unknown.total() == 2 * count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(4000) < 1.5 * peak(1000)
