"""Parse XML a piece at a time, within the limits, and with no entities."""

from collections.abc import Iterator
from itertools import chain
from xml.parsers import expat

from caiso_settle.readers import limits
from caiso_settle.readers.problems import InputError, refusal

_FEED_BYTES = 2**18


class XmlStream:
    """A subclass hears of each element's start and end. Tags come without their prefix."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._depth = 0
        self._text = ""
        self._lines_above = 0
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._characters
        self._expat.StartDoctypeDeclHandler = self._doctype

    def start(self, tag: str, attributes: dict[str, str], text_before: str) -> None:
        raise NotImplementedError

    def end(self, tag: str, text: str) -> None:
        """`text` is what stands after the element's last child."""
        raise NotImplementedError

    @property
    def line(self) -> int:
        return self._expat.CurrentLineNumber + self._lines_above

    def refusal(self, cause: str) -> InputError:
        return refusal(self.name, cause, self.line)

    def parse(self, pieces: Iterator[bytes]) -> Iterator[None]:
        """Pause after each small part, so that the caller can take what it gave."""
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
                        raise self.refusal(f"an XML tag is longer than the limit of {limits.LINE_BYTES // 2**20} MB")
                    yield
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            raise self.refusal(f"the XML is damaged or cut short ({expat.ErrorString(error.code)})") from error
        yield

    def _doctype(self, *_: object) -> None:
        raise self.refusal("XML with a DOCTYPE is not read, as it can define entities; CAISO's files need none")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth == limits.XML_DEPTH:
            raise self.refusal(f"the XML is nested deeper than the limit of {limits.XML_DEPTH}")
        self._depth += 1
        text, self._text = self._text, ""
        self.start(tag.rpartition(":")[2], attributes, text.strip())

    def _characters(self, text: str) -> None:
        self._text += text
        if len(self._text) > limits.LINE_BYTES:
            raise self.refusal(f"an element's text is longer than the limit of {limits.FIELD_CHARACTERS} characters")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        text, self._text = self._text, ""
        self.end(tag.rpartition(":")[2], text.strip())
