"""A backup file: what it holds, and the SQL that restores any part of it."""

import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from caiso_settle.common.errors import UserError
from caiso_settle.server.client import Client

_MAGIC = b"PGDMP"
# The oldest pg_restore for each minor version of the archive format. Later ones need 17 or more.
_OLDEST_READER = {14: 15, 15: 16}
_ENTRY = re.compile(r"^(\d+); \d+ \d+ ((?:[A-Z]+ )+)(\S+) (\S+).*\n(?:;\tdepends on:([ \d]*))?", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    """One object, or one table's rows. A schema counts as being in itself."""

    number: int
    kind: str
    schema: str
    needs: list[int]


def oldest_reader(file: Path) -> int:
    with file.open("rb") as opened:
        header = opened.read(len(_MAGIC) + 2)
    if header[:-2] != _MAGIC:
        raise UserError(f"{file} is not a backup made by `db backup`.")
    return _OLDEST_READER.get(header[-1], 17)


@dataclass(frozen=True)
class Archive:
    file: Path
    client: Client

    @cached_property
    def entries(self) -> list[Entry]:
        """In the order of restoring."""
        listing = self.client.output("pg_restore", "--list", "--verbose", self.file)
        return [
            Entry(int(number), kind.strip(), name if kind == "SCHEMA " else schema, [*map(int, needs.split())])
            for number, kind, schema, name, needs in _ENTRY.findall(listing)
        ]

    def script(self, entries: Sequence[Entry], *options: str) -> Iterator[bytes]:
        with tempfile.TemporaryDirectory() as folder:
            chosen = Path(folder) / "list"
            chosen.write_text("".join(f"{entry.number};\n" for entry in entries))
            options += ("--no-owner", "--no-tablespaces", "--use-list", str(chosen), "--file=-")
            blocks = self.client.stream("pg_restore", *options, self.file)
            # pg_restore 17 opens with a setting that older servers refuse.
            yield next(blocks, b"").replace(b"\nSET transaction_timeout = 0;", b"", 1)
            yield from blocks

    def check_migrations(self, known_hashes: Collection[str]) -> None:
        """Refuse, before anything is replaced, a backup that this release could not open afterwards."""
        only_migrations = "--data-only", "--schema=meta", "--table=migration"
        rows = self.client.output("pg_restore", *only_migrations, "--file=-", self.file)
        if "COPY meta.migration" not in rows:
            raise UserError(f"{self.file} is not a backup made by `db backup`.")
        for name, sha256 in re.findall(r"^\d+\t(.+?)\t(\w+)", rows, re.MULTILINE):
            if sha256 not in known_hashes:
                lack = f"{self.file} has migration {name}, which this caiso-settle lacks"
                raise UserError(f"{lack}. Upgrade caiso-settle.")

    def grants(self, roles: Collection[str]) -> tuple[list[str], list[str]]:
        """The GRANT and REVOKE statements for these roles, and the other roles that it names."""
        entries = [entry for entry in self.entries if entry.kind in ("ACL", "DEFAULT ACL")]
        grants, missing = [], set()
        pattern = r"^((?:GRANT|REVOKE|ALTER DEFAULT) .* (?:TO|FROM) (.+?)(?: WITH GRANT OPTION)?);$"
        for statement, role in re.findall(pattern, b"".join(self.script(entries)).decode(), re.MULTILINE):
            if role != "PUBLIC" and role not in roles:
                missing.add(role)
            else:
                # Whoever restores is the owner now.
                grants.append(re.sub(r'^(ALTER DEFAULT PRIVILEGES) FOR ROLE ("[^"]+"|\S+)', r"\1", statement))
        return grants, sorted(missing)
