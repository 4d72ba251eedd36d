"""Turn a text file's bytes into UTF-8. chardet says which encoding they are in."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, islice

from caiso_settle.readers.problems import refusal, shown

# A few accented letters cannot tell one code page from another, so only one is a candidate.
_CANDIDATES = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_PLAIN_LINES = re.compile(rb"[\x01-\x7f]+\n")


def as_utf8(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Plain ASCII shows no encoding and needs none, so chardet is asked once, from the line where it ends."""
    for piece in pieces:
        if piece.isascii() and b"\0" not in piece:
            yield piece
            continue
        plain = found[0] if (found := _PLAIN_LINES.match(piece)) else b""
        start = b"".join([piece[len(plain) :], *islice(pieces, 1)])  # a piece may end inside a character
        rest = _decoded(name, start, pieces)
        yield plain + next(rest, b"")
        yield from rest


def _decoded(name: str, start: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    import chardet  # slow to import, and most files are plain ASCII

    found = chardet.detect(start, max_bytes=len(start), include_encodings=_CANDIDATES, compat_names=False)
    if not (encoding := found["encoding"]):
        raise refusal(name, "the file is damaged, or is not text in UTF-8, UTF-16 or Windows-1252")
    errors = "replace" if encoding == "cp1252" else "strict"  # a byte that it lacks matters only in a cell that is read
    try:
        for text in codecs.iterdecode(chain([start], rest), encoding, errors):
            yield text.replace("\ufeff", "").encode()  # joined files each bring a byte-order mark
    except UnicodeDecodeError as error:
        near = shown(error.object[max(error.start - 20, 0) : error.end + 20].decode(encoding, "replace"))
        cause = f"starts as {encoding.removesuffix('-sig').upper()} text but is damaged, cut short or mixes encodings"
        raise refusal(name, f"the file {cause}, near {near}; save it again, all in UTF-8") from error
