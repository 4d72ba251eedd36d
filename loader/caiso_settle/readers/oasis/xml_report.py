"""Stream an OASIS XML report as a table with the columns of the same report's CSV."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import chain, islice
from xml.parsers import expat

from caiso_settle.readers import limits
from caiso_settle.readers.problems import InputError, refusal, shown
from caiso_settle.readers.table import dates
from caiso_settle.readers.table.sheet import Cells, Heading, Log, gathered

Record = dict[str, str]

_BLOCK_ROWS = 50_000
_FEED_BYTES = 2**18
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


class _Parser:
    def __init__(self, name: str) -> None:
        self.message: Record = {}
        self._name = name
        self._open: list[tuple[int, Record]] = []  # for each open element, its line and its children's text
        self._text = ""
        self._header: Record = {}
        self._ready: list[tuple[int, Record]] = []
        self._lines_above = 0
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._characters
        self._expat.StartDoctypeDeclHandler = self._doctype

    def records(self, pieces: Iterator[bytes]) -> Iterator[tuple[int, Record]]:
        first = next(pieces)
        self._lines_above = first.count(b"\n", 0, first.index(b"<"))
        fed = 0
        try:
            for piece in chain([first.lstrip()], pieces):
                for start in range(0, len(piece), _FEED_BYTES):
                    part = piece[start : start + _FEED_BYTES]
                    self._expat.Parse(part, False)
                    fed += len(part)
                    if fed - max(self._expat.CurrentByteIndex, 0) > 2 * limits.LINE_BYTES:
                        raise self._refusal(f"an XML tag is longer than the limit of {limits.LINE_BYTES // 2**20} MB")
                    yield from self._drained()
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._refusal(f"the XML is damaged or cut short ({expat.ErrorString(error.code)})") from error
        yield from self._drained()

    def _drained(self) -> list[tuple[int, Record]]:
        ready, self._ready = self._ready, []
        return ready

    def _refusal(self, cause: str) -> InputError:
        return refusal(self._name, cause, self._expat.CurrentLineNumber + self._lines_above)

    def _doctype(self, *_: object) -> None:
        raise self._refusal("XML with a DOCTYPE is not read, as it can define entities; OASIS reports have none")

    def _start(self, tag: str, _: object) -> None:
        if not self._open and not tag.rpartition(":")[2].startswith("OASIS"):
            raise self._refusal(f"this XML is not an OASIS report: it starts with {shown(tag)}; save the table as CSV")
        if len(self._open) == limits.XML_DEPTH:
            raise self._refusal(f"the XML is nested deeper than the limit of {limits.XML_DEPTH}")
        self._open.append((self._expat.CurrentLineNumber + self._lines_above, {}))
        self._text = ""

    def _characters(self, text: str) -> None:
        self._text += text
        if len(self._text) > limits.LINE_BYTES:
            raise self._refusal(f"an element's text is longer than the limit of {limits.FIELD_CHARACTERS} characters")

    def _end(self, tag: str) -> None:
        line, children = self._open.pop()
        tag = tag.rpartition(":")[2]
        if tag in ("REPORT_DATA", "ATLS_DATA"):
            self._ready.append((line, self._header | children))
        elif tag in ("REPORT_HEADER", "ATLS_HEADER"):
            self._header = children
        elif tag == "MessageHeader":
            self.message = children
        elif tag == "ERROR":
            said = " ".join(f"{children.get('ERR_CODE', '')}: {children.get('ERR_DESC', '')}".split())
            raise refusal(self._name, f"this is OASIS's error reply, not data: {said[: limits.FIELD_CHARACTERS]}", line)
        elif self._open and not children:
            self._open[-1][1][tag] = self._text.strip()
        self._text = ""
