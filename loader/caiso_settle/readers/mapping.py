"""A map: the TOML file that renames a layout's columns, determinants, attributes and values to ours."""

import hashlib
import json
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from caiso_settle.common.errors import UserError

LABEL, PUBLISHED = "statement_label", "published_date"
ANY = "*"  # in place of a determinant's name: every one that has no line of its own

_SECTIONS = ("columns", "determinants", "attributes", "values", "constants", "format", "xml")
_FORMATS = {"dates": ("month-first", "day-first"), "decimal": (".", ","), "intervals": ("day", "hour")}
_XML_PARTS = ("determinant", "attribute", "data", "position", "name", "value")


def squash(name: str) -> str:
    """Reduce a name to its letters and digits, so that `Trade Date` meets `trade_date`. `$/MW` does not meet `MW`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).replace("$/", "usdper")).casefold()


@dataclass(frozen=True)
class FileMap:
    """A parsed map. Column, determinant and attribute names are squashed, and values are case-folded."""

    columns: Mapping[str, str] = field(default_factory=dict)  # theirs to ours; '' ignores one
    determinants: Mapping[str, str] = field(default_factory=dict)  # the same
    attributes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by determinant: a position to our key
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by our column
    constants: Mapping[str, str] = field(default_factory=dict)  # for columns that a file lacks
    xml: Mapping[str, str] = field(default_factory=dict)  # a part of a statement, and its name in the file
    dates: str | None = None
    decimal: str | None = None
    intervals: str | None = None  # whether they are numbered through the day or the hour
    label: str | None = None  # of the statement
    published: date | None = None

    @cached_property
    def digest(self) -> str:
        """Changes with what the map says, but not with its comments or order. '' if it says nothing."""
        said = {name: value for name, value in asdict(self).items() if value}
        return hashlib.sha256(json.dumps(said, sort_keys=True, default=str).encode()).hexdigest() if said else ""

    def under(self, nearer: "FileMap") -> "FileMap":
        """Both maps together. Where both have a line for one thing, the nearer map's holds."""

        def joined(far: Any, near: Any) -> Any:
            if isinstance(far, dict) and isinstance(near, dict):
                return far | {key: joined(far.get(key), value) for key, value in near.items()}
            return far if near is None else near

        both = {each.name: joined(getattr(self, each.name), getattr(nearer, each.name)) for each in fields(self)}
        if nearer.label:  # another statement's date is not this one's
            both["published"] = nearer.published or (self.published if self.label in (None, nearer.label) else None)
        return FileMap(**both)


def load_map(path: str | Path) -> FileMap:
    """Read a map file. Raises UserError if it is not one."""
    try:
        return parse_map(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise UserError(f"{path}: the map cannot be read: {error.strerror}") from error


def parse_map(content: bytes, path: str) -> FileMap:
    try:
        document = tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{path}: the map is not valid TOML: {error}") from error

    def table(name: str, content: object) -> dict[str, object]:
        if not isinstance(content, dict):
            raise UserError(f"{path}: {name} must be a section, written [{name}]")
        return content

    def pairs(name: str, content: object) -> dict[str, str]:
        for key, value in table(name, content).items():
            if type(value) not in (str, int, date):
                raise UserError(f"{path}: in [{name}], the value of {key} must be in quotes")
        return {key: str(value) for key, value in table(name, content).items()}

    def section(name: str) -> dict[str, str]:
        return pairs(name, document.get(name, {}))

    def subsections(name: str) -> dict[str, dict[str, str]]:
        return {key: pairs(f"{name}.{key}", inner) for key, inner in table(name, document.get(name, {})).items()}

    for name in document:
        if name not in _SECTIONS:
            about_statement = re.search("statement|label|publi", name.lower())
            hint = f". A statement's {LABEL} and {PUBLISHED} go under [constants]" if about_statement else ""
            raise UserError(f"{path}: a map has no [{name}]; it may have {', '.join(_SECTIONS)}{hint}")
    formats = section("format")
    for key, value in formats.items():
        if value not in _FORMATS.get(key, ()):
            choices = "; ".join(f"{k} = {' or '.join(map(repr, v))}" for k, v in _FORMATS.items())
            raise UserError(f"{path}: [format] cannot have {key} = {value!r}; it takes {choices}")
    for key in section("xml").keys() - _XML_PARTS:
        raise UserError(
            f"{path}: [xml] cannot have {key}; it takes {', '.join(_XML_PARTS)}. [columns] renames the rest"
        )
    constants = section("constants")
    statement = {squash(key): constants.pop(key).strip() for key in list(constants) if _is_of_statement(key)}
    return FileMap(
        columns=_squashed(section("columns")),
        determinants=_squashed(section("determinants")),
        attributes=_squashed({name: _squashed(keys) for name, keys in subsections("attributes").items()}),
        values={
            squash(column): {theirs.strip().casefold(): ours for theirs, ours in renamed.items()}
            for column, renamed in subsections("values").items()
        },
        constants=constants,
        xml=section("xml"),
        dates=formats.get("dates"),
        decimal=formats.get("decimal"),
        intervals=formats.get("intervals"),
        label=statement.get(squash(LABEL)) or None,
        published=_date(statement.get(squash(PUBLISHED)), path),
    )


def _squashed(lines: Mapping[str, Any]) -> dict[str, Any]:
    return {name if name == ANY else squash(name): value for name, value in lines.items()}


def _is_of_statement(column: str) -> bool:
    return squash(column) in (squash(LABEL), squash(PUBLISHED))


def _date(text: str | None, path: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError as error:
        raise UserError(f"{path}: {PUBLISHED} must be a date, such as 2019-04-05") from error


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def determinant_lines(suggestions: Mapping[str, str], most: int | None = None) -> str:
    """List unknown names beside our likeliest. Each line is a comment, so that no guess is used unread."""
    lines = [f'# {quoted(theirs)} = "{ours}"' for theirs, ours in suggestions.items()][:most]
    if len(lines) < len(suggestions):
        lines.append(f"# {len(suggestions) - len(lines):,} more are listed once the file loads.")
    rest = f'# "{ANY}" = ""  # leaves out every other name that is not known'
    return "\n".join(["[determinants]", *lines, rest]) if lines else ""


def starter_map(header: Sequence[str], guesses: Mapping[str, str], is_for_crrs: bool) -> str:
    """Write a map for the user to finish: a line for each of the file's columns."""
    lines = ["[columns]"]
    for name in dict.fromkeys(filter(squash, header)):
        theirs = quoted(name)
        lines.append(f'{theirs} = "{guesses[name]}"' if name in guesses else f'# {theirs} = ""')
    if is_for_crrs:
        lines += ["", "[determinants]", '# "THEIR_NAME" = "BADailyCRRNotionalValue"']
        lines += ["", "[values.hedge_type]", '# "O" = "OPT"']
    return "\n".join(lines)
