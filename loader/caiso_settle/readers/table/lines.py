"""Cut UTF-8 text into chunks of whole lines, and refuse a line that is damaged or too long."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from caiso_settle.readers import limits
from caiso_settle.readers.problems import refusal

_END_OF_FILE = b"\x1a"  # what the Windows command `copy a+b` appends


def line_chunks(name: str, pieces: Iterator[bytes]) -> Iterator[tuple[int, int, bytes]]:
    """Yield (first line's number, count of lines, text). Each line of the text ends in LF."""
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
            yield line, count, text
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
