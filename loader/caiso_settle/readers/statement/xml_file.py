"""Stream a statement's XML as a long determinant file: each Data element is a row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from caiso_settle.readers.mapping import FileMap, squash
from caiso_settle.readers.problems import refusal, shown
from caiso_settle.readers.statement.columns import ATTRIBUTES, HEADER_DATE, MOST_ATTRIBUTES, NAME, name_of
from caiso_settle.readers.statement.spool import Spool
from caiso_settle.readers.table.layout import Layout
from caiso_settle.readers.table.sheet import Cells, Heading, Log, gathered
from caiso_settle.readers.xml_stream import XmlStream

Fields = dict[str, str]  # by our column, or by the file's name for one that is not ours
Row = tuple[int, Fields]

# What [xml] in a map can change: three elements, and the three parts of an attribute.
_USUAL = {
    "determinant": "BillDeterminant",
    "attribute": "Attribute",
    "data": "Data",
    "position": "seq",
    "name": "name",
    "value": "value",
}
_OF_A_ROW = (NAME, "value", "trade_hour", "trade_interval")  # a header's `name` is not a determinant's
_BLOCK_ROWS = 20_000
_MOST_NAMES = 200
_MOST_HELD = 500_000  # values of one determinant element, which wait for its end


class StatementSheet:
    """A row has the cells of its element, and of every element around it.

    A name may first appear in the file's last element, so the rows wait on disk until all the columns are known.
    """

    def __init__(self, name: str, pieces: Iterator[bytes], layout: Layout, file_map: FileMap) -> None:
        self.name = name
        self._parser = parser = _Parser(name, layout, file_map)
        self._spool: Spool[list[Row]] = Spool()
        self._places: list[int] = []
        for _ in parser.parse(pieces):
            if len(parser.ready) >= _BLOCK_ROWS:
                self._places.append(self._spool.put(parser.ready))
                parser.ready = []
        self._places.append(self._spool.put(parser.ready))
        if not parser.used:
            raise refusal(name, parser.why_empty())
        self._columns = [column for column in parser.spellings if column in parser.used]

    def headings(self) -> Iterator[Heading]:
        yield Heading(self._parser.first_line, [self._parser.spellings[column] for column in self._columns])

    def body(self, heading: Heading, wanted: Sequence[int], log: Log) -> Iterator[Cells]:
        parser = self._parser
        if unused := [spelled for column, spelled in parser.spellings.items() if column not in parser.used]:
            log.note(f"not read, as they belong to no value: {', '.join(unused)}")
        if parser.empty:
            log.warn(f"determinants with no value: {len(parser.empty):,}, the first on line {parser.empty[0]}")
        columns = [self._columns[place] for place in wanted]
        for rows in map(self._spool.get, self._places):
            cells = [(line, [fields.get(column, "") for column in columns]) for line, fields in rows]
            yield gathered(cells, range(len(columns)))


@dataclass(slots=True)
class _Element:
    line: int
    tag: str
    role: str  # determinant, attribute, data, or ''
    fields: Fields = field(default_factory=dict)  # an attribute's are under the file's names
    rows: list[Row] = field(default_factory=list)
    is_bare: bool = True  # it has no child and no XML attribute
    has_given_rows: bool = False  # it stands around a determinant that has been handed on


class _Parser(XmlStream):
    def __init__(self, name: str, layout: Layout, file_map: FileMap) -> None:
        super().__init__(name)
        self.ready: list[Row] = []
        self.spellings: dict[str, str] = {}  # each column's heading
        self.used: set[str] = set()  # the columns that some row has
        self.empty: list[int] = []  # the lines of determinants with no value
        self.first_line = 0
        self._names = _USUAL | dict(file_map.xml)
        self._roles = {squash(self._names[role]): role for role in ("determinant", "attribute", "data")}
        self._layout, self._renamed = layout, file_map.columns
        self._open = [_Element(0, "", "")]
        self._inside = False  # a determinant
        self._held = 0
        self._tags: dict[str, str] = {}  # with their roles
        self._column = cache(self._find_column)

    def why_empty(self) -> str:
        lacking = "data" if self.empty else "determinant"
        lines = "".join(f'{part} = "{name}"\n' for part, name in self._names.items())
        return (
            f"this XML is not an OASIS report, nor a statement: it has no {self._names[lacking]} element. "
            f"Its elements are {', '.join(map(shown, list(self._tags)[:20]))}.\n"
            f"If it is a statement, correct these names, save the map, and give it to --map:\n\n[xml]\n{lines}"
        )

    def start(self, tag: str, attributes: dict[str, str], text_before: str) -> None:
        if tag not in self._tags:
            self._count_name(self._tags)
            self._tags[tag] = self._roles.get(squash(tag), "")
        role, parent = self._tags[tag], self._open[-1]
        if role == "determinant" and self._inside:
            raise self.refusal(f"one {tag} stands inside another")
        self._inside |= role == "determinant"
        if text_before:
            self._put(parent, parent.tag, f"{parent.tag}.text", text_before)
        parent.is_bare = False
        element = _Element(self.line, tag, role if self._inside else "", is_bare=not attributes)
        self._open.append(element)
        for name, text in attributes.items():
            if not name.startswith(("xmlns", "xsi:")):
                self._put(element, tag, name.rpartition(":")[2], text)

    def end(self, tag: str, text: str) -> None:
        element = self._open.pop()
        parent = self._open[-1]
        if element.role == "attribute":
            self._end_attribute(element, parent, text)
            return
        if element.role and text:
            self._add(element, "value", text, "value")
        elif not element.role and (text or element.is_bare):
            self._put(parent, parent.tag, tag, text)
        if element.role == "data" or (element.role and "value" in element.fields and not element.rows):
            self._held += 1
            if self._held > _MOST_HELD:
                raise self.refusal(f"one determinant element holds more than the limit of {_MOST_HELD:,} values")
            element.rows.append((element.line, element.fields))
        else:
            self._hand_down(element, element.rows)
        if element.role == "determinant":
            self._end_determinant(element)
        elif element.rows:
            parent.rows += element.rows
        elif not element.has_given_rows:  # a header, or a list of attributes
            for column, cell in element.fields.items():
                self._add(parent, column, cell, column)

    def _end_attribute(self, element: _Element, parent: _Element, text: str) -> None:
        if element.rows:
            raise self.refusal(f"{self._names['data']} stands inside {element.tag}")
        parts = {squash(name): cell for name, cell in element.fields.items()}
        own = [squash(self._names[part]) for part in ("position", "name", "value")]
        position, title, value = map(parts.get, own)
        others = {name: cell for name, cell in element.fields.items() if squash(name) not in own}
        if (value is None and not text and others) or (value and text):
            raise self.refusal(
                f"{element.tag} has no single {self._names['value']}. It has {', '.join(map(shown, element.fields))}; "
                'say which is its value under [xml] in a map, as value = "..."'
            )
        if position is None and not title:
            raise self.refusal(
                f"{element.tag} has no {self._names['position']} or {self._names['name']}; "
                'say what gives its position under [xml] in a map, as position = "..."'
            )
        if position is None:
            taken = {column for each in self._open for column in each.fields}
            position = str(max((ATTRIBUTES.get(column, 0) for column in taken), default=0) + 1)
        column = f"attribute_{position.strip().lstrip('0')}"
        if column not in ATTRIBUTES:
            raise self.refusal(f"the position of {element.tag} must be 1 to {MOST_ATTRIBUTES}, not {shown(position)}")
        self._add(parent, column, value or text, column)
        if title:
            self._add(parent, name_of(column), title, name_of(column))
        for name, cell in others.items():
            self._put(parent, element.tag, f"{element.tag}.{name}", cell)

    def _end_determinant(self, element: _Element) -> None:
        self._inside, self._held = False, 0
        if not element.rows:
            self.empty.append(element.line)
            return
        self.first_line = self.first_line or element.line
        for column in ("attribute_1", name_of("attribute_1")):  # they mark the statement shape, even if empty
            self._add(element, column, "", column)
            self.used.add(column)
        for outer in reversed(self._open):
            outer.has_given_rows = True
            self._hand_down(outer, element.rows)
        for _, fields in element.rows:
            self.used.update(fields)
        self.ready += element.rows

    def _hand_down(self, outer: _Element, rows: list[Row]) -> None:
        for column, cell in outer.fields.items():
            for line, fields in rows:
                own = fields.get(column)
                if not own:
                    fields[column] = cell
                elif cell and own != cell and column != "ba_id" and self._is_ours(column):
                    cause = f"{self.spellings[column]} is {shown(own)} here, but {shown(cell)} in {outer.tag}"
                    raise refusal(self.name, cause, line)

    def _put(self, element: _Element, owner: str, name: str, text: str) -> None:
        """Keep an XML attribute, or the text of a child."""
        if element.role == "attribute":
            self._count_name(element.fields)
            element.fields[name] = text
            return
        column, spelled = self._column(owner, name, bool(element.role), self._inside)
        if column:
            self._add(element, column, text, spelled)

    def _add(self, element: _Element, column: str, text: str, spelled: str) -> None:
        if column not in self.spellings:
            self._count_name(self.spellings)
            self.spellings[column] = spelled
        known = element.fields.get(column)
        if text and known != text and (known or element.has_given_rows) and self._is_ours(column):
            fault = f"is given twice in {element.tag}" if known else "stands after the values that it describes"
            raise self.refusal(f"{self.spellings[column]} {fault}; [columns] in a map can leave a name out")
        element.fields[column] = known or text

    def _find_column(self, owner: str, name: str, is_of_row: bool, is_inside: bool) -> tuple[str, str]:
        """Give a name's column, or '' if the map leaves it out, and the heading that stands for it."""
        full = f"{owner}.{name}"
        if squash(full) in self._renamed or self._ours(full) or (self._ours(name) in _OF_A_ROW and not is_of_row):
            name = full
        if self._renamed.get(squash(name)) == "":
            return "", name
        if self._ours(name) == "trade_date" and not is_inside:
            return HEADER_DATE, HEADER_DATE
        return self._ours(name) or name, name

    def _ours(self, name: str) -> str:
        return self._layout.spellings.get(squash(self._renamed.get(squash(name), name)), (0, ""))[1]

    def _is_ours(self, column: str) -> bool:
        return self._layout.spellings.get(squash(column), (0, ""))[1] == column

    def _count_name(self, names: dict[str, str]) -> None:
        if len(names) >= _MOST_NAMES:
            raise self.refusal(f"the XML has more than the limit of {_MOST_NAMES} different names")
