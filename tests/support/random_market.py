"""A small seeded market, with every kind of CRR and adjustment, on a few days of February 2019."""

import itertools
import random
from collections import namedtuple
from datetime import date
from decimal import Decimal

MONTH = "2019-02"
DAYS = [date(2019, 2, 2), date(2019, 2, 3), date(2019, 2, 4)]  # Saturday to Monday
HOURS = [6, 7, 22, 23]  # on each side of the peak
QUARTERS = [1, 2, 3, 4]
CASES = [("L1", "Base Case"), ("L1", "OUT1"), ("L2", "Base Case")]
NODES = list("ABCDE")
HOLDERS = ["5001", "5002", "5003", "5004"]
KINDS = [("OBL", "AUC"), ("OBL", "AUC"), ("OBL", "LSE"), ("OBL", "MT_TOR"), ("OPT", "MT"), ("OPT", "MT_TOR")]
LOADS = ["5001", "8001", "8002"]

CASE_HOUR = ("trade_date", "trade_hour", "constraint_id", "contingency_id")
KEYS = {
    "DAShadowPrice": CASE_HOUR,
    "DAConstraintLimit": CASE_HOUR,
    "DAConstraintFlow": CASE_HOUR,
    "DAShiftFactor": (*CASE_HOUR, "node"),
    "FMMShadowPrice": (*CASE_HOUR, "trade_interval"),
    "VirtualAward": ("trade_date", "trade_hour", "ba_id", "node"),
    "CircularScheduleInjection": ("trade_date", "trade_hour", "ba_id", "node"),
    "BAHourlyMTTORCRRDerateFactor": ("trade_date", "trade_hour", "ba_id", "crr_id", "crr_type"),
    "IFMCongestionCredit": ("trade_date", "trade_hour"),
    "MeasuredDemand": ("trade_date", "ba_id"),
    "ETCTORMeasuredDemand": ("trade_date", "ba_id"),
    "CVRMeasuredDemand": ("trade_date", "ba_id"),
    "CRRBAAccruedInterest": ("trade_date",),
    "CRRMonthlyAuctionRevenue": ("trade_date", "time_of_use"),
    "CRRSeasonalAuctionRevenue": ("trade_date", "time_of_use"),
}

Crr = namedtuple("Crr", "ba_id crr_id source sink mw time_of_use hedge_type crr_type")


class Market:
    """`crrs` is a list of Crr, and `inputs[name][key]` a Decimal, its key in the order of KEYS."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.inputs = {name: {} for name in KEYS}
        self.crrs = [self._crr(str(number)) for number in range(1, 41)]
        for day, hour in itertools.product(DAYS, HOURS):
            for case in CASES:
                self._add_constraint((day, hour, *case))
            self._add_schedules(day, hour)
        self._add_account()

    def number(self, low, high, places=2):
        return Decimal(self.random.randint(low * 10**places, high * 10**places)).scaleb(-places)

    def _crr(self, crr_id):
        choice = self.random.choice
        path = self.random.sample(NODES, 2)
        return Crr(choice(HOLDERS), crr_id, *path, self.number(1, 100, 3), choice(["ON", "OFF"]), *choice(KINDS))

    def _add_constraint(self, key):
        sign = self.random.choice([1, -1])
        binds = self.random.random() < 0.75
        self.inputs["DAShadowPrice"][key] = sign * self.number(1, 60) if binds else Decimal(0)
        self.inputs["DAConstraintLimit"][key] = self.number(50, 200)
        self.inputs["DAConstraintFlow"][key] = sign * self.number(1, 120)
        for node in self.random.sample(NODES, 4):
            self.inputs["DAShiftFactor"][*key, node] = self.number(-1, 1, 3)
        for quarter in self.random.sample(QUARTERS, self.random.randint(0, 4)):
            self.inputs["FMMShadowPrice"][*key, quarter] = sign * self.number(1, 60)

    def _add_schedules(self, day, hour):
        for holder in self.random.sample(HOLDERS, 2):
            self.inputs["VirtualAward"][day, hour, holder, self.random.choice(NODES)] = self.number(-80, 80)
        holder, mw = self.random.choice(HOLDERS), self.number(1, 30)
        for node, sign in zip(self.random.sample(NODES, 2), [1, -1], strict=True):
            self.inputs["CircularScheduleInjection"][day, hour, holder, node] = sign * mw
        for crr in self.crrs:
            if crr.crr_type == "MT_TOR" and self.random.random() < 0.5:
                key = day, hour, crr.ba_id, crr.crr_id, crr.crr_type
                self.inputs["BAHourlyMTTORCRRDerateFactor"][key] = self.number(0, 1)
        self.inputs["IFMCongestionCredit"][day, hour] = self.number(-200, 0)

    def _add_account(self):
        for key in itertools.product(DAYS, LOADS):
            self.inputs["MeasuredDemand"][key] = self.number(500, 5000)
            self.inputs["ETCTORMeasuredDemand"][key] = self.number(0, 200)
            self.inputs["CVRMeasuredDemand"][key] = self.number(0, 200)
        self.inputs["CRRBAAccruedInterest"][DAYS[0],] = self.number(1, 500)
        for time_of_use in ("ON", "OFF"):
            self.inputs["CRRMonthlyAuctionRevenue"][date(2019, 2, 1), time_of_use] = self.number(-1000, 90000)
            self.inputs["CRRSeasonalAuctionRevenue"][date(2019, 1, 1), time_of_use] = self.number(0, 90000)

    def holding_rows(self):
        return [crr._asdict() | {"start_date": DAYS[0], "end_date": DAYS[-1]} for crr in self.crrs]

    def input_rows(self):
        return [
            {"bill_determinant_name": name, **dict(zip(KEYS[name], key, strict=True)), "value": value}
            for name, values in self.inputs.items()
            for key, value in values.items()
        ]

    def mcc(self, day, hour, node):
        prices, factors = self.inputs["DAShadowPrice"], self.inputs["DAShiftFactor"]
        return -sum(prices[day, hour, *case] * factors.get((day, hour, *case, node), 0) for case in CASES)

    def settle(self, trial, method="pooled"):
        """Load the whole market, settle its days and close the month. Returns the runs."""
        trial.set_scope("market")
        trial.load_rows(self.holding_rows(), self.input_rows())
        return trial.settle(MONTH, allow_missing=True, method=method)
