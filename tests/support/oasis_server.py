"""A stand-in for OASIS on loopback. It enforces CAISO's limits, and serves made-up rows or given files."""

import io
import threading
import time
import zipfile
import zlib
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
PAUSE = 0.005  # stands for CAISO's five seconds
THROTTLE_PAGE = b"<html><body><p>Too fast. Please retry after 5 seconds.</p></body></html>"
VERSIONS = {
    "PRC_LMP": "12",
    "PRC_SPTIE_LMP": "5",
    "PRC_RTPD_LMP": "3",
    "PRC_INTVL_LMP": "3",
    "PRC_RTM_LAP": "6",
    "PRC_NOMOGRAM": "1",
    "PRC_CNSTR": "1",
    "TRNS_USAGE": "1",
    "CRR_CLEARING": "1",
    "ATL_PEAK_ON_OFF": "1",
}
_MINUTES = {"DAM": 60, "RTPD": 15, "RTM": 5, "RTD": 5}
_TIMES = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL"


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def error_zip(code, name="INVALID_REQUEST.xml"):
    error = f"<m:ERROR><m:ERR_CODE>{code}</m:ERR_CODE><m:ERR_DESC>Made-up\n text</m:ERR_DESC></m:ERROR>"
    return zipped(name, f'<?xml version="1.0"?>\n<m:OASISReport xmlns:m="urn:x"><m:RTO>{error}</m:RTO></m:OASISReport>')


