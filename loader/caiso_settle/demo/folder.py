"""The demo's folder. It replaces only files that it wrote itself, and that nobody has changed since."""

import hashlib
import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from caiso_settle.common.errors import UserError
from caiso_settle.common.files import written_whole

DEFAULT_NAME = "caiso-demo"
_LEDGER = ".written-by-demo"  # the hash of each file written


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    @classmethod
    def choose(cls, wanted: Path | None, names: Iterable[str]) -> "Folder":
        """The folder asked for, or else the first of caiso-demo, caiso-demo-2, ... with nothing in the way."""
        names = list(names)
        if wanted is None:
            folders = (cls(Path(DEFAULT_NAME + (f"-{n}" if n > 1 else ""))) for n in itertools.count(1))
            return next(folder for folder in folders if not folder._obstacles(names))
        if obstacles := cls(wanted)._obstacles(names):
            raise UserError(f"The demo would overwrite {obstacles[0]}, which is yours. Name another folder with --dir.")
        return cls(wanted)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(file) as partial:
            yield partial
            if (digest := _digest(partial)) not in self._written():
                with (self.path / _LEDGER).open("a", encoding="ascii") as ledger:
                    ledger.write(f"{digest}\n")

    def write(self, name: str, text: str) -> Path:
        with self.writing(name) as file:
            file.write_bytes(text.encode())
        return self.path / name

    def _written(self) -> list[str]:
        ledger = self.path / _LEDGER
        return ledger.read_text(encoding="ascii", errors="replace").split() if ledger.is_file() else []

    def _obstacles(self, names: list[str]) -> list[Path]:
        files = [self.path / name for name in names]
        folders = {self.path, *(file.parent for file in files)}
        written = self._written()
        return [folder for folder in folders if folder.exists() and not folder.is_dir()] + [
            file
            for file in files
            if file.is_symlink() or (file.exists() and not (file.is_file() and _digest(file) in written))
        ]


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
