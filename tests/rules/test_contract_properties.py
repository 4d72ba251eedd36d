"""What holds of CC 6750 and CC 6788 on any inputs. The random inputs are sparse, as real ones are."""

import itertools
import random
from collections import Counter
from decimal import Decimal

import pytest

DAY = "2026-05-01"
TIME = ["trade_hour", "trade_interval"]
SCHEDULE = [*TIME, "ba_id", "resource_id", "contract_id"]
CONTRACTS = {"C1": "TOR", "C2": "ETC", "C3": "CVR"}
LAP = {"apnode": "LAP", "apnode_type": "DEFAULT"}
RESOURCES = [
    ({"ba_id": "5001", "resource_id": "G1", "resource_type": "GEN"}, {"pnode": "N1"}),
    ({"ba_id": "5002", "resource_id": "G2", "resource_type": "GEN"}, {"pnode": "N1"}),
    ({"ba_id": "5002", "resource_id": "L1", "resource_type": "LOAD"}, LAP),
    ({"ba_id": "5001", "resource_id": "L2", "resource_type": "LOAD"}, {"pnode": "N2"}),
]
ENERGY = [
    "SettlementIntervalTotalFMMPart1Qty",
    "SettlementIntervalTotalIIENR",
    "SettlementIntervalOAEnergy",
    "BAASettlementIntervalTotalFMMEDEQuantity",
]
REG_UP = [
    "DARegUpAward",
    "DARegUpNonContractEligibleQSP",
    "BAHourlyNoPayRegUpBid_DAImportCongQuantity",
    "BAHourlyNoPayRegUpQSP_DAImportCongQuantity",
]
SELF_SCHEDULE = "SettlementIntervalPostDAChangeBalancedContractSS"
CREDIT = "BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount"


def random_inputs(seed):
    chance, rows = random.Random(seed), []

    def add(name, keys, *, low=-50, high=50, places=3, odds=1.0):
        if chance.random() < odds:
            value = Decimal(chance.randint(low * 1000, high * 1000)).scaleb(-places)
            rows.append({"bill_determinant_name": name, "trade_date": DAY, **keys, "value": f"{value:f}"})

    contracts = [{"contract_id": name, "contract_type": kind, "baa_id": "CISO"} for name, kind in CONTRACTS.items()]
    for contract in contracts:
        add("ContractBillingSCFactor", contract | {"ba_id": "7000"}, low=1, high=1)
    for hour in ({"trade_hour": 1}, {"trade_hour": 24}):
        add("HourlyRTMLAPMCCPrice", hour | LAP)
        for number in range(1, 13):
            interval = hour | {"trade_interval": number}
            for node in ("N1", "N2"):
                add("DispatchIntervalBAANodalMCCPrice", interval | {"pnode": node})
                add("FMMIntervalBAANodalMCCPrice", interval | {"pnode": node}, odds=number <= 4)
            add("15MDAMFMMLAPChangeQuantity", interval | LAP, odds=0.7 * (number <= 4))
            add("5MFMMRTDLAPChangeQuantity", interval | LAP, odds=0.7)
            for resource, node in RESOURCES:
                places = chance.choice([3, 8])  # some deviations are near the threshold
                for name, component in itertools.product(ENERGY, "12"):
                    add(name, interval | resource | {"component_type": component}, places=places, odds=0.2)
                for contract in contracts:
                    add(SELF_SCHEDULE, interval | resource | node | contract, odds=0.5)
        for name in ("I1", "I2", "I3"):
            resource = hour | {"resource_id": name, "resource_type": "ITIE"}
            add("HourlyResourceDARegUpImportShadowPrice", resource, high=0, odds=0.8)
            add("DAtoRTPD_OTCReductionFlag", resource, low=1, high=1, odds=0.8)
            for quarter in range(1, 5):
                add("FMMIntervalResourceRTRegUpImportShadowPrice", resource | {"trade_interval": quarter}, high=0)
            for quantity, tie in itertools.product(REG_UP, ["TIE_A", "TIE_B"]):
                add(quantity, resource | {"ba_id": "5001", "constraint_id": tie}, low=0, odds=0.6)
    return rows


def values(trial, name, keys):
    return {key[1:]: value for key, value in trial.determinants([name], keys).items()}


def everything_computed(trial):
    rows = trial.query(
        "SELECT to_jsonb(d) - 'run_id' - 'value' AS key, value FROM settlement.bill_determinant AS d "
        "WHERE origin = 'computed'"
    )
    return Counter((str(row["key"]), row["value"]) for row in rows)


@pytest.fixture(params=[1, 2, 3])
def rows(request, trial):
    trial.set_scope("market")
    return random_inputs(request.param)


def test_weights_credits_and_refunds(trial, rows):
    trial.load_rows(rows)
    lines = trial.amounts(trial.settle(DAY))

    fmm = values(trial, "BA5MResourceFMMEnergyWeightFactor", SCHEDULE)
    rtd = values(trial, "BA5MResourceRTDEnergyWeightFactor", SCHEDULE)
    schedules = [tuple(str(row[key]) for key in SCHEDULE) for row in rows if SELF_SCHEDULE in row.values()]
    assert set(fmm | rtd) == set(schedules)
    for key in schedules:
        assert 0 <= fmm.get(key, 0) <= 1
        assert fmm.get(key, 0) + rtd.get(key, 0) == 1

    contract = [*TIME, "contract_id"]
    credits = values(trial, CREDIT, contract)
    totals = values(trial, "PostDAChangeContractTotalCongestionCreditAmount", contract)
    assert totals == pytest.approx(credits, abs=Decimal("1e-19"), rel=Decimal(0))  # each is shown in 28 digits
    billed = sum(credit for key, credit in credits.items() if CONTRACTS[key[-1]] != "CVR")
    assert lines[DAY, "7000", 6788] == billed.quantize(Decimal("0.01"), "ROUND_HALF_UP")

    # A refund is at no worse a price than the charge, and for no more megawatts.
    charges = values(trial, "DACongestionRegUpAmount", ["trade_hour", "resource_id"])
    assert min(charges.values()) >= 0
    assert min(values(trial, "DARegUpUndispatchableCapacityRefundAmt", ["resource_id"]).values()) < 0


def test_row_order_and_splitting_a_file_change_nothing(trial, rows):
    with trial.undone():
        trial.load_rows(rows)
        lines, determinants = trial.amounts(trial.settle(DAY)), everything_computed(trial)
    assert {code for _, _, code in lines} == {6750, 6788}

    random.Random(0).shuffle(rows)
    trial.load_rows(rows[0::3], rows[1::3])
    trial.load_rows(rows[2::3])

    assert trial.amounts(trial.settle(DAY)) == lines
    assert everything_computed(trial) == determinants
