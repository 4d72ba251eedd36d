"""The catalogue agrees with the views and tables, and a declaration that does not is refused."""

import re
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.schema.installer import install
from caiso_settle.schema.sources import read_sources
from caiso_settle.server.connection import open_connection


@pytest.fixture(scope="module")
def faultless(new_database):
    with new_database() as dsn, open_connection(dsn) as connection:
        yield connection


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


@pytest.mark.parametrize(
    ("path", "old", "new", "words"),
    [
        (
            "cc6788/resource_contract_interval.sql",
            "{used.contract_schedule_interval}",
            "{used.contract_schedules}",
            "cc6788.resource_contract_interval needs used.contract_schedules, which is neither",
        ),
        (
            "cc6750/inputs.sql",
            "met_by => '{reg_up_resource_hour,intertie_price_hour}'",
            "met_by => '{reg_up}'",
            "names reg_up, which",
        ),
        ("cc6750/statement.sql", "'BAHourlyDA", "'BAHourly", "which is not a computed determinant"),
        ("cc6750/statement.sql", "resource_id}", "resource}", "CC 6750 names resource, which is not an attribute"),
        ("cc6750/totals.sql", "'cc6750.line', 6750", "'cc6750.line', 6751", "CC 6751 has no version"),
        ("cc6750/totals.sql", "    'ba_hourly_da_congestion_reg_up_amount',", "    'amount',", "no such column"),
        ("cc6750/totals.sql", "FROM result.cc6750_resource_hour", "FROM result.cc6750_resource", "totals.sql, line 6"),
        ("cc6750/feeds.sql", "AS term", "AS name", "must have the columns of cc6700.worked_revenue"),
        ("cc6750/intertie_hour.sql", "q.*, r.otc_reduction_flag,", "q.*,", "r.otc_reduction_flag, which the row does"),
        (
            "cc6750/shadow_price.sql",
            "FROM used.reg_up_resource_quarter",
            "FROM used.reg_up_resource_quarter WHERE EXISTS (SELECT FROM result.cc6750_ba_hour)",
            "These steps wait on each other",
        ),
        ("cc6788/v5.5/contracts.sql", "baa_id, chain_id,", "baa_id,", "lacks these columns of cc6788.chain_percentage"),
        ("cc6788/v5.5/resource_interval.sql", "'5.5'", "'5.6'", "CC 6788 has no version 5.6"),
        ("cc6788/v5.5/resource_interval.sql", "interval_v5_5", "interval", "cc6788.resource_interval is written twice"),
        ("cc6788/v5.5/resource_interval.sql", ", 'cc6788.resource_interval_v5_5'", "", "_v5_5, in sql/rules/cc6788/"),
        (
            "cc6750/shadow_price.sql",
            "0.25",
            "rule.value_of('quarter', trade_date)",
            "quarter, which is not a parameter",
        ),
        (
            "cc6750/shadow_price.sql",
            "FROM used.reg_up_resource_quarter",
            "FROM result.run INNER JOIN input.reg_up_resource_quarter USING (trade_date)",
            "it reads input.reg_up_resource_quarter",
        ),
        ("cc6750/totals.sql", "CALL catalog.add_line(", "SELECT (", "CC 6750 has no line"),
        ("cc6750/totals.sql", ", 0.00 AS held_amount", "", "cc6750.line must have just these columns: run_id,"),
        ("cc6750/totals.sql", "6750 AS charge_code", "6788 AS charge_code", "CC 6750, but its charge_code is 6788"),
        ("cc6750/totals.sql", "'$', 'CC 6750 3.7 output 3'", "'$'", "as ARRAY[[column, name, unit, section,"),
        ("cc6750/inputs.sql", "'DARegUpAward'", "'DAtoRTPD_OTCReductionFlag'", "already has a determinant named"),
        ("account/statement.sql", "CALL books.add_billing(6790", "SELECT (6790", "CC 6790 has no billed amount"),
    ],
)
def test_a_faulty_declaration_is_not_installed(faultless, path, old, new, words):
    sources = read_sources()
    path = f"rules/{path}"
    assert old in sources.code[path]
    with pytest.raises(UserError, match=re.escape(words)):
        install(faultless, replace(sources, code=sources.code | {path: sources.code[path].replace(old, new)}))
    assert faultless.execute("SELECT meta.current_code_version()").fetchone() == (sources.code_version,)


def test_versions_and_thresholds_may_be_declared_in_any_order(trial):
    trial.connection.execute("""
        CALL catalog.add_version(6788, '5.4b', '2023-01-01');
        CREATE VIEW cc6788.between AS SELECT * FROM cc6788.self_schedule;
        CALL catalog.replace_step('cc6788.self_schedule', 'cc6788.between', '5.4b');
        CALL catalog.add_parameter('weight_threshold', 3, 'Later', '2026-05-01');
        CALL catalog.add_parameter('weight_threshold', 2, 'Sooner', '2023-01-01');
    """)
    in_force = """
        SELECT v.version, s.name, rule.value_of('weight_threshold', %(day)s)
        FROM catalog.steps_on(%(day)s) AS s INNER JOIN rule.version AS v USING (charge_code)
        WHERE s.target = 'result.cc6788_self_schedule' AND v.trade_dates @> %(day)s::date
    """

    for day, expected in {
        "2018-04-03": [],
        "2022-12-31": [("5.4a", "cc6788.self_schedule", Decimal("0.001"))],
        "2023-01-01": [("5.4b", "cc6788.between", 2)],
        "2026-04-30": [("5.4b", "cc6788.between", 2)],
        "2026-05-01": [("5.5", "cc6788.self_schedule_v5_5", 3)],
    }.items():
        assert trial.connection.execute(in_force, {"day": day}).fetchall() == expected


def test_each_column_of_a_table_is_filled_by_its_step(trial_connection):
    unfilled = trial_connection.execute("""
        SELECT DISTINCT s.target, c.name FROM catalog.step AS s, catalog.columns_of(s.target) AS c
        WHERE c.name NOT IN (SELECT name FROM catalog.columns_of(s.name))
    """)

    assert unfilled.fetchall() == [("result.rule_setting", "codes_with_baa")]  # which only runs of 0.1.0 have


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