def intervals(start, end, minutes=60):
    """Each interval as (trade date, hour, the five time cells of its row)."""
    step = timedelta(minutes=minutes)
    for moment in (start + n * step for n in range((end - start) // step)):
        local = moment.astimezone(PACIFIC)
        hour, place = 25 if local.fold else local.hour + 1, local.minute // minutes + 1 if minutes < 60 else 0
        ends = ",".join(f"{each:%Y-%m-%dT%H:%M:%S}-00:00" for each in (moment, moment + step))
        yield local.date(), hour, f"{ends},{local.date()},{hour},{place}"


@dataclass
class Market:
    """The made-up rows."""

    nodes: list = field(default_factory=lambda: ["NORTH", "SOUTH"])
    ties: dict = field(default_factory=dict)  # the tie of each intertie node
    fixed: dict = field(default_factory=dict)  # prices by node, or by (node, day)
    last_day: object = None  # that has been published

    def price(self, node, day, hour, tie=""):
        made_up = Decimal(zlib.crc32(f"{node}{day}{hour}{tie}".encode()) % 2_000_000 - 1_000_000).scaleb(-5)
        return self.fixed.get((node, day), self.fixed.get(node, made_up))

    def csv(self, report, run, start, end, nodes=None):
        """The report's text, or None if it has no rows."""
        nodes = [node for node in nodes or self.nodes if node in self.nodes]
        own_length = {"PRC_RTM_LAP": 60, "PRC_NOMOGRAM": 15, "PRC_CNSTR": 15}.get(report) if run == "RTM" else None
        minutes = own_length or _MINUTES.get(run, 60)
        slots = [slot for slot in intervals(start, end, minutes) if slot[0] <= (self.last_day or slot[0])]
        header, *rows = self._lines(report, run, slots, nodes)
        return "\n".join([header, *rows, ""]) if rows else None

    def _lines(self, report, run, slots, nodes):
        match report:
            case "PRC_LMP" | "PRC_RTPD_LMP" | "PRC_INTVL_LMP":
                yield f"{_TIMES},NODE,MARKET_RUN_ID,LMP_TYPE,MW"
                yield from (f"{t},{node},{run},MCC,{self.price(node, d, h)}" for node in nodes for d, h, t in slots)
            case "PRC_SPTIE_LMP":
                yield f"{_TIMES},NODE,TIE,MARKET_RUN_ID,LMP_TYPE,PRC"
                for node, tie in ((node, self.ties[node]) for node in nodes if node in self.ties):
                    yield from (f"{t},{node},{tie},{run},MCC,{self.price(node, d, h, tie)}" for d, h, t in slots)
            case "PRC_RTM_LAP":
                yield "INTERVAL_START_GMT,INTERVAL_END_GMT,OPR_DATE,INTERVAL_NUM,RESOURCE_NAME,DATA_ITEM,VALUE"
                for node in nodes:
                    for d, h, t in slots:
                        yield f"{t.rpartition(',')[0]},{node},LMP_CONG_PRC,{self.price(node, d, h, 'LAP')}"
            case "PRC_NOMOGRAM":
                yield f"{_TIMES},MARKET_RUN_ID,NOMOGRAM_ID,CONSTRAINT_CAUSE,PRC"
                binding = [(d, t) for d, h, t in slots if h == 18 and self.price("LINE_BR_1", d, 18) is not None]
                yield from (f"{t},{run},LINE_BR_1,Base Case,{abs(self.price('LINE_BR_1', d, 18))}" for d, t in binding)
            case "PRC_CNSTR":
                yield f"{_TIMES},MARKET_RUN_ID,TI_ID,TI_DIRECTION,CONSTRAINT_CAUSE,MW"
                yield from (f"{t},{run},NORTH_ITC,I,Base Case,-2.5" for _, h, t in slots if h == 19)
            case "TRNS_USAGE":
                yield f"{_TIMES},MARKET_RUN_ID,TI_ID,TI_DIRECTION,TI_CONSTRAINT_ID,XML_DATA_ITEM,MW"
                for item in ("OTC_MW,600", "TTC_MW,800"):
                    yield from (f"{t},{run},NORTH_ITC,I,NORTH_ITC,{item}" for _, _, t in slots)
            case "CRR_CLEARING":
                yield "MARKET_NAME,MARKET_TERM,TIME_OF_USE,START_DATE,END_DATE,APNODE_ID,APNODE_ID_PRICE"
                for first in {day.replace(day=1) for day, _, _ in slots}:
                    last = (first + timedelta(31)).replace(day=1) - timedelta(1)
                    term = f"AUC_MN_{first:%Y_M%m}_TC,Monthly,ON,{first}T00:00:00,{last}T23:59:59"
                    yield from (f"{term},{node},{100 * place}" for place, node in enumerate(nodes))
            case "ATL_PEAK_ON_OFF":
                yield f"{_TIMES},PEAK_FLAG"
                yield from (f"{t},{'ON' if 7 <= h <= 22 and d.weekday() < 6 else 'OFF'}" for d, h, t in slots)


class StandIn:
    """`script` holds actions for the next requests, each a function of the handler; None serves as usual."""

    def __init__(self):
        self.market = Market()
        self.script = []
        self.files = {}  # by report: served in place of made-up rows
        self.requests = []
        self.violations = []
        self.refuse = lambda request: None  # an error code of the test's own choosing
        self.is_stopping = threading.Event()
        self._last_call = float("-inf")

    def asked(self, report=None):
        return [request for request in self.requests if report in (None, request["queryname"])]

    def handle(self, handler):
        request = dict(parse_qsl(urlsplit(handler.path).query))
        self.requests.append(request)
        now = time.monotonic()
        is_too_soon, self._last_call = now - self._last_call < PAUSE, now
        if is_too_soon:
            self.violations.append("rate")
            handler.reply(THROTTLE_PAGE, 429)
        elif self.script and (action := self.script.pop(0)):
            action(handler)
        else:
            handler.reply(self.answer(request))

    def answer(self, request):
        report, run = request["queryname"], request.get("market_run_id", "")
        start, end = (
            datetime.strptime(request[name], "%Y%m%dT%H:%M-0000").replace(tzinfo=UTC)
            for name in ("startdatetime", "enddatetime")
        )
        nodes = request["node"].split(",") if "node" in request else None
        if code := self._broken_limit(request, start, end, nodes):
            self.violations.append((code, request))
        if code := code or self.refuse(request):
            return error_zip(code)
        content = self.files.get(report) or self.market.csv(report, run, start, end, nodes)
        if content is None:
            return error_zip(1000, "20190101_20190101_REPORT.xml")
        # Each reply is stamped a second after the one before, however fast the test runs.
        stamp = datetime(2026, 1, 1) + timedelta(seconds=len(self.requests))
        name = f"{start:%Y%m%d}_{end:%Y%m%d}_{report}_{run}_{stamp:%Y%m%d_%H_%M_%S}_v{request['version']}.csv"
        return content if content[:2] == b"PK" else zipped(name, content)

    def _broken_limit(self, request, start, end, nodes):
        report, run = request["queryname"], request.get("market_run_id")
        takes_nodes = report.endswith(("LMP", "LAP"))
        is_hourly = takes_nodes and not nodes and run != "DAM" and report != "PRC_RTM_LAP"
        is_one_day = report == "PRC_RTM_LAP" or (takes_nodes and not nodes)
        first, after = start.astimezone(PACIFIC), end.astimezone(PACIFIC)
        limits = {
            1001: report not in VERSIONS or request.get("resultformat") != "6",
            1020: request.get("version") != VERSIONS.get(report),
            1011: takes_nodes and ("node" in request) == ("grp_type" in request),
            1002: end <= start or (end - start > timedelta(hours=1) and (first.hour or after.hour)),
            1004: end - start > timedelta(31) or (is_one_day and (after.date() - first.date()).days > 1),
            1017: len(nodes or ()) > 10,
            1018: is_hourly and end - start > timedelta(hours=1),
        }
        return next((code for code, is_broken in limits.items() if is_broken), None)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with suppress(ConnectionError):
            self.server.handle(self)

    def reply(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(handle, tls=None):
    """Call `handle(handler)` for each GET to a new port on loopback, whose address is yielded. `tls` is a context."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.handle = handle
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def standing_in(monkeypatch):
    """Point `fetch`, in this process and those that it starts, at a new stand-in, with no proxy in between."""
    server = StandIn()
    with serving(server.handle) as address:
        server.url = f"{address}/oasisapi"
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            monkeypatch.delenv(name, raising=False)
            monkeypatch.delenv(name.upper(), raising=False)
        monkeypatch.delenv("NO_PROXY", raising=False)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("CAISO_SETTLE_OASIS_URL", server.url)
        monkeypatch.setenv("CAISO_SETTLE_OASIS_PAUSE", str(PAUSE * 1.1))
        try:
            yield server
        finally:
            server.is_stopping.set()
