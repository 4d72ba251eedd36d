"""A heading that a layout knows is read, or named. It is never dropped without a word."""

from caiso_settle.readers.headers import find_header
from caiso_settle.readers.mapping import FileMap
from caiso_settle.readers.problems import InputError
from caiso_settle.readers.recognise import all_layouts
from caiso_settle.readers.table.delimited import DelimitedSheet
from support.reading import TABLES, TIMES

SCHEDULE = "SettlementIntervalPostDAChangeBalancedContractSS"
GMT = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT"
MORE_TABLES = [
    f"{GMT},PEAK_FLAG\n{TIMES},ON\n",
    f"{GMT},RESOURCE_NAME,DATA_ITEM,VALUE\n{TIMES},DLAP_A,LMP_CONG_PRC,1\n",
    f"{GMT},MARKET_RUN_ID,TI_ID,TI_DIRECTION,XML_DATA_ITEM,MW\n{TIMES},DAM,T,I,OTC_MW,600\n",
    "invoice_number,invoice_date,ba_id,trade_date,statement_label,charge_code,amount\n"
    "1,2019-04-10,5001,2019-03-25,T+9B,6700,1\n",
]


def test_no_layout_drops_a_heading_that_it_knows(read, catalogue):
    layouts, dropped = all_layouts(catalogue), []
    # A statement that is dated by its header has the long file's columns and reader.
    untried = {layout.title for layout in layouts} - {"a statement"}
    for table in (*TABLES, *MORE_TABLES):
        found = find_header(DelimitedSheet("file.csv", iter([table.encode()])), layouts, FileMap())
        untried.discard(found.layout.title)
        header, *rows = table.splitlines()
        known = {column for _, column in found.layout.spellings.values()} - {*found.places, *catalogue.determinants}
        plain = read(table).content
        for column in sorted(known - {*found.layout.familiar, "bid_id"}):  # which only tells two sales apart
            try:
                result = read("\n".join([f"{header},{column}", *(f"{row},ZZ9" for row in rows), ""]))
            except InputError:
                continue
            kept = [
                row for row in result.rows if any("ZZ9" in str(cell) for name, cell in row.items() if name != "extra")
            ]
            is_read = kept or (result.content != plain and not any("extra" in row for row in result.rows))
            is_read = is_read or result.readings[0].statement_label
            if not is_read and column not in result.notes:
                dropped.append((found.layout.title, column))
    assert (dropped, untried) == ([], set())


def schedule(heading, node):
    return (
        f"bill_determinant_name,trade_date,trade_hour,trade_interval,ba_id,resource_id,contract_id,{heading},value\n"
        f"{SCHEDULE},2025-03-04,18,1,7002,G1,T1,{node},10\n"
    )


def test_a_column_headed_node_is_the_guides_pnode_or_apnode(read):
    for node, placed in {
        "N2,": "- - N2",
        "DLAP_SCE-APND,": "DLAP_SCE-APND DEFAULT -",
        "TH_NP15_GEN-APND,": "TH_NP15_GEN-APND - -",
        "CITY,custom": "CITY CUSTOM -",
    }.items():
        assert read(schedule("Node,apnode_type", node)).pick("apnode", "apnode_type", "pnode") == [placed]


def test_a_row_cannot_give_two_nodes(read):
    assert read(schedule("Node,pnode", "N1,N1")).pick("pnode") == ["N1"]
    assert "is not the row's pnode, N1" in read.refusal(schedule("Node,pnode", "N2,N1"))


def test_tie_and_intertie_stand_for_each_other(read):
    assert read(schedule("Node,Tie", "N1,MALIN500")).pick("intertie") == ["MALIN500"]
    assert read("trade_date,trade_hour,node,intertie,DAMCC\n2025-03-04,18,N1,MALIN500,1\n").pick("tie") == ["MALIN500"]
