"""Stream an OASIS XML report as a table with the columns of the same report's CSV."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import chain, islice

from caiso_settle.readers import limits
from caiso_settle.readers.problems import refusal, shown
from caiso_settle.readers.table import dates
from caiso_settle.readers.table.sheet import Cells, Heading, Log, gathered
from caiso_settle.readers.xml_stream import XmlStream

Record = dict[str, str]

_BLOCK_ROWS = 50_000
_TIMED = {
    "MKT_TYPE": "MARKET_RUN_ID",
    "DATA_ITEM": "XML_DATA_ITEM",
    "REASON": "CONSTRAINT_CAUSE",
    "DIRECTION": "TI_DIRECTION",
}
_PRICES = _TIMED | {"RESOURCE_NAME": "NODE"}
_NOMOGRAMS = _TIMED | {"RESOURCE_NAME": "NOMOGRAM_ID"}
_INTERTIES = _TIMED | {"RESOURCE_NAME": "TI_ID"}
_CRRS = {"DATA_ITEM": "XML_DATA_ITEM", "REASON": "MARKET_TERM"}
# For each report, the elements whose CSV columns have other names.
_REPORTS = {
    **dict.fromkeys(("PRC_LMP", "PRC_RTPD_LMP", "PRC_INTVL_LMP", "PRC_HASP_LMP", "PRC_SPTIE_LMP"), _PRICES),
    **dict.fromkeys(("PRC_NOMOGRAM", "PRC_RTM_NOMOGRAM"), _NOMOGRAMS),
    **dict.fromkeys(("PRC_CNSTR", "TRNS_USAGE"), _INTERTIES),
    "PRC_RTM_LAP": {},
    "ATL_PEAK_ON_OFF": {"VALUE": "PEAK_FLAG"},
    "CRR_CLEARING": _CRRS | {"RESOURCE_NAME": "APNODE_ID", "VALUE": "APNODE_ID_PRICE"},
    "CRR_INVENTORY": _CRRS,
}
# Columns that a report is read by, even where its first rows have no such element.
_ALWAYS = {
    "PRC_SPTIE_LMP": ("TIE",),
    **dict.fromkeys(("PRC_NOMOGRAM", "PRC_RTM_NOMOGRAM", "PRC_CNSTR"), ("CONSTRAINT_CAUSE",)),
}
_TIE_NAMES = {"TIE_NAME": "TIE", "TIE_ID": "TIE"}


class XmlSheet:
    """Each REPORT_DATA element is a row, which also has the cells of the REPORT_HEADER before it."""

    def __init__(self, name: str, pieces: Iterator[bytes]) -> None:
        self.name = name
        self._parser = _Parser(name)
        self._records = self._parser.records(pieces)
        self._top = list(islice(self._records, _BLOCK_ROWS))
        if not self._top:
            raise refusal(name, "the OASIS report has no rows")
        self._report = self._top[0][1].get("REPORT", "")
        if self._report not in _REPORTS:
            raise refusal(name, f"OASIS report {shown(self._report)} is not one that settlement uses", self._top[0][0])
        self._renamed = _REPORTS[self._report] | _TIE_NAMES

    @property
    def published_at(self) -> datetime | None:
        moment = dates.readings(self._parser.message.get("TimeDate", "")).get(None)
        return moment and moment.replace(tzinfo=moment.tzinfo or UTC)

    def headings(self) -> Iterator[Heading]:
        tags = dict.fromkeys(chain.from_iterable(record for _, record in self._top))
        names = [self._renamed.get(tag, tag) for tag in tags] + list(_ALWAYS.get(self._report, ()))
        yield Heading(self._top[0][0], list(dict.fromkeys(names)))

    def body(self, heading: Heading, wanted: Sequence[int], log: Log) -> Iterator[Cells]:
        names = [heading.cells[place] for place in wanted]
        records, self._top = chain(self._top, self._records), []
        while block := list(islice(records, _BLOCK_ROWS)):
            rows = []
            for line, record in block:
                if record.get("REPORT") != self._report:
                    raise refusal(self.name, f"another report starts inside {self._report}", line)
                cells = {self._renamed.get(tag, tag): text for tag, text in record.items()}
                rows.append((line, [cells.get(name, "") for name in names]))
            yield gathered(rows, range(len(names)))


class _Parser(XmlStream):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.message: Record = {}
        self._open: list[tuple[int, Record]] = []  # for each open element, its line and its children's text
        self._header: Record = {}
        self._ready: list[tuple[int, Record]] = []

    def records(self, pieces: Iterator[bytes]) -> Iterator[tuple[int, Record]]:
        for _ in self.parse(pieces):
            ready, self._ready = self._ready, []
            yield from ready

    def start(self, tag: str, attributes: dict[str, str], text_before: str) -> None:
        if not self._open and not tag.startswith("OASIS"):
            raise self.refusal(f"this XML is not an OASIS report: it starts with {shown(tag)}; save the table as CSV")
        self._open.append((self.line, {}))

    def end(self, tag: str, text: str) -> None:
        line, children = self._open.pop()
        if tag in ("REPORT_DATA", "ATLS_DATA"):
            self._ready.append((line, self._header | children))
        elif tag in ("REPORT_HEADER", "ATLS_HEADER"):
            self._header = children
        elif tag == "MessageHeader":
            self.message = children
        elif tag == "ERROR":
            said = " ".join(f"{children.get('ERR_CODE', '')}: {children.get('ERR_DESC', '')}".split())
            raise refusal(self.name, f"this is OASIS's error reply, not data: {said[: limits.FIELD_CHARACTERS]}", line)
        elif self._open and not children:
            self._open[-1][1][tag] = text
