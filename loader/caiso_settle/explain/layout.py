"""An outline as lines of text, or as rows."""

import itertools
from collections.abc import Iterator
from typing import Any

from caiso_settle.common.layout import WIDTH, wrap
from caiso_settle.explain.node import Node
from caiso_settle.explain.outline import Entry
from caiso_settle.explain.phrasing import shown

COLUMNS = [
    *["node_id", "parent_id", "depth", "kind", "name", "section", "keys", "value", "unit", "formula", "working"],
    *["note", "is_condition", "is_open", "row_count", "run_id", "file", "line"],
]
_UNWRITTEN_UNITS = ("factor", "flag", "count")
_UNBROKEN = "\N{NO-BREAK SPACE}"
_NARROWEST = 70  # characters, however deep the node


def as_rows(entries: list[Entry]) -> Iterator[list[Any]]:
    """A row of COLUMNS for each node, parents first."""
    numbers = itertools.count(1)

    def rows(entry: Entry, parent: int | None) -> Iterator[list[Any]]:
        node, number = entry.node, next(numbers)
        how = node.derivation if entry.is_open else None
        texts = [how.formula, how.working, how.note] if how else ["", "", ""]
        keys = ", ".join(f"{name}={text}" for name, text in node.keys.items())
        yield [
            *[number, parent, entry.depth, node.kind, node.name, node.section, keys, node.value, node.unit],
            *[*texts, node.is_condition, entry.is_open, node.count, node.run_id, node.file, node.line],
        ]
        for child in entry.entries:
            yield from rows(child, number)

    for entry in entries:
        yield from rows(entry, None)


def as_lines(entries: list[Entry], width: int = WIDTH) -> Iterator[str]:
    for entry in entries:
        yield from _lines(entry, {}, "", "", width)


def _lines(entry: Entry, known: dict[str, str], first: str, indent: str, width: int) -> Iterator[str]:
    node = entry.node
    amount = _whole(f"= {shown(node.value, node.unit)} {'' if node.unit in _UNWRITTEN_UNITS else node.unit}".rstrip())
    title, known = _described(node.name if node.value is None else f"{node.name} {amount}", node, known)
    texts = [title]
    while _passes_on(entry):
        texts.append(node.derivation.note)
        (entry,) = entry.entries
        above, node = node, entry.node
        is_news = (node.name, node.section) != (above.name, above.section) or not node.keys.items() <= known.items()
        if is_news and (node.is_listed or not _passes_on(entry)):
            text, known = _described(f"= {node.name}", node, known)
            texts.append(text)
    if entry.is_open:
        how = node.derivation
        texts.append(f"= {how.formula}" if how.formula not in ("", node.name) else "")
        texts += [f"= {how.working}" if how.working not in ("", how.formula, shown(node.value)) else "", how.note]
    if node.kind in ("input", "parameter", "calendar") and not entry.entries:
        texts.append(_whole(f"from {node.file}, line {node.line}") if node.file else node.description)
    texts = list(filter(None, texts))
    if not entry.is_open:
        texts[-1] += _whole(" (opened elsewhere)" if entry.is_repeat else " ...")

    under = indent + ("| " if entry.entries else "  ")
    for place, text in enumerate(texts):
        for line in wrap(text, under if place else first, under + "    ", max(width, len(indent) + _NARROWEST)):
            # Text from a file must not be able to move the cursor.
            yield "".join(character if character.isprintable() else " " for character in line)
    for child in entry.entries:
        yield from _lines(child, known, indent + "+ ", indent + ("  " if child is entry.entries[-1] else "| "), width)


def _passes_on(entry: Entry) -> bool:
    return entry.is_open and entry.node.derivation.is_pass_through


def _described(title: str, node: Node, known: dict[str, str]) -> tuple[str, dict[str, str]]:
    """Only the keys that the reader does not know yet are shown."""
    new = ", ".join(_whole(f"{name}={text}") for name, text in node.keys.items() if known.get(name) != text)
    parts = [title, new and f"({new})", node.section and _whole(f"[{node.section}]")]
    return "  ".join(filter(None, parts)), known | node.keys


def _whole(text: str) -> str:
    return text.replace(" ", _UNBROKEN)
