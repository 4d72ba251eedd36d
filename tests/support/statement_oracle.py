"""A CAISO in exact fractions, for CC 6700, 6750 and 6788, whose statements can have errors planted in them.

It is written from the guides, and shares nothing with the SQL. A determinant is a dict from a key to a value. A key is
a frozenset of (attribute, value), so that summing over an attribute is leaving it out.
"""

import random
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

BA, OTHER_SC = "7002", "7003"
HOURS, INTERVALS, QUARTER = (17, 18), (3, 4), {3: 1, 4: 2}

NOTIONAL, OFFSET = "BADailyCRRNotionalValue", "BADailyCRROffsetRevenue"
CLAWBACK, CIRCULAR = "BADailyCRRClawbackRevenue", "BADailyCRRCircularScheduleRevenue"
CRR_INPUTS, CRR_MW = (NOTIONAL, OFFSET, CLAWBACK, CIRCULAR), "BADailySourceFinancialNodeCRRQty"
AWARD, QSP = "DARegUpAward", "DARegUpNonContractEligibleQSP"
NO_PAY, DERATED = "BAHourlyNoPayRegUpBid_DAImportCongQuantity", "DAtoRTPD_OTCReductionFlag"
DA_SHADOW, RT_SHADOW = "HourlyResourceDARegUpImportShadowPrice", "FMMIntervalResourceRTRegUpImportShadowPrice"
SCHEDULE, BILLING_SC = "SettlementIntervalPostDAChangeBalancedContractSS", "ContractBillingSCFactor"
FMM_ENERGY, RTD_ENERGY = "SettlementIntervalTotalFMMPart1Qty", "SettlementIntervalTotalIIENR"
FMM_PRICE, RTD_PRICE, LAP_PRICE = (
    "FMMIntervalBAANodalMCCPrice",
    "DispatchIntervalBAANodalMCCPrice",
    "HourlyRTMLAPMCCPrice",
)
BILLED = {
    6700: "BADailyCRRTotalSettlementAmount",
    6750: "BAHourlyDACongestionRegUpAmount",
    6788: "BA5MRTMCongestionCreditSettlementAmount",
}
PRICES = {DA_SHADOW, RT_SHADOW, FMM_PRICE, RTD_PRICE, LAP_PRICE}
FLAGS = {DERATED, BILLING_SC}
INPUTS = {
    6700: CRR_INPUTS,
    6750: (AWARD, QSP, NO_PAY, DERATED, DA_SHADOW, RT_SHADOW),
    6788: (SCHEDULE, BILLING_SC, FMM_ENERGY, RTD_ENERGY, FMM_PRICE, RTD_PRICE, LAP_PRICE),
}

