"""The `--map` file, which renames a layout's columns, determinants and values to ours."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from caiso_settle.errors import UserError

_SECTIONS = ("columns", "determinants", "values", "constants", "format")
_FORMATS = {"dates": ("month-first", "day-first"), "decimal": (".", ",")}


def squash(name: str) -> str:
    """Reduce a name to its letters and digits, so that `Trade Date` meets `trade_date`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name)).casefold()


@dataclass(frozen=True)
class FileMap:
    """A parsed map. Column and determinant names are squashed, and values are case-folded."""

    columns: Mapping[str, str] = field(default_factory=dict)  # theirs to ours; '' ignores one
    determinants: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by our column
    constants: Mapping[str, str] = field(default_factory=dict)  # for columns that a file lacks
    dates: str | None = None
    decimal: str | None = None


def load_map(path: str | Path) -> FileMap:
    """Read a map file. Raises UserError if it is not one."""
    try:
        document = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UserError(f"{path}: the map cannot be read: {error.strerror}") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{path}: the map is not valid TOML: {error}") from error

    def table(name: str, content: object) -> dict[str, object]:
        if not isinstance(content, dict):
            raise UserError(f"{path}: {name} must be a section, written [{name}]")
        return content

    def pairs(name: str, content: object) -> dict[str, str]:
        for key, value in table(name, content).items():
            if not isinstance(value, str) and type(value) is not int:
                raise UserError(f"{path}: in [{name}], the value of {key} must be in quotes")
        return {key: str(value) for key, value in table(name, content).items()}

    def section(name: str) -> dict[str, str]:
        return pairs(name, document.get(name, {}))

    for name in document:
        if name not in _SECTIONS:
            raise UserError(f"{path}: a map has no [{name}]; it may have {', '.join(_SECTIONS)}")
    formats = section("format")
    for key, value in formats.items():
        if value not in _FORMATS.get(key, ()):
            choices = "; ".join(f"{k} = {' or '.join(map(repr, v))}" for k, v in _FORMATS.items())
            raise UserError(f"{path}: [format] cannot have {key} = {value!r}; it takes {choices}")
    return FileMap(
        columns={squash(theirs): ours for theirs, ours in section("columns").items()},
        determinants={squash(theirs): ours for theirs, ours in section("determinants").items()},
        values={
            squash(column): {
                theirs.strip().casefold(): ours for theirs, ours in pairs(f"values.{column}", content).items()
            }
            for column, content in table("values", document.get("values", {})).items()
        },
        constants=section("constants"),
        dates=formats.get("dates"),
        decimal=formats.get("decimal"),
    )


def starter_map(header: Sequence[str], guesses: Mapping[str, str]) -> str:
    """Write a map for the user to finish: a line for each of the file's columns."""
    lines = ["[columns]"]
    for name in dict.fromkeys(filter(squash, header)):
        theirs = json.dumps(name, ensure_ascii=False)
        lines.append(f'{theirs} = "{guesses[name]}"' if name in guesses else f'# {theirs} = ""')
    lines += ["", "[determinants]", '# "THEIR_NAME" = "BADailyCRRNotionalValue"']
    lines += ["", "[values.hedge_type]", '# "O" = "OPT"']
    return "\n".join(lines)
