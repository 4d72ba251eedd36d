"""Turn a text file's bytes, in any usual encoding, into whole lines of UTF-8."""

import codecs
from collections.abc import Iterator
from itertools import chain

import numpy as np

from caiso_settle.readers import limits
from caiso_settle.readers.problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_END_OF_FILE = b"\x1a"  # what the Windows command `copy a+b` appends


def narrowed(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Drop a byte-order mark, and convert UTF-16 or UTF-32 to UTF-8. Other bytes pass unchanged."""
    first = next(pieces, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    try:
        for text in codecs.iterdecode(chain([first], pieces), encoding):
            yield text.encode()
    except UnicodeError as error:
        raise refusal(name, f"the file starts as {encoding.upper()} text but is damaged or cut short") from error


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:200:2].count(0), start[1:200:2].count(0)
    half = len(start[:200]) // 4
    if half and min(even, odd) == 0 and max(even, odd) > half:
        return "utf-16-be" if even else "utf-16-le"
    return None


def line_chunks(name: str, pieces: Iterator[bytes]) -> Iterator[tuple[int, int, bytes]]:
    """Yield (first line's number, count of lines, text). The text is UTF-8, and each line ends in LF."""
    line, rest = 1, b""
    for piece in chain(filter(None, pieces), [None]):
        if piece is None:
            text, rest = rest.removesuffix(_END_OF_FILE), b""
            text += b"\n" if text else b""
        else:
            # A CR at the very end waits for the next piece, which may start with its LF.
            end = piece.rfind(b"\n") + 1 or piece.rfind(b"\r", 0, -1) + 1
            text, rest = (b"".join([rest, memoryview(piece)[:end]]), piece[end:]) if end else (b"", rest + piece)
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in text:
            cause = "holds a zero byte, so the file is damaged or is not text"
            raise refusal(name, cause, line + text.count(b"\n", 0, text.index(b"\0")))
        count = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))  # far quicker than bytes.count
        too_long = _long_line(text + rest if len(rest) > limits.LINE_BYTES else text)
        if too_long is not None:
            cause = f"is longer than the limit of {limits.LINE_BYTES // 2**20} MB for a line"
            raise refusal(name, cause, line + text.count(b"\n", 0, too_long))
        if text:
            yield line, count, _as_utf8(text)
            line += count


def _long_line(text: bytes) -> int | None:
    """Find where a line over the limit starts, leaping a limit's length at a time."""
    start = 0
    while len(text) - start > limits.LINE_BYTES:
        end = text.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            return start
        start = end + 1
    return None


def _as_utf8(text: bytes) -> bytes:
    """Read each line as UTF-8 if it is that, and otherwise as Windows-1252."""
    if text.isascii():
        return text
    return "\n".join(map(_decoded, text.split(b"\n"))).replace("\ufeff", "").encode()


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
