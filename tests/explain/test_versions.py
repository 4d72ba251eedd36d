"""A tree follows the SQL of its run, whatever is loaded or installed afterwards."""

from dataclasses import replace
from decimal import Decimal

import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.explain.explainer import Explainer
from caiso_settle.explain.layout import as_lines
from caiso_settle.explain.outline import outline
from caiso_settle.schema.installer import install
from caiso_settle.schema.sources import read_sources
from support.loads import DAY, crr, notional
from support.rule_folders import sources_with
from support.trees import audit, walk

# A made-up code, in the forms of SQL that the real ones may come to use: each BA pays 2 x its MW x 3, plus its MW.
CODE = """
CREATE SCHEMA IF NOT EXISTS cc9999;
CALL catalog.add_code(9999, 'Trial');
CALL catalog.add_version(9999, '1', '2019-01-01');
"""
STEPS = """
CREATE OR REPLACE VIEW cc9999.fee AS
WITH holder (run_id, trade_date, ba_id) AS MATERIALIZED (
    SELECT DISTINCT run_id, trade_date, ba_id FROM used.holding  -- a comment; with a semicolon
),
part AS (
    SELECT b.*, ends.mw_fee, (
        SELECT sum(h.mw) FROM used.holding AS h WHERE h.run_id = b.run_id AND h.ba_id = b.ba_id
    ) AS held_mw
    FROM holder AS b
    CROSS JOIN LATERAL (
        SELECT h.ba_id, sum(e.mw * 3) AS mw_fee
        FROM used.holding AS h, LATERAL (VALUES (h.source, h.mw), (h.sink, h.mw)) AS e (node, mw)
        WHERE h.run_id = b.run_id AND h.ba_id = b.ba_id
        GROUP BY 1
    ) AS ends
)
SELECT part.*, mw_fee + held_mw AS fee FROM part;

CALL catalog.add_step('cc9999.fee', 9999, 'A trial.', ARRAY[
    ['mw_fee', 'TrialMWFee', '$', 'Trial 1', 'Both ends.'],
    ['held_mw', 'TrialHeldMW', 'MW', 'Trial 2', 'Held.'],
    ['fee', 'TrialFee', '$', 'Trial 3', 'All.']
]);

CREATE OR REPLACE VIEW cc9999.line AS
SELECT
    run_id, trade_date, ba_id, 9999 AS charge_code, 'tariff' AS basis, rule.cents(fee) AS amount,
    fee AS unrounded_amount, 0.00 AS held_amount
FROM result.cc9999_fee;

CALL catalog.add_line('cc9999.line', 9999);
CALL books.add_billing(9999, 'TrialFee');
"""


def settle(db):
    return db.execute("SELECT settlement.settle(%s, allow_missing => TRUE)", [DAY]).fetchone()[0]


def text_of(db, run):
    return "\n".join(as_lines(outline([Explainer(db).line(run, "5001", 6700)], depth=99)))


def test_a_past_run_is_explained_as_it_was(files, db):
    first = files.notionals("first.csv", notional(1, 100), notional(2, 50))
    files.load(first)
    run = settle(db)
    before = text_of(db, run)
    assert "= -1 x (100 + 0)" in before and "first.csv, line 2" in before

    files.load(files.notionals("second.csv", notional(1, 70)))
    mixed = Explainer(db).line(settle(db), "5001", 6700)
    assert [(leaf.file[-10:], leaf.line, leaf.value) for leaf in mixed.leaves()] == [
        ("second.csv", 2, 70),
        ("/first.csv", 3, 50),
    ]
    files.unload(first)
    assert text_of(db, run) == before

    sources = read_sources()
    changed = sources.code["rules/cc6700/crr_day.sql"].replace("-1 * (", "-2 * (").replace("3.6.7'", "3.6.77'")
    install(db, replace(sources, code=sources.code | {"rules/cc6700/crr_day.sql": changed}))
    after = text_of(db, settle(db))
    assert "= -2 x (70 + 0)" in after and "[CC 6700 3.6.77]" in after
    assert text_of(db, run) == before


def test_a_changed_function_is_reported_and_not_explained_away(files, db):
    files.load(files.notionals("first.csv", notional(1, "100.456")))
    run = settle(db)
    db.execute("CREATE OR REPLACE FUNCTION rule.cents(amount numeric) RETURNS numeric RETURN round(amount)")
    line = Explainer(db).line(run, "5001", 6700)
    assert (line.value, line.children) == (Decimal("-100.46"), [])
    assert "no longer gives this value" in line.derivation.note


def test_a_new_charge_code_needs_no_python(files, db, tmp_path):
    files.load(files.holdings("holdings.csv", crr(1, mw=10), crr(2, mw=4), crr(3, mw=99, ba="5002")))
    install(db, sources_with(tmp_path, {"cc9999/code.sql": CODE, "cc9999/fee.sql": STEPS}))
    line = Explainer(db).line(settle(db), "5001", 9999)
    nodes = {node.name: node for node in walk(line, set())}
    for node in walk(line, set()):
        audit(node, tmp_path)
    assert (line.value, nodes["TrialFee"].derivation.working) == (98, "84 + 14")
    assert nodes["TrialMWFee"].derivation.formula == "sum(holding.mw x 3)"
    assert [child.value for child in nodes["TrialMWFee"].children] == [30, 30, 12, 12]
    assert [(leaf.line, leaf.value) for leaf in line.leaves()] == [(2, 10), (3, 4)]
    edges = "SELECT source_column FROM catalog.dependency WHERE step = 'cc9999.fee' AND column_name = 'fee' ORDER BY 1"
    assert db.execute(edges).fetchall() == [("held_mw",), ("mw_fee",)]


def test_a_step_that_cannot_be_followed_is_not_installed(db, tmp_path):
    steps = STEPS.replace("FROM used.holding  --", "FROM used.holding EXCEPT SELECT 0, NULL, ''  --")
    with pytest.raises(UserError, match=r"lineage of cc9999\.fee.*EXCEPT is not supported"):
        install(db, sources_with(tmp_path, {"cc9999/code.sql": CODE, "cc9999/fee.sql": steps}))
    assert db.execute("SELECT to_regnamespace('cc9999')").fetchone() == (None,)
