"""The schema's source files: numbered migrations, and the views and functions of sql/."""

import hashlib
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from caiso_settle.common.errors import UserError
from caiso_settle.common.version import __version__

_PACKAGE = Path(__file__).resolve().parents[1]
_CODE_FILE = "code.sql"  # marks a folder as a charge code's
_RULE_ROOTS = ("rules/", "")  # release 0.2.0 had users put their codes and versions in sql/ itself
_DECLARATION = re.compile(rb"^CALL (?:catalog|books)\.", re.MULTILINE | re.IGNORECASE)


@dataclass(frozen=True)
class Migration:
    version: int
    name: str
    body: str

    @property
    def sha256(self) -> str:
        return _sha256(self.body)


@dataclass(frozen=True)
class Sources:
    """`code` maps each path under sql/ to its text, in the order of applying."""

    migrations: list[Migration]
    code: dict[str, str]
    package_version: str = __version__

    @cached_property
    def code_version(self) -> str:
        return _sha256("".join(f"{path}\0{body}\0" for path, body in self.code.items()))[:16]

    @property
    def migration_hashes(self) -> set[str]:
        return {migration.sha256 for migration in self.migrations}

    @property
    def schemas(self) -> list[str]:
        text = "\n".join([*(migration.body for migration in self.migrations), *self.code.values()])
        return ["meta", *dict.fromkeys(re.findall(r"^CREATE SCHEMA (?:IF NOT EXISTS )?(\w+)", text, re.MULTILINE))]

    def is_rule(self, path: str) -> bool:
        """Whether the file is in a charge code's folder."""
        name = path.removeprefix(_RULE_ROOTS[0]).partition("/")[0]
        return any(f"{root}{name}/{_CODE_FILE}" in self.code for root in _RULE_ROOTS)


def schema_root() -> Path:
    """The folder that holds migrations/ and sql/: inside an installed package, or the top of a checkout."""
    packaged = _PACKAGE / "_schema"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1]


def read_sources(root: Path | None = None) -> Sources:
    """The product's own are read once, since a command may open several connections."""
    return Sources(_read_migrations(root / "migrations"), _read_code(root / "sql")) if root else _own_sources()


@cache
def _own_sources() -> Sources:
    return read_sources(schema_root())


def _read_migrations(folder: Path) -> list[Migration]:
    migrations: dict[int, Migration] = {}
    for path in folder.glob("[!.]*.sql"):
        match = re.fullmatch(r"(\d+)_.+", path.stem)
        if not match:
            raise UserError(f"migrations/{path.name} is not named like 001_name.sql.")
        version = int(match[1])
        if version in migrations:
            raise UserError(f"migrations/{path.name} and migrations/{migrations[version].name} have the same number.")
        migrations[version] = Migration(version, path.name, _text(path))
    return [migrations[version] for version in sorted(migrations)]


def _read_code(folder: Path) -> dict[str, str]:
    lines = _text(folder / "manifest").splitlines()
    code: dict[str, str] = {}
    names = {path.parent.name for root in _RULE_ROOTS for path in folder.glob(f"{root}*/{_CODE_FILE}")}
    rule_folders = [root + name for root in _RULE_ROOTS for name in names]
    for line in filter(None, (line.partition("#")[0].strip() for line in lines)):
        patterns = [line.replace("{code}", name) for name in rule_folders] if "{code}" in line else [line]
        paths = [path.relative_to(folder) for pattern in patterns for path in folder.glob(pattern)]
        for name in sorted(path.as_posix() for path in paths):
            if name not in code and name.endswith(".sql"):
                code[name] = _text(folder / name)
    _refuse_strays(folder, code)
    return code


def _refuse_strays(folder: Path, code: dict[str, str]) -> None:
    """A rule that lies where nothing applies it would leave the earlier rule in force, in silence."""
    for path in sorted(folder.rglob("[!.]*.sql")):
        name = path.relative_to(folder).as_posix()
        if name not in code and _DECLARATION.search(path.read_bytes()):
            raise UserError(
                f"sql/{name} would never be applied. A charge code is a folder of sql/rules/ that has a {_CODE_FILE}, "
                "and a version is a folder inside that."
            )


def _text(file: Path) -> str:
    """Reading as text turns CRLF into LF, so a Windows checkout has the same hash."""
    try:
        return file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        raise UserError(f"{file} is not UTF-8 text. Save it as that.") from error


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
