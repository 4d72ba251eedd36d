"""Every determinant and every line has a tree, in which each node follows from its children."""

import tomllib

from caiso_settle.explain.explainer import Explainer
from support.commands import ROOT
from support.trees import audit, walk

# Between them, these scenarios give every computed determinant a value.
SCENARIOS = """
    cc6700/bases_in_order cc6700/cmri_offset_repeated_across_units cc6700/cmri_is_pooled_and_summed_to_the_day
    cc6700/derate_from_capacity cc6700/suspended_payments_are_held cc6750/every_term cc6788/chain_shares
    cc6788/every_term cc6788/oasis_price_for_one_market cc6790/auction_revenue_from_awards cc6790/odd_cents
    cc6798/sales_and_negative_prices clawback/circular_schedule_and_clawback clawback/cut_tested_at_the_tie_price
    clawback/fmm_shift_factor_of_a_lap clawback/per_crr_method funding/option_drops_out_of_the_hour
    funding/participant_with_caiso_totals month_close/no_demand month_close/option_cap_covers_all_its_constraints
    month_close/participant_with_caiso_totals month_close/suspension_on_the_last_day cc6788/from_sheets
    cc6798/proceeds_shown_gross
"""


def settle_scenario(trial, name):
    folder = ROOT / "tests" / "scenarios" / name
    case = tomllib.loads((folder / "case.toml").read_text())
    trial.set_scope(case.get("scope", "participant"))
    trial.load(*(path for path in sorted(folder.glob("*.csv")) if path.name not in ("lines.csv", "expected.csv")))
    options = {key: case[key] for key in ("allow_missing", "method") if key in case}
    return [run for period in case["periods"] for run in trial.settle(period, **options)]


def test_every_determinant_and_line_is_explained(trial):
    explainer = Explainer(trial.connection, top=2)
    names = set(trial.value("SELECT array_agg(name) FROM catalog.determinant WHERE origin = 'computed'"))
    codes = set(trial.value("SELECT array_agg(charge_code) FROM rule.charge_code"))
    for scenario in SCENARIOS.split():
        with trial.undone():
            runs, roots, seen = settle_scenario(trial, scenario), [], set()
            largest = "SELECT DISTINCT ON (charge_code) * FROM result.line ORDER BY charge_code, abs(amount) DESC"
            for line in trial.query(largest):
                roots.append(explainer.line(line["run_id"], line["ba_id"], line["charge_code"]))
                assert roots[-1].value == line["amount"]
                codes.discard(line["charge_code"])
            for held in trial.query("SELECT run_id, name FROM engine.run_determinant WHERE run_id = ANY(%s)", runs):
                if held["name"] in names and (rows := explainer.determinant(*held.values(), {}, "computed")):
                    assert explainer.formula(*held.values())
                    roots.append(rows[0])
                    names.remove(held["name"])
            for root in roots:
                for node in walk(root, seen):
                    audit(node)
    assert (names, codes) == (set(), set()), "add a scenario that computes these to SCENARIOS"


def leaves(trial, scenario, name, **keys):
    runs = settle_scenario(trial, scenario)
    node = Explainer(trial.connection, top=None).determinant(runs[-1], name, keys)[0]
    return {leaf.name: leaf for leaf in node.leaves()}


def test_a_threshold_is_a_leaf_at_its_dated_row(trial):
    leaf = leaves(trial, "cc6788/deviation_threshold", "BA5MResourceFMMEnergyWeightFactor")["WeightThreshold"]
    assert (leaf.kind, str(leaf.value)) == ("parameter", "0.001")
    assert "('weight_threshold', 0.001," in (ROOT / leaf.file).read_text().splitlines()[leaf.line - 1]


def test_the_hours_of_a_month_are_a_leaf_of_the_calendar(trial):
    leaf = leaves(trial, "cc6790/auction_share", "CAISODailyCRRAuctionRevenueAmount")["MonthlyTOUHours"]
    assert (leaf.kind, leaf.file) == ("calendar", "sql/base/dim/calendar.sql")


def test_the_flag_that_chose_fmm_prices_is_a_leaf(trial):
    found = leaves(trial, "cc6700/suspended_market_uses_fmm_average", "CRRNodeMCC")
    assert set(found) == {"FMMMCC", "DAMSuspendedFlag"}


def test_the_prices_that_made_a_cut_count_are_leaves(trial):
    found = leaves(trial, "clawback/cut_tested_at_the_tie_price", "IntertieReductionPricedOutQuantity")
    assert {"RTIntertieBidSegmentPrice", "DALMP", "DAIntertieSchedule"} <= set(found)


def test_a_published_total_goes_by_its_own_name(trial):
    found = leaves(trial, "funding/participant_with_caiso_totals", "HourlyCRROffsetRevenue")
    assert found["CAISOHourlyCRRPositiveDueAmount"].kind == found["CAISOHourlyCRROffsetAmount"].kind == "input"
