"""Turn a text file's bytes into UTF-8. chardet says which encoding they are in."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, islice

from caiso_settle.readers import limits
from caiso_settle.readers.problems import InputError, refusal, shown

_WINDOWS = "cp1252"
# A few accented letters cannot tell one code page from another, so only one is a candidate.
_CANDIDATES = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", _WINDOWS)
_PLAIN_LINES = re.compile(rb"[\x01-\x7f]+\n")


def as_utf8(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Plain ASCII shows no encoding and needs none, so chardet is asked once, from the line where it ends."""
    for piece in pieces:
        if piece.isascii() and b"\0" not in piece:
            yield piece
            continue
        plain = found[0] if (found := _PLAIN_LINES.match(piece)) else b""
        sample = [piece[len(plain) :], *islice(pieces, 1)]  # a piece may end inside a character
        rest = _decoded(name, chain(sample, pieces), _encoding(b"".join(sample)))
        yield plain + next(rest, b"")
        yield from rest


def _encoding(sample: bytes) -> str:
    """What chardet takes for binary is passed on, to be refused at the line that is damaged."""
    import chardet  # slow to import, and most files are plain ASCII

    found = chardet.detect(sample, max_bytes=len(sample), include_encodings=_CANDIDATES, compat_names=False)
    return found["encoding"] or _WINDOWS


def _decoded(name: str, pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    if encoding == _WINDOWS:  # a byte that it lacks refuses the file only in a cell that is read
        texts = codecs.iterdecode(_unmixed(name, pieces), encoding, "replace")
    else:
        texts = codecs.iterdecode(pieces, encoding)
    try:
        for text in texts:
            yield text.replace("\ufeff", "").encode()  # joined files each bring a byte-order mark
    except UnicodeDecodeError as error:
        near = error.object[max(error.start - 20, 0) : error.end + 20].decode(error.encoding, "replace")
        cause = f"starts as {encoding.removesuffix('-sig').upper()} text but is damaged, cut short or mixes encodings"
        raise _refusal(name, cause, near) from error


def _unmixed(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Refuse a line of UTF-8, which Windows-1252 would read as other letters without an error."""
    last = b""
    for piece in pieces:
        for line in (last[-limits.LINE_BYTES :] + piece).splitlines(keepends=True):
            text, last = line.decode(errors="replace"), line
            if not text.isascii() and ("\ufffd" not in text or text.startswith("\ufeff")):
                raise _refusal(name, "mixes UTF-8 with another encoding, or is damaged", text.strip("\ufeff\r\n"))
        yield piece


def _refusal(name: str, cause: str, near: str) -> InputError:
    return refusal(name, f"the file {cause}, near {shown(near)}; save it again, all in UTF-8")
