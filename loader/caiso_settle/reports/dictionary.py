"""The data dictionary, as Markdown, from the catalogue and the comments on schema `settlement`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from caiso_settle.server import Connection

_PREFACE = """\
# Data dictionary

Every view in schema `settlement`, and every determinant. `caiso-settle dictionary > docs/dictionary.md` writes this
page from the catalogue and from the comments that a BI tool shows. A view's *keys* are the common columns that it has.
"""
_SECTIONS = {
    "cc6700_": "CC 6700",
    "cc6750_": "CC 6750",
    "cc6788_": "CC 6788",
    "funding_": "Funding by constraint",
    "account_": "Auctions, the balancing account and the month close",
    "input_": "Inputs",
}
_VIEWS = """
    SELECT
        relname::text, obj_description(c.oid, 'pg_class'), array_agg(attname::text ORDER BY attnum),
        array_agg(col_description(c.oid, attnum) ORDER BY attnum)
    FROM pg_class AS c INNER JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = 'settlement'::regnamespace AND 'security_barrier=true' = ANY(reloptions) AND attnum > 0
    GROUP BY c.oid, relname
    ORDER BY relname
"""
_ATTRIBUTES = 'SELECT name, letter, description FROM catalog.attribute ORDER BY name COLLATE "C"'
_DETERMINANTS = """
    SELECT name, origin, unit, section, description, aliases FROM catalog.determinant
    ORDER BY name COLLATE "C", origin
"""
_FUNCTIONS = """
    SELECT proname || '(' || pg_get_function_identity_arguments(oid) || ')', obj_description(oid, 'pg_proc')
    FROM pg_proc WHERE pronamespace = 'settlement'::regnamespace ORDER BY proname
"""


def render(connection: Connection) -> str:
    attributes = connection.execute(_ATTRIBUTES).fetchall()
    common = {name: description for name, _, description in attributes}
    parts = [_PREFACE, "## Common columns\n", _table(["Column", "Subscript", "Meaning"], attributes)]

    views = connection.execute(_VIEWS).fetchall()
    for prefix, title in {"": "Statements, runs and checks", **_SECTIONS}.items():
        parts.append(f"## {title}\n")
        seen: dict[tuple[str, str], str] = {}
        for view, description, columns, comments in views:
            if next(filter(view.startswith, _SECTIONS), "") == prefix:
                parts += _view(view, description, list(zip(columns, comments, strict=True)), common, seen)

    parts += ["## Functions\n", _table(["Function", "Does"], connection.execute(_FUNCTIONS))]
    determinants = connection.execute(_DETERMINANTS).fetchall()
    shown = "\n".join(parts)
    others = [row[:5] for row in determinants if f"| {row[0]} ({row[2]}; {row[3]})" not in shown]
    parts += ["## Determinants with no column of their own\n"]
    parts += [_table(["Name", "Origin", "Unit", "Defined in", "Meaning"], others)]
    aliases = sorted({(alias, row[0]) for row in determinants for alias in row[5]})
    parts += ["## Statement aliases\n", _table(["Alias", "Determinant"], aliases)]
    return "\n".join(parts)


def _view(
    view: str,
    description: str,
    columns: list[tuple[str, str]],
    common: dict[str, str],
    seen: dict[tuple[str, str], str],
) -> Iterator[str]:
    """`seen` holds the view under which each column was described, so that none is described twice."""
    keys = [name for name, comment in columns if name in common and comment.startswith(common[name])]
    own = [column for column in columns if column[0] not in keys]
    yield f"### {view}\n\n{description}" + (f" Keys: {_names(keys)}.\n" if keys else "\n")
    if own and len({seen.get(column) for column in own}) == 1 and own[0] in seen:
        yield f"As in [{seen[own[0]]}](#{seen[own[0]]}): {_names(name for name, _ in own)}.\n"
    elif own:
        seen |= {column: view for column in own if column not in seen}
        yield _table(["Column", "Meaning"], own)


def _names(names: Iterable[str]) -> str:
    return f"`{', '.join(names)}`"


def _table(header: list[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
    for name, *cells in rows:
        lines.append(" | ".join([f"| `{name}`", *(re.sub(r"([|*<])", r"\\\1", cell) for cell in cells)]) + " |")
    return "\n".join(lines) + "\n"
