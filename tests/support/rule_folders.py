"""The product's SQL with files added, edited or deleted, as someone who extends it would have it."""

import re
import shutil
from dataclasses import replace

from caiso_settle.schema.sources import read_sources
from support.commands import ROOT


def sources_with(folder, files):
    """`files` maps paths under sql/ to their text. Each must be new, so that nothing else is edited."""
    for name in ("migrations", "sql"):
        shutil.copytree(ROOT / name, folder / name)
    for path, text in files.items():
        (folder / "sql" / path).parent.mkdir(parents=True, exist_ok=True)
        with (folder / "sql" / path).open("x", encoding="utf-8") as file:
            file.write(text)
    return read_sources(folder)


def edited(sources, *edits):
    """Each edit is a path under sql/, a text that is in that file, and what takes its place."""
    code = dict(sources.code)
    for path, old, new in edits:
        assert old in code[path]
        code[path] = code[path].replace(old, new)
    return replace(sources, code=code)


def shown_in_the_manual(heading):
    """The blocks of code under a heading of docs/extending.md."""
    section = (ROOT / "docs" / "extending.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^```\w+\n(.*?)^```", section, re.MULTILINE | re.DOTALL)
