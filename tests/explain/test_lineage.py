"""catalog.dependency, against the guides' formulas."""

from graphlib import TopologicalSorter

import pytest

NAMED = "SELECT source_name, is_condition FROM settlement.lineage WHERE bill_determinant_name = %s"


@pytest.mark.parametrize(
    ("name", "values", "conditions"),
    [
        ("BADailyCRRDeficitAmount", "BADailyCRROffsetRevenue", ""),
        (
            "BADailyCRRConstraintSettlementValue",
            "BADailyCRRNotionalValue BADailyCRRClawbackRevenue BADailyCRRCircularScheduleRevenue "
            "BADailyCRRDeficitAmount",
            "",
        ),
        ("BADailyCRROffsetRevenue", "BADailyCRROffsetRevenue CMRIDailyOffsetRevenue FundedDailyOffsetRevenue", ""),
        ("BADailyCRRHeldAmount", "BADailyCRRSettlementValue", "CRRPaymentSuspendedFlag"),
        ("NettedCRRQuantity", "holding.mw", ""),
        ("CC 6700 line", "BADailyCRRTotalSettlementAmount BADailyCRRHeldAmount", ""),
        ("DARegUpAwardEligibleQuantity", "DARegUpAward", ""),
        ("BA5MResourceRTDEnergyWeightFactor", "BA5MResourceFMMEnergyWeightFactor", ""),
        (
            "BA5MResourceFMMEnergyWeightFactor",
            "BA5MResourceFMMDAContractDeviationQuantity BA5MResourceTotalPostDAContractDeviationQuantity",
            "WeightThreshold",
        ),
        ("BAHourlySourceCRR_NONMT_TORQuantity", "BADailySourceFinancialNodeCRRQty", "CRRHourlyTOU"),
    ],
)
def test_direct_sources(trial_connection, name, values, conditions):
    expected = dict.fromkeys(values.split(), False) | dict.fromkeys(conditions.split(), True)
    assert dict(trial_connection.execute(NAMED, [name]).fetchall()) == expected


def test_only_parameters_counts_and_listed_flags_have_no_source(trial):
    names = trial.value("""
        SELECT array_agg(name) FROM catalog.determinant LEFT JOIN catalog.dependency USING (relation, column_name)
        WHERE origin = 'computed' AND step IS NULL
    """)
    assert set(names) == {
        "WeightThreshold",
        "FlowImpactThreshold",
        "CRRHourlyTOU",
        "DailyTOUHours",
        "MonthlyTOUHours",
        "CRRDerateFactorCount",
        "ListedBillingSCFactor",
    }


def test_each_line_has_its_sources(trial):
    codes = trial.value("""
        SELECT array_agg(DISTINCT s.charge_code) FROM catalog.dependency INNER JOIN catalog.step AS s ON step = s.name
        WHERE (relation, column_name) = ('result.line', 'amount')
    """)
    assert codes == trial.value("SELECT array_agg(charge_code ORDER BY charge_code) FROM rule.charge_code")


def test_nothing_is_computed_from_itself(trial):
    graph = TopologicalSorter()
    for edge in trial.query("SELECT * FROM catalog.dependency"):
        graph.add((edge["relation"], edge["column_name"]), (edge["source_relation"], edge["source_column"]))
    order = list(graph.static_order())
    assert order.index(("input.holding", "mw")) < order.index(("result.line", "amount"))
