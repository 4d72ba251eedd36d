"""A CAISO in exact fractions, for CC 6700, 6750 and 6788, whose statements can have errors planted in them.

It is written from the guides, and shares nothing with the SQL. A determinant is a dict from a key to a value. A key is
a frozenset of (attribute, value), so that summing over an attribute is leaving it out.
"""

import random
from collections import defaultdict
from fractions import Fraction

BA = "7002"
HOURS, INTERVALS, QUARTER = (17, 18), (3, 4), {3: 1, 4: 2}

NOTIONAL, OFFSET = "BADailyCRRNotionalValue", "BADailyCRROffsetRevenue"
CLAWBACK, CIRCULAR = "BADailyCRRClawbackRevenue", "BADailyCRRCircularScheduleRevenue"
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


def random_inputs(seed):
    """What CAISO works with. Its prices and amounts have more places than it publishes."""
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
            for resource, node, contract in (("G1", "N1", "C1"), ("G2", "N2", "C2")):
                plant = when | {"ba_id": BA, "resource_id": resource, "resource_type": "GEN", "baa_id": "CISO"}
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
            return summed(self.values[LAP_PRICE], "trade_hour")[only(schedule, "trade_hour")]
        at = dict(schedule)
        interval = QUARTER[int(at["trade_interval"])] if name == FMM_PRICE else at["trade_interval"]
        return self.values[name][
            key(trade_hour=at["trade_hour"], trade_interval=interval, pnode=at["pnode"], baa_id="CISO")
        ]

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
