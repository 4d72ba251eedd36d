"""The catalogue, the SQL files and the result tables describe the same columns."""

import logging
from collections import defaultdict

import pytest
import sqlglot
from sqlglot import exp
from sqlglot.optimizer.qualify import qualify

from support.commands import ROOT


@pytest.fixture(scope="module")
def columns(trial_connection):
    """The type of each column, by schema, relation and name."""
    schema = defaultdict(lambda: defaultdict(dict))
    for namespace, relation, name, kind in trial_connection.execute(
        "SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns "
        "WHERE table_schema NOT IN ('pg_catalog', 'information_schema', 'storage') ORDER BY ordinal_position"
    ):
        schema[namespace][relation][name] = kind
    return schema


@pytest.fixture(scope="module")
def steps(trial_connection):
    return dict(trial_connection.execute("SELECT name, target FROM catalog.step"))


@pytest.fixture(scope="module")
def selected(columns, steps):
    """The columns that each step's view selects, read from the text of sql/."""
    logging.getLogger("sqlglot").setLevel(logging.ERROR)  # it warns of each CALL, which it does not parse
    untyped = {
        namespace: {name: dict.fromkeys(relation, "unknown") for name, relation in relations.items()}
        for namespace, relations in columns.items()
    }
    schema = sqlglot.schema.MappingSchema(untyped, dialect="postgres")
    views = {}
    for folder in {name.split(".")[0] for name in steps}:
        for path in (ROOT / "sql" / folder).glob("*.sql"):
            for statement in sqlglot.parse(path.read_text(), dialect="postgres"):
                if isinstance(statement, exp.Create) and (name := statement.this.sql(comments=False)) in steps:
                    query = qualify(statement.expression, schema=schema, dialect="postgres")
                    views[name] = query.named_selects
    return views


def of_table(columns, target):
    namespace, name = target.split(".")
    return columns[namespace][name]


def test_each_step_selects_just_the_columns_of_its_table(columns, steps, selected):
    assert {name: sorted(names) for name, names in selected.items()} == {
        name: sorted(of_table(columns, target)) for name, target in steps.items()
    }


def test_each_catalogued_column_is_selected_by_its_step(trial_connection, selected):
    catalogued = trial_connection.execute(
        "SELECT s.name, d.keys || d.column_name FROM catalog.determinant AS d "
        "LEFT JOIN catalog.step AS s ON s.target = d.relation WHERE d.origin = 'computed'"
    ).fetchall()

    assert len(catalogued) > 100
    assert [(step, names) for step, names in catalogued if not set(names) <= set(selected[step])] == []


def test_each_input_value_is_catalogued(trial_connection):
    stored = trial_connection.execute(
        "SELECT 'input.' || name, unnest(value_columns) FROM catalog.input_table WHERE 'determinant' <> ALL(keys)"
    )
    catalogued = trial_connection.execute(
        "SELECT relation, column_name FROM catalog.determinant WHERE origin = 'input'"
    )

    assert set(stored) == set(catalogued)


def test_no_column_is_a_float(columns):
    assert not [
        (namespace, relation, name)
        for namespace, relations in columns.items()
        for relation, kinds in relations.items()
        for name, kind in kinds.items()
        if kind in ("real", "double precision", "money")
    ]
