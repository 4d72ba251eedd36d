"""The product's SQL with more files in it, as someone who adds a charge code or a version would have it."""

import shutil

from caiso_settle.schema.sources import read_sources
from support.commands import ROOT


def sources_with(folder, files):
    """`files` maps paths under sql/ to their text. Each must be new, so that nothing else is edited."""
    for name in ("migrations", "sql"):
        shutil.copytree(ROOT / name, folder / name)
    for path, text in files.items():
        (folder / "sql" / path).parent.mkdir(exist_ok=True)
        with (folder / "sql" / path).open("x") as file:
            file.write(text)
    return read_sources(folder)
