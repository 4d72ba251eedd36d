"""Every output that the three guides list can be queried, and so can each input."""

import csv
from pathlib import Path

import pytest

SCENARIOS = Path(__file__).parents[1] / "scenarios"

CC6700 = [
    "BADailyCRRTotalSettlementAmount",
    "BADailyCRRTotalSettlementValue",
    "CAISODailyCRRSettlementAmount",
    "CAISOTotalDailyCRRSurplusAmount",
    "BADailyCRRDeficitAmount",
    "BADailyCRRSurplusAmount",
    "BADailyCRRInterimValue",
    "BADailyCRRObligationSettlementValue",
    "BADailyCRROptionSettlementValue",
    "BADailyCRRConstraintSettlementValue",
    "BADailyCRRSettlementValue",
    "CAISODailyIFMCongestionCharge",
    "CAISOHourlyIFMCongestionCharge",
    "BAHourlySourceCRRTotalsQuantity",
    "BAHourlySourceCRR_NONMT_TORQuantity",
    "BAHourlySourceCRR_MT_TORQuantity",
    "BADailySourceCRRTotalsQuantity",
    "BADailyPTBChargeAdjustmentCRRSettlementAmount",
]
CC6750 = [
    "DACongestionRegUpAmount",
    "BAHourlyDACongestionRegUpAmount",
    "CAISOHourlyTotalDACongestionRegUpAmount",
    "DARegUpUndispatchableCapacityRefundAmt",
    "DARegUpUndispatchableCapacityQty",
    "DARegUpAwardEligibleQuantity",
    "BAHourlyNoPayRegUpTotal_DAImportCongQuantity",
    "DACongestionRegUpAwardChargeAmount",
    "DACongestionRegUpQSPChargeAmount",
    "HourlyResourceAverageRTRegUpImportShadowPrice",
]
CC6788 = [
    "BA5MRTMCongestionCreditSettlementAmount",
    "BA5MRTMContractCongestionCreditAmount",
    "PostDAChangeContractTotalCongestionCreditAmount",
    "BA5MPostDAChangeNodalCongestionCreditAmount",
    "BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount",
    "BA5MResourcePostDAChangeEnergyCRNScheduleCongestionCreditAmount",
    "CAISOSettlementIntervalTotalRTMCongestionCreditSettlementAmount",
    "SettlementIntervalFMMFinancialNodeMCCPrice",
    "SettlementIntervalRTFinancialNodeMCCPrice",
    "SettlementIntervalRTMLAPFinancialNodeMCCPrice",
    "BA5MResourceContractFMMFnodeMCCPrice",
    "BA5MResourceContractRTFnodeMCCPrice",
    "CAISO5MDAMFMMLoadFnodeChangeQuantity",
    "BA5MResourceDAMFMMLoadAbsoluteChangeQuantity",
    "BA5MResourceDAMRTDLoadAbsoluteChangeQuantity",
    "BA5MResourceFMMDAScheduleDeviationQuantity",
    "BA5MResourceRTDDAScheduleDeviationQuantity",
    "BA5MResourceFMMDANonLoadContractDeviationQuantity",
    "BA5MResourceRTDDANonLoadDeviationQuantity",
    "BA5MResourceFMMDAContractDeviationQuantity",
    "BA5MResourceRTDDAContractDeviationQuantity",
    "BA5MResourceTotalPostDAContractDeviationQuantity",
    "BA5MResourceFMMEnergyWeightFactor",
    "BA5MResourceRTDEnergyWeightFactor",
]


@pytest.mark.parametrize(
    ("code", "cases", "outputs"),
    [
        ("cc6700", ["every_term", "gmc_quantities", "ifm_congestion_charge", "suspended_payments_are_held"], CC6700),
        ("cc6750", ["every_term", "pass_through_bills"], CC6750),
        ("cc6788", ["every_term", "chain_shares", "pass_through_bills"], CC6788),
    ],
    ids=["cc6700", "cc6750", "cc6788"],
)
def test_outputs_and_inputs_are_bill_determinants(trial, code, cases, outputs):
    trial.set_scope("market")
    inputs = set()
    for path in (SCENARIOS / code / case / "inputs.csv" for case in cases):
        rows = list(csv.DictReader(path.read_text().splitlines()))
        inputs |= {row["bill_determinant_name"] for row in rows}
        trial.load(path)
    trial.settle(rows[0]["trade_date"])

    listed = trial.query(
        "SELECT DISTINCT bill_determinant_name, origin FROM settlement.bill_determinant WHERE value <> 0"
    )
    names = {(row["bill_determinant_name"], row["origin"]) for row in listed}
    assert [name for name in outputs if (name, "computed") not in names] == []
    assert [name for name in inputs if (name, "input") not in names] == []
