"""The data dictionary, as Markdown, from the catalogue and the comments on schema `settlement`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from caiso_settle.server import Connection

_PREFACE = """\
# Data dictionary

Every view in schema `settlement`, and every determinant. `caiso-settle dictionary > docs/dictionary.md` writes this
page from the catalogue and from the comments that a BI tool shows. Most work needs only the views under
[Start here](#start-here). A view's *keys* are those of the [common columns](#common-columns) that it has.
"""
_VIEWS = """
    SELECT
        CASE WHEN v.is_start THEN 'Start here' ELSE coalesce(s.title, 'Other views of statements, runs and checks') END,
        relname::text, obj_description(c.oid, 'pg_class'), array_agg(attname::text ORDER BY attnum),
        array_agg(col_description(c.oid, attnum) ORDER BY attnum)
    FROM catalog.public_view AS v
    INNER JOIN pg_class AS c ON v.name::regclass = c.oid
    INNER JOIN pg_attribute ON attrelid = c.oid
    LEFT JOIN catalog.section AS s ON v.section = s.schema_name
    GROUP BY v.is_start, s.place, s.title, c.oid, relname
    ORDER BY v.is_start DESC, s.place NULLS FIRST, s.title, relname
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
    parts = [_PREFACE]
    for title, views in groupby(connection.execute(_VIEWS), lambda row: row[0]):
        parts.append(f"## {title}\n")
        seen: dict[tuple[str, str], str] = {}
        for _, view, description, columns, comments in views:
            described = list(zip(columns, comments, strict=True))
            parts += _view(view, description.removeprefix("Start here. "), described, common, seen)

    parts += ["## Common columns\n", _table(["Column", "Subscript", "Meaning"], attributes)]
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