# In SOURCES, what the guide also takes and no statement here shows in full: unpaid QSP, other kinds of real-time
# energy, a LAP's change in load, and the legs of any number of other SCs.
UNSEEN = "unseen"
# What each output of a code is computed from.
SOURCES = {
    6700: {
        "BADailyCRRDeficitAmount": [OFFSET],
        "BADailyCRRConstraintSettlementValue": [NOTIONAL, CLAWBACK, CIRCULAR, "BADailyCRRDeficitAmount"],
        "BADailyCRRInterimValue": ["BADailyCRRConstraintSettlementValue"],
        "BADailyCRRObligationSettlementValue": ["BADailyCRRInterimValue"],
        "BADailyCRROptionSettlementValue": ["BADailyCRRInterimValue"],
        "BADailyCRRSettlementValue": ["BADailyCRRObligationSettlementValue", "BADailyCRROptionSettlementValue"],
        "BADailyCRRTotalSettlementValue": ["BADailyCRRSettlementValue"],
        BILLED[6700]: ["BADailyCRRTotalSettlementValue"],
    },
    6750: {
        "HourlyResourceAverageRTRegUpImportShadowPrice": [RT_SHADOW],
        "DARegUpAwardEligibleQuantity": [AWARD],
        "BAHourlyNoPayRegUpTotal_DAImportCongQuantity": [NO_PAY, UNSEEN],
        "DARegUpUndispatchableCapacityQty": [
            "DARegUpAwardEligibleQuantity",
            QSP,
            "BAHourlyNoPayRegUpTotal_DAImportCongQuantity",
            DERATED,
        ],
        "DACongestionRegUpAwardChargeAmount": ["DARegUpAwardEligibleQuantity", DA_SHADOW],
        "DACongestionRegUpQSPChargeAmount": [QSP, DA_SHADOW],
        "DARegUpUndispatchableCapacityRefundAmt": [
            "DARegUpUndispatchableCapacityQty",
            DA_SHADOW,
            "HourlyResourceAverageRTRegUpImportShadowPrice",
        ],
        "DACongestionRegUpAmount": [
            "DACongestionRegUpAwardChargeAmount",
            "DACongestionRegUpQSPChargeAmount",
            "DARegUpUndispatchableCapacityRefundAmt",
        ],
        BILLED[6750]: ["DACongestionRegUpAmount"],
    },
    6788: {
        "BA5MResourceFMMDAScheduleDeviationQuantity": [FMM_ENERGY, UNSEEN],
        "BA5MResourceRTDDAScheduleDeviationQuantity": [FMM_ENERGY, RTD_ENERGY, UNSEEN],
        "BA5MResourceTotalPostDAContractDeviationQuantity": [
            "BA5MResourceFMMDAScheduleDeviationQuantity",
            "BA5MResourceRTDDAScheduleDeviationQuantity",
            UNSEEN,
        ],
        "BA5MResourceFMMEnergyWeightFactor": [
            "BA5MResourceFMMDAScheduleDeviationQuantity",
            "BA5MResourceTotalPostDAContractDeviationQuantity",
            UNSEEN,
        ],
        "BA5MResourceRTDEnergyWeightFactor": ["BA5MResourceFMMEnergyWeightFactor"],
        "BA5MResourceContractFMMFnodeMCCPrice": [FMM_PRICE, LAP_PRICE],
        "BA5MResourceContractRTFnodeMCCPrice": [RTD_PRICE, LAP_PRICE],
        "BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount": [
            SCHEDULE,
            "BA5MResourceFMMEnergyWeightFactor",
            "BA5MResourceRTDEnergyWeightFactor",
            "BA5MResourceContractFMMFnodeMCCPrice",
            "BA5MResourceContractRTFnodeMCCPrice",
        ],
        "BA5MPostDAChangeNodalCongestionCreditAmount": ["BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount"],
        "PostDAChangeContractTotalCongestionCreditAmount": ["BA5MPostDAChangeNodalCongestionCreditAmount", UNSEEN],
        "BA5MRTMContractCongestionCreditAmount": [
            "PostDAChangeContractTotalCongestionCreditAmount",
            BILLING_SC,
            UNSEEN,
        ],
        BILLED[6788]: ["BA5MRTMContractCongestionCreditAmount", UNSEEN],
    },
}

_TIME = ("trade_hour", "trade_interval")
_CONTRACT = ("contract_id", "contract_type", "baa_id")
_NODE = ("apnode", "apnode_type", "pnode")


def key(**attributes):
    return frozenset((name, str(value)) for name, value in attributes.items())


def only(whole, *attributes):
    return frozenset(pair for pair in whole if pair[0] in attributes)


def summed(values, *attributes):
    totals = defaultdict(Fraction)
    for each, value in values.items():
        totals[only(each, *attributes)] += value
    return dict(totals)


