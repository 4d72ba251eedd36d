"""What a reply means. OASIS sends its errors, and sometimes its throttle page, under status 200."""

import io
import re
import zipfile
from dataclasses import dataclass
from enum import Enum, auto

from caiso_settle.readers.sources import ZIP_STARTS

MOST_UNPACKED_BYTES = 4 * 2**30
_START_BYTES = 2**16

_ERROR = re.compile(rb"<(?:\w+:)?ERR_CODE>\s*(\d{1,9})\s*<")
_DESCRIPTION = re.compile(rb"<(?:\w+:)?ERR_DESC>([^<]*)<")
_THROTTLE = re.compile(rb"acceptable use|retry|try again|too many requests", re.IGNORECASE)


class Verdict(Enum):
    DATA = auto()
    NO_DATA = auto()
    THROTTLED = auto()
    BEING_BUILT = auto()
    FAULT = auto()  # worth asking again
    TOO_LARGE = auto()
    TOO_MANY_NODES = auto()
    TOO_MANY_HOURS = auto()
    TOO_EARLY = auto()
    REFUSED = auto()  # and so would the report's other requests be
    BARRED = auto()  # and so would any request be


_CODES = {
    1000: Verdict.NO_DATA,
    **dict.fromkeys((1003, 1004, 1008), Verdict.TOO_LARGE),
    **dict.fromkeys((1006, 1007, 1009, 1010, 1012, 1013), Verdict.FAULT),
    1014: Verdict.TOO_EARLY,
    1015: Verdict.BEING_BUILT,
    1017: Verdict.TOO_MANY_NODES,
    1018: Verdict.TOO_MANY_HOURS,
}


@dataclass(frozen=True)
class Reply:
    verdict: Verdict
    reason: str = ""
    body: bytes = b""


def judge(status: int, body: bytes) -> Reply:
    is_zip = body.startswith(ZIP_STARTS)
    if status == 429 or (status == 200 and not is_zip and not _error(body) and _THROTTLE.search(body[:_START_BYTES])):
        return Reply(Verdict.THROTTLED, "it says that requests are too frequent")
    if status != 200:
        return Reply(Verdict.FAULT if status >= 500 or status == 408 else Verdict.BARRED, f"HTTP status {status}")
    if not is_zip:
        return _error(body) or Reply(Verdict.FAULT, "the reply is not a zip" if body else "the reply is empty")
    try:
        return _judge_zip(body)
    except Exception:  # each way of packing has its own errors
        return Reply(Verdict.FAULT, "the reply is damaged or cut short")


def _judge_zip(body: bytes) -> Reply:
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
            return Reply(Verdict.TOO_LARGE, f"the reply unpacks to more than {MOST_UNPACKED_BYTES // 2**30} GB")
        if archive.testzip():
            raise zipfile.BadZipFile
        has_rows = False
        for member in members:
            with archive.open(member) as content:
                start = content.read(_START_BYTES).strip()
            if error := _error(start):
                return error
            has_rows |= _has_rows(start)
    return Reply(Verdict.DATA, body=body) if has_rows else Reply(Verdict.NO_DATA, "the reply has no rows")


def _has_rows(start: bytes) -> bool:
    if start.startswith(b"<"):
        return b"REPORT_DATA" in start or b"OASIS" not in start  # what is not a report at all is refused on loading
    return b"\n" in start.rstrip(b'", \r\n')


def _error(text: bytes) -> Reply | None:
    code, description = _ERROR.search(text[:_START_BYTES]), _DESCRIPTION.search(text[:_START_BYTES])
    if not code:
        return None
    # Only printable ASCII, on one line: this goes to a terminal.
    words = re.sub(rb"[^!-~]+", b" ", description[1] if description else b"").decode().strip(" .")[:200]
    return Reply(_CODES.get(int(code[1]), Verdict.REFUSED), f"error {int(code[1])}" + (f", {words}" if words else ""))
