"""Each layer of sql/ uses only those below it. import-linter does the same for Python."""

import re

import pytest

from caiso_settle.schema.sources import read_sources

LAYERS = ["base", "inputs", "engine", "rules", "check", "desk", "public", "finish.sql"]
DEFINED = re.compile(r"^CREATE (?:OR REPLACE )?(?:VIEW|FUNCTION|PROCEDURE) (\w+\.\w+)", re.MULTILINE | re.IGNORECASE)
COMMENT_OR_TEXT = re.compile(r"--.*|'(?:[^']|'')*'")
IS_SQL = re.compile(r"\b(?:SELECT|FROM|JOIN|CALL|INTO)\b|^'\S+'$")


def names_in(body):
    """A comment or a message may speak of anything. SQL that is put together from text counts."""
    kept = COMMENT_OR_TEXT.sub(lambda found: found[0] if found[0][0] == "'" and IS_SQL.search(found[0]) else " ", body)
    return set(re.findall(r"\b\w+\.\w+", kept))


def breaches(code):
    """A table comes from a migration, so it goes with the lowest layer that has anything in its schema."""
    layers = {path: LAYERS.index(top) if (top := path.split("/")[0]) in LAYERS else 3 for path in code}
    owners = {name: layers[path] for path, body in code.items() for name in DEFINED.findall(body)}
    schemas = {"settlement": LAYERS.index("public")}
    for name, layer in sorted(owners.items(), key=lambda item: item[1]):
        schemas.setdefault(name.split(".")[0], layer)
    return sorted(
        f"{path} uses {name}"
        for path, body in code.items()
        for name in names_in(body)
        if max(owners.get(name, 0), schemas.get(name.split(".")[0], 0)) > layers[path]
    )


def test_no_layer_uses_one_above_it():
    assert breaches(read_sources().code) == []


def test_the_layers_are_applied_in_order_and_each_once():
    tops = [path.split("/")[0] for path in read_sources().code]
    tops = [top for top in tops if top in LAYERS]
    assert tops == sorted(tops, key=LAYERS.index)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("SELECT dispute.register(day);", "dispute.register"),
        ("SELECT * FROM daily.seen;", "daily.seen"),
        ("EXECUTE 'SELECT * FROM books.ledger';", "books.ledger"),
        ("CREATE VIEW settlement.mine AS SELECT 1;", "settlement.mine"),
    ],
)
def test_a_breach_is_found(text, name):
    assert breaches(read_sources().code | {"engine/new.sql": text}) == [f"engine/new.sql uses {name}"]
