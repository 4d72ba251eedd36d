"""Running the readers on a file, and made-up files to run them on."""

import csv
import io
import zipfile
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from caiso_settle.readers.mapping import FileMap, load_map
from caiso_settle.readers.problems import InputError
from caiso_settle.readers.recognise import ReadOptions, read
from caiso_settle.readers.sources import find_sources

DETERMINANTS = """\
bill_determinant_name,trade_date,trade_hour,ba_id,crr_id,hedge_type,constraint_id,value
BADailyCRRNotionalValue,2019-03-25,,5001,1031,OBL,LÍNEA 1,1234.5
BADailyCRROffsetRevenue,2019-03-04,,5001,1032,OPT,L2,-30250.125
DAShadowPrice,2019-03-25,8,,,,L2,12.345
"""
HOLDINGS = """\
ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date
5001,1031,NODE_A,PEÑA B-APND,22.658,ON,OBL,AUC,2019-03-01,2019-03-31
5002,1032,NODE_C,NODE_A,1200.5,OFF,OPT,MT_TOR,2019-01-02,2019-12-31
"""
PRICES = """\
INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE,MARKET_RUN_ID,LMP_TYPE,MW,GROUP
2019-11-03T08:00:00-00:00,2019-11-03T09:00:00-00:00,2019-11-03,2,0,NODE_A,DAM,MCC,-1010.54773,1
2019-11-03T09:00:00-00:00,2019-11-03T10:00:00-00:00,2019-11-03,25,0,NODE_A,DAM,MCC,1.25,1
2019-11-14T07:00:00-00:00,2019-11-14T08:00:00-00:00,2019-11-13,24,0,PEÑA B,DAM,LMP,0,2
"""
SAMPLES = {"determinants": DETERMINANTS, "holdings": HOLDINGS, "prices": PRICES}
TIMES = "2019-11-03T08:00:00-00:00,2019-11-03T09:00:00-00:00"
SHEETS = {
    "resources": "resource_id,resource_type,node,constraint_id\nR1,ITIE,N1,NORTH_ITC\n",
    "contracts": "contract_id,contract_type,billing_sc,max_mw,start_date,end_date\n"
    "T1,TOR,7002,100,2025-01-01,2025-12-31\n",
    "awards": "trade_date,trade_hour,resource_id,reg_up_mw\n2025-03-04,18,R1,20\n",
    "schedules": "trade_date,trade_hour,contract_id,resource_id,da_mw,rt_mw\n2025-03-04,18,T1,R1,60,96\n",
}
# A small table of each layout.
TABLES = [
    *SAMPLES.values(),
    *SHEETS.values(),
    "trade_date,trade_hour,trade_interval,node,RTDMCC,DAMSuspendedFlag\n3/4/2019,8,5,A,1.5,1\n",
    "node,tie,start_date\nA,T,2019-03-01\n",
    "Start Date,End Date,SC ID,Constraint,CRR ID,Hedge Type,Notional Revenue,Offset Revenue\n"
    "2019-11-03 01:00,2019-11-03 02:00,A,L,1,OBL,5,-1\n",
    f"Interval Start,Interval End,Market,Location,Congestion\n{TIMES},DAY_AHEAD_HOURLY,A,1\n",
    "ba_id,CRR ID,Source,Sink,Awarded MW,TOU,Bid Type,Start Date,End Date,Hedge Type\n"
    "1,7,A,B,5,ON,SELL,2019-03-01,2019-03-31,OBL\n",
    "INVENTORY_DATE,OWNER,SOURCE,SINK,OPTION,START_DATE,END_DATE,ON_MW\n2019-02-01,A,A,B,NO,2019-03-01,2019-03-31,3\n",
    "MARKET_NAME,TIME_OF_USE,START_DATE,END_DATE,APNODE_ID,APNODE_ID_PRICE\nM,ON,2019-03-01,2019-03-31,A,1\n",
    "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,MARKET_RUN_ID,TI_ID,TI_DIRECTION,CONSTRAINT_CAUSE,MW\n"
    f"{TIMES},DAM,T,I,Base,0\n",
]


@dataclass
class Read:
    """All that a file gave. A row is a dict of its cells that are not blank, with numbers as Decimal."""

    readings: list
    rows: list

    @property
    def notes(self):
        return "\n".join(note for reading in self.readings for note in reading.notes)

    @property
    def content(self):
        """The rows without their lines, in an order that does not depend on the file's."""
        return sorted(sorted(item for item in row.items() if item[0] != "line") for row in self.rows)

    def of(self, table):
        """The same with only the rows for input tables whose names start so."""
        return Read(self.readings, [row for row in self.rows if row["table"].startswith(table)])

    def pick(self, *columns):
        """These cells of each row, as text joined by spaces, in the file's order."""
        return [" ".join(str(row.get(column, "-")) for column in columns) for row in self.rows]


class Reader:
    """Reads text, bytes or a path with the real catalogue."""

    def __init__(self, catalogue, folder):
        self.catalogue, self.folder = catalogue, folder

    def __call__(self, content, name="file.csv", map=None, **options):
        path = content if isinstance(content, Path) else self._saved(name, content)
        file_map = load_map(self._saved("map.toml", map)) if map else FileMap()
        readings, rows = [], []
        for source in find_sources([path]):
            for reading in read(source, self.catalogue, ReadOptions(map=file_map, **options)):
                readings.append(reading)
                found = [_row(batch.table, row) for batch in reading.batches for row in _long(batch)]
                rows += sorted(found, key=lambda row: row["line"])
        return Read(readings, rows)

    def error(self, *arguments, **options):
        with pytest.raises(InputError) as caught:
            self(*arguments, **options)
        return caught.value

    def refusal(self, *arguments, **options):
        """The message, without the file's folder."""
        return str(self.error(*arguments, **options)).replace(f"{self.folder}/", "")

    def _saved(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path


def _long(batch):
    """A batch's rows, with one value each."""
    for row in batch.rows.to_pylist():
        values = {name: row.pop(name) for name in batch.spread}
        yield from (row | {"determinant": name, "value": value} for name, value in values.items() if value)
        if not values:
            yield row


def _row(table, cells):
    filled = {name: cell for name, cell in cells.items() if cell}
    return (
        filled | {name: Decimal(filled[name]) for name in ("value", "mw", "price") if name in filled} | {"table": table}
    )


def cells(text):
    return list(csv.reader(io.StringIO(text)))


def delimited(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return out.getvalue()


def workbook(sheets, change=lambda book: None):
    """An .xlsx file of {title: rows}."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    change(book)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def oasis_xml(report, rows, run="DAM"):
    """An OASIS report with one element to a line; its first row starts on line 5."""
    data = "".join(
        "<REPORT_DATA>\n" + "".join(f"<{tag}>{text}</{tag}>\n" for tag, text in row.items()) + "</REPORT_DATA>\n"
        for row in rows
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<OASISReport xmlns="http://www.caiso.com/soa/OASISReport_v1.xsd">\n'
        "<MessageHeader><TimeDate>2019-04-01T12:00:00-00:00</TimeDate></MessageHeader><MessagePayload><RTO>\n"
        f"<REPORT_ITEM><REPORT_HEADER><REPORT>{report}</REPORT><MKT_TYPE>{run}</MKT_TYPE></REPORT_HEADER>\n"
        f"{data}</REPORT_ITEM></RTO></MessagePayload></OASISReport>\n"
    )