def random_inputs(seed, shared=False):
    """What CAISO works with. Its prices and amounts have more places than it publishes.

    If contract C1 is `shared`, another SC schedules on it too.
    """
    plants = [(BA, "G1", "N1", "C1"), (BA, "G2", "N2", "C2"), *([(OTHER_SC, "G3", "N3", "C1")] if shared else [])]
    draw, inputs = random.Random(seed), defaultdict(dict)

    def add(name, low, high, places=7, **attributes):
        inputs[name][key(**attributes)] = Fraction(draw.randint(low * 10**places, high * 10**places), 10**places)

    for crr, hedge, kind in (("0", "OBL", ""), ("0", "OBL", "MT_TOR"), ("7", "OPT", "MT"), ("8", "OPT", "MT")):
        for constraint in ("L1", "L2"):
            unit = {"ba_id": BA, "crr_id": crr, "hedge_type": hedge, "constraint_id": constraint}
            unit |= {"crr_type": kind} if kind else {}
            add(NOTIONAL, -300, 2000, **unit)
            add(OFFSET, -200, 60, **unit)
            if (crr, kind) == ("0", ""):
                add(CLAWBACK, 5, 90, **unit)
                add(CIRCULAR, 5, 40, **unit)
    for hour in HOURS:
        for resource in ("R1", "R2"):
            priced = {"trade_hour": hour, "resource_id": resource, "resource_type": "ITIE"}
            add(DA_SHADOW, -40, -3, **priced)
            add(RT_SHADOW, -60, -3, **priced, trade_interval=draw.randint(1, 4))
            inputs[DERATED][key(**priced)] = Fraction(draw.random() < 0.7)
            add(AWARD, 10, 500, 2, **priced, ba_id=BA, constraint_id="MALIN", baa_id="CISO")
            add(NO_PAY, 1, 40, 2, **priced, ba_id=BA, constraint_id="MALIN", baa_id="CISO")
            add(QSP, 1, 30, 2, **priced, ba_id=BA, constraint_id="MALIN")
        add(LAP_PRICE, -30, 30, trade_hour=hour, apnode="LAP", apnode_type="DEFAULT", baa_id="CISO")
        for interval in INTERVALS:
            when = {"trade_hour": hour, "trade_interval": interval}
            for sc, resource, node, contract in plants:
                plant = when | {"ba_id": sc, "resource_id": resource, "resource_type": "GEN", "baa_id": "CISO"}
                add(SCHEDULE, 5, 90, **plant, pnode=node, contract_id=contract, contract_type="ETC")
                add(FMM_ENERGY, 1, 9, **plant)
                add(RTD_ENERGY, 1, 9, **plant)
                add(FMM_PRICE, -60, -25, trade_hour=hour, trade_interval=QUARTER[interval], pnode=node, baa_id="CISO")
                add(RTD_PRICE, -20, 40, **when, pnode=node, baa_id="CISO")
            load = {
                "ba_id": BA,
                "resource_id": "L1",
                "resource_type": "LOAD",
                "apnode": "LAP",
                "apnode_type": "DEFAULT",
            }
            add(SCHEDULE, -90, -5, **when, **load, contract_id="C1", contract_type="ETC", baa_id="CISO")
    for contract in ("C1", "C2"):
        inputs[BILLING_SC][key(ba_id=BA, contract_id=contract, contract_type="ETC", baa_id="CISO")] = Fraction(1)
    return dict(inputs)


class Crr(NamedTuple):
    source: str
    sink: str
    mw: Fraction
    hedge_type: str
    crr_type: str


class CrrBook:
    """On-peak CRRs, with the day-ahead prices and the CMRI report that follow from two constraints.

    `holdings` has a Crr by its ID, `prices` an MCC by hour and node, and `cmri` the four CRR_INPUTS by hour, CRR and
    constraint. Another `run` of the funding changes only the offsets.
    """

    # No two of them net, and the MCC rises from A to D, so that an option is never floored in an hour.
    PATHS = (
        ("A", "B", "OBL", "LSE"),
        ("A", "D", "OBL", "AUC"),
        ("C", "B", "OBL", "AUC"),
        ("A", "C", "OPT", "MT"),
        ("B", "D", "OPT", "MT"),
    )

    def __init__(self, seed, first_id, run=1):
        draw, funding = random.Random(f"{seed} book"), random.Random(f"{seed} run {run}")
        self.holdings = {
            key(crr_id=crr_id): Crr(source, sink, Fraction(draw.randint(10_000, 90_000), 1000), *kind)
            for crr_id, (source, sink, *kind) in enumerate(self.PATHS, first_id)
        }
        self.prices = {key(trade_hour=hour, node=node): Fraction(0) for hour in range(1, 25) for node in "ABCD"}
        self.cmri = {}
        for hour in HOURS:
            for constraint in ("L1", "L2"):
                mcc, level = {}, Fraction(-8)
                for node in "ABCD":
                    mcc[node] = level = level + Fraction(draw.randint(100_000, 600_000), 100_000)
                    self.prices[key(trade_hour=hour, node=node)] += level
                for crr_id, crr in self.holdings.items():
                    notional = crr.mw * (mcc[crr.sink] - mcc[crr.source])
                    offset = max(notional, 0) * Fraction(funding.randint(-300, 60), 1000)
                    taken = [Fraction(draw.randint(100, 900), 100) if crr.crr_type == "LSE" else 0 for _ in range(2)]
                    self.cmri[crr_id | key(trade_hour=hour, constraint_id=constraint)] = notional, offset, *taken

    def daily_key(self, line):
        """The statement's key for a line of CMRI. Obligations are pooled under CRR 0."""
        crr = self.holdings[only(line, "crr_id")]
        unit = key(crr_id=0) if crr.hedge_type == "OBL" else only(line, "crr_id") | key(crr_type=crr.crr_type)
        return unit | key(ba_id=BA, hedge_type=crr.hedge_type) | only(line, "constraint_id")

    def inputs(self):
        inputs = {name: defaultdict(Fraction) for name in CRR_INPUTS}
        for line, amounts in self.cmri.items():
            for name, amount in zip(CRR_INPUTS, amounts, strict=True):
                inputs[name][self.daily_key(line)] += amount
        inputs[CRR_MW] = {
            crr_id | key(ba_id=BA, hedge_type=crr.hedge_type, time_of_use="ON"): crr.mw
            for crr_id, crr in self.holdings.items()
        }
        return {name: dict(values) for name, values in inputs.items()}


class Settlement:
    """`errors` maps (name, key) to what CAISO makes of the right value: a function, which gives None to drop the row.

    `values` has every input and output by name, with each error carried through all that is computed from it.
    """

    def __init__(self, inputs, errors=()):
        self.errors, self.values = dict(errors), {}
        for name, values in inputs.items():
            self._publish(name, values)
        self._crrs()
        self._regulation()
        self._contracts()
        self.lines = {code: sum(self.values[name].values()) for code, name in BILLED.items()}

    def _publish(self, name, values):
        values = dict(values)
        for (wrong, each), error in self.errors.items():
            if wrong == name:
                values[each] = error(values.get(each, Fraction(0)))
        self.values[name] = {each: value for each, value in values.items() if value is not None}
        return self.values[name]

    def _add(self, name, *terms):
        """The sum of (sign, determinant) terms of one grain."""
        totals = defaultdict(Fraction)
        for sign, values in terms:
            for each, value in values.items():
                totals[each] += sign * value
        return self._publish(name, totals)

    def _crrs(self):
        given, publish = self.values, self._publish
        deficit = publish(
            "BADailyCRRDeficitAmount",
            {k: 0 if ("crr_type", "MT_TOR") in k else min(0, v) for k, v in given[OFFSET].items()},
        )
        terms = (1, given[NOTIONAL]), (-1, given[CLAWBACK]), (-1, given[CIRCULAR]), (1, deficit)
        on_constraint = self._add("BADailyCRRConstraintSettlementValue", *terms)
        interim = publish("BADailyCRRInterimValue", summed(on_constraint, "ba_id", "crr_id", "hedge_type", "crr_type"))
        obligations = {k: v for k, v in interim.items() if ("hedge_type", "OBL") in k}
        options = {k: max(0, v) for k, v in interim.items() if ("hedge_type", "OPT") in k}
        crr = self._add(
            "BADailyCRRSettlementValue",
            (-1, publish("BADailyCRRObligationSettlementValue", summed(obligations, "ba_id", "crr_id"))),
            (-1, publish("BADailyCRROptionSettlementValue", summed(options, "ba_id", "crr_id"))),
        )
        publish(BILLED[6700], publish("BADailyCRRTotalSettlementValue", summed(crr, "ba_id")))

    def _regulation(self):
        given, publish = self.values, self._publish
        priced = "trade_hour", "resource_id", "resource_type"
        resource, intertie = (*priced, "ba_id"), (*priced, "ba_id", "constraint_id")
        average = publish(
            "HourlyResourceAverageRTRegUpImportShadowPrice",
            {k: v / 4 for k, v in summed(given[RT_SHADOW], *priced).items()},
        )
        award = publish("DARegUpAwardEligibleQuantity", summed(given[AWARD], *intertie))
        no_pay = publish("BAHourlyNoPayRegUpTotal_DAImportCongQuantity", summed(given[NO_PAY], *intertie))
        lost = publish(
            "DARegUpUndispatchableCapacityQty",
            {
                k: min(award.get(k, 0) + given[QSP].get(k, 0), v * given[DERATED].get(only(k, *priced), 0))
                for k, v in no_pay.items()
            },
        )

        def charge(name, quantities, price):
            return publish(name, summed({k: v * price(only(k, *priced)) for k, v in quantities.items()}, *resource))

        def day_ahead(k):
            return given[DA_SHADOW].get(k, 0)

        amount = self._add(
            "DACongestionRegUpAmount",
            (1, charge("DACongestionRegUpAwardChargeAmount", award, lambda k: -day_ahead(k))),
            (1, charge("DACongestionRegUpQSPChargeAmount", given[QSP], lambda k: -day_ahead(k))),
            (1, charge("DARegUpUndispatchableCapacityRefundAmt", lost, lambda k: max(day_ahead(k), average.get(k, 0)))),
        )
        publish(BILLED[6750], summed(amount, "trade_hour", "ba_id"))

    def _price(self, name, schedule):
        if ("apnode", "LAP") in schedule:
            return summed(self.values[LAP_PRICE], "trade_hour").get(only(schedule, "trade_hour"), 0)
        at = dict(schedule)
        interval = QUARTER[int(at["trade_interval"])] if name == FMM_PRICE else at["trade_interval"]
        return self.values[name].get(
            key(trade_hour=at["trade_hour"], trade_interval=interval, pnode=at["pnode"], baa_id="CISO"), 0
        )

    def _contracts(self):
        given, publish = self.values, self._publish
        schedules, resource = given[SCHEDULE], (*_TIME, "ba_id", "resource_id", "resource_type")
        fmm, rtd = (summed(given[name], *resource) for name in (FMM_ENERGY, RTD_ENERGY))
        in_fmm = publish("BA5MResourceFMMDAScheduleDeviationQuantity", {k: abs(v) for k, v in fmm.items()})
        in_rtd = publish(
            "BA5MResourceRTDDAScheduleDeviationQuantity", {k: abs(fmm.get(k, 0) + rtd.get(k, 0)) for k in fmm | rtd}
        )
        total = publish(
            "BA5MResourceTotalPostDAContractDeviationQuantity",
            {k: in_fmm.get(only(k, *resource), 0) + in_rtd.get(only(k, *resource), 0) for k in schedules},
        )
        weight = publish(
            "BA5MResourceFMMEnergyWeightFactor",
            {
                k: Fraction(1, 2)
                if total.get(k, 0) < Fraction(1, 1000)
                else in_fmm.get(only(k, *resource), 0) / total[k]
                for k in schedules
            },
        )
        rest = publish("BA5MResourceRTDEnergyWeightFactor", {k: 1 - weight.get(k, 0) for k in schedules})
        fmm_price = publish("BA5MResourceContractFMMFnodeMCCPrice", {k: self._price(FMM_PRICE, k) for k in schedules})
        rtd_price = publish("BA5MResourceContractRTFnodeMCCPrice", {k: self._price(RTD_PRICE, k) for k in schedules})
        credit = publish(
            "BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount",
            {
                k: v * (weight.get(k, 0) * fmm_price.get(k, 0) + rest.get(k, 0) * rtd_price.get(k, 0))
                for k, v in schedules.items()
            },
        )
        nodal = publish(
            "BA5MPostDAChangeNodalCongestionCreditAmount", summed(credit, *_TIME, "ba_id", *_NODE, *_CONTRACT)
        )
        contract = publish("PostDAChangeContractTotalCongestionCreditAmount", summed(nodal, *_TIME, *_CONTRACT))
        billed = publish(
            "BA5MRTMContractCongestionCreditAmount",
            {
                k | key(ba_id=BA): v * given[BILLING_SC][sc]
                for k, v in contract.items()
                if (sc := only(k, *_CONTRACT) | key(ba_id=BA)) in given[BILLING_SC]
            },
        )
        publish(BILLED[6788], summed(billed, *_TIME, "ba_id", "baa_id"))
