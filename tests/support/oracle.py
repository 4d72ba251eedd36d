"""A second implementation of CRR funding, CC 6700 and the month close, in exact fractions, for random markets.

It is written from the rules, and shares nothing with the SQL.
"""

import math
from collections import Counter, defaultdict, namedtuple
from datetime import date
from fractions import Fraction

from support.random_market import CASES, DAYS, HOLDERS, HOURS, LOADS, QUARTERS

MONTH_END = date(2019, 2, 28)
MONTH_HOURS = {"ON": 24 * 16, "OFF": 28 * 24 - 24 * 16}

Unit = namedtuple("Unit", "ba_id crr_id hedge_type crr_type")


def time_of_use(day, hour):
    return "ON" if 7 <= hour <= 22 and day.isoweekday() != 7 else "OFF"


def to_cents(amount):
    return int(math.copysign(math.floor(abs(amount) * 100 + Fraction(1, 2)), amount))


def spread(amount, weights):
    """Dollars for each BA, the odd cents going to the largest remainders."""
    cents = abs(to_cents(amount))
    exact = {ba: cents * weight / sum(weights.values()) for ba, weight in weights.items()}
    whole = {ba: math.floor(share) for ba, share in exact.items()}
    for ba in sorted(exact, key=lambda ba: (whole[ba] - exact[ba], ba))[: cents - sum(whole.values())]:
        whole[ba] += 1
    return {ba: Fraction(share if amount > 0 else -share, 100) for ba, share in whole.items()}


def pro_rata(amount, weights):
    """Shares of `amount` for the keys whose weight is positive."""
    positive = {key: weight for key, weight in weights.items() if weight > 0}
    return {key: amount * weight / sum(positive.values()) for key, weight in positive.items()}


def netted(crrs):
    groups = defaultdict(list)
    for crr in crrs:
        if crr.hedge_type == "OPT" or crr.crr_type == "MT_TOR":
            yield crr
        else:
            groups[crr.ba_id, frozenset([crr.source, crr.sink]), crr.time_of_use, crr.crr_type == "AUC"].append(crr)
    for group in groups.values():
        for crr in sorted(group, key=lambda crr: int(crr.crr_id)):
            mw = sum(other.mw if other.source == crr.source else -other.mw for other in group)
            if mw > 0:
                yield crr._replace(mw=mw)
                break


class Oracle:
    """`notional`, `clawback`, `circular` and `offset` are daily sums by (day, unit, case). `lines` are in dollars."""

    def __init__(self, market, method="pooled"):
        self.inputs = market.inputs
        self.crrs = list(netted(market.crrs))
        self.method = method
        self.notional, self.clawback, self.circular, self.offset = Counter(), Counter(), Counter(), Counter()
        self.deficit, self.surplus, self.option_loss = Counter(), Counter(), Counter()  # over the month
        self.unrounded = Counter()
        for day in DAYS:
            self._fund(day)
            self._settle(day)
        self._close()
        cents = {(str(day), ba, code): to_cents(amount) for (day, ba, code), amount in self.unrounded.items()}
        self.lines = {key: Fraction(amount, 100) for key, amount in cents.items() if amount}

    def get(self, name, *key, default=0):
        return Fraction(self.inputs[name].get(key, default))

    def rent(self, day, hour, case):
        return self.get("DAShadowPrice", day, hour, *case) * self.get("DAConstraintFlow", day, hour, *case)

    def _unit(self, crr):
        if crr.hedge_type == "OPT" or self.method == "per-crr":
            return Unit(crr.ba_id, crr.crr_id, crr.hedge_type, crr.crr_type)
        return Unit(crr.ba_id, "0", "OBL", "MT_TOR" if crr.crr_type == "MT_TOR" else "")

    def _flows(self, day, hour):
        """Each case's flow by unit."""
        flows = {case: Counter() for case in CASES}
        for crr in self.crrs:
            derate = self.get("BAHourlyMTTORCRRDerateFactor", day, hour, crr.ba_id, crr.crr_id, "MT_TOR", default=1)
            mw = Fraction(crr.mw) * derate * (crr.time_of_use == time_of_use(day, hour))
            own = {case: self._flow(day, hour, case, {crr.source: mw, crr.sink: -mw}) for case in CASES}
            if crr.hedge_type == "OBL" or sum(own[c] * self.get("DAShadowPrice", day, hour, *c) for c in CASES) > 0:
                for case in CASES:
                    flows[case][self._unit(crr)] += own[case]
        return flows

    def _flow(self, day, hour, case, injections):
        return sum(Fraction(mw) * self.get("DAShiftFactor", day, hour, *case, node) for node, mw in injections.items())

    def _schedule_flow(self, name, day, hour, case, holder):
        injections = {key[3]: mw for key, mw in self.inputs[name].items() if key[:3] == (day, hour, holder)}
        return self._flow(day, hour, case, injections)

    def _clawbacks(self, day, case, holder, flows):
        """The holder's clawback by hour."""
        gains = {"ON": {}, "OFF": {}}
        for hour in HOURS:
            key = day, hour, *case
            flow = sum(mw for unit, mw in flows[hour][case].items() if unit.ba_id == holder)
            impact = self._schedule_flow("VirtualAward", day, hour, case, holder)
            if impact * flow > 0 and abs(impact) > self.get("DAConstraintLimit", *key) / 10:
                fmm_price = sum(self.get("FMMShadowPrice", *key, quarter) for quarter in QUARTERS) / 4
                gains[time_of_use(day, hour)][hour] = flow * (self.get("DAShadowPrice", *key) - fmm_price)
        on_peak, off_peak = (pro_rata(max(0, sum(period.values())), period) for period in gains.values())
        return on_peak | off_peak

    def _fund(self, day):
        flows = {hour: self._flows(day, hour) for hour in HOURS}
        for case in CASES:
            clawbacks = {holder: self._clawbacks(day, case, holder, flows) for holder in HOLDERS}
            for hour in HOURS:
                self._fund_hour(day, hour, case, flows[hour][case], clawbacks)

    def _fund_hour(self, day, hour, case, flows, clawbacks):
        price = self.get("DAShadowPrice", day, hour, *case)
        notional = {unit: price * flow for unit, flow in flows.items()}
        self.notional.update({(day, unit, case): value for unit, value in notional.items()})
        due = Counter(notional)
        for holder in HOLDERS:
            own = {unit: value for unit, value in notional.items() if unit.ba_id == holder}
            schedule = price * self._schedule_flow("CircularScheduleInjection", day, hour, case, holder)
            circular = max(0, min(schedule, sum(own.values())))
            for ledger, amount in [(self.clawback, clawbacks[holder].get(hour, 0)), (self.circular, circular)]:
                booked = pro_rata(amount, own) if self.method == "per-crr" else {}
                for unit, share in (booked or {Unit(holder, "0", "OBL", ""): amount}).items():
                    ledger[day, unit, case] += share
                    due[unit] -= share
        for unit, share in pro_rata(self.rent(day, hour, case) - sum(due.values()), due).items():
            self.offset[day, unit, case] += share

    def auction_share(self, day):
        hours = Counter(time_of_use(day, hour) for hour in range(1, 25))
        return sum(
            (
                self.get("CRRMonthlyAuctionRevenue", date(2019, 2, 1), use)
                + self.get("CRRSeasonalAuctionRevenue", date(2019, 1, 1), use) / 3
            )
            * Fraction(count, MONTH_HOURS[use])
            for use, count in hours.items()
        )

    def congestion_charge(self, day):
        rent = sum(self.rent(day, hour, case) for hour in HOURS for case in CASES)
        return rent + sum(self.get("IFMCongestionCredit", day, hour) for hour in HOURS)

    def net_demand(self, ba, days):
        return sum(self.get("MeasuredDemand", day, ba) - self.get("ETCTORMeasuredDemand", day, ba) for day in days)

    def _settle(self, day):
        balance = self.auction_share(day) + self.congestion_charge(day)
        for unit in {unit for when, unit, _ in [*self.notional, *self.clawback] if when == day}:
            due = deficits = 0
            for case in CASES:
                key = day, unit, case
                deficit = 0 if unit.crr_type == "MT_TOR" else min(0, self.offset[key])
                surplus = max(0, self.offset[key])
                due += self.notional[key] - self.clawback[key] - self.circular[key]
                deficits += deficit
                balance -= surplus
                self.deficit[unit, case] += deficit
                self.surplus[unit, case] += surplus
            paid = due + deficits
            if unit.hedge_type == "OPT":
                paid = max(0, paid)
                self.option_loss[unit] += max(0, due) - paid
            self.unrounded[day, unit.ba_id, 6700] -= paid
            balance -= paid
        self._allocate(day, 6790, balance, {ba: self.net_demand(ba, [day]) for ba in LOADS})

    def _close(self):
        left = sum(self.surplus.values())
        for unit in {unit for unit, _ in self.surplus}:
            make_whole = sum(min(self.surplus[unit, case], -self.deficit[unit, case]) for case in CASES)
            if unit.hedge_type == "OPT":
                make_whole = min(make_whole, self.option_loss[unit])
            self.unrounded[MONTH_END, unit.ba_id, 6701] -= make_whole
            left -= make_whole
        demand = {ba: self.net_demand(ba, DAYS) for ba in LOADS}
        self._allocate(MONTH_END, 6706, left, demand)
        unconverted = {ba: demand[ba] - sum(self.get("CVRMeasuredDemand", day, ba) for day in DAYS) for ba in LOADS}
        self._allocate(MONTH_END, 6791, sum(self.get("CRRBAAccruedInterest", day) for day in DAYS), unconverted)

    def _allocate(self, day, code, amount, weights):
        for ba, share in spread(amount, weights).items():
            self.unrounded[day, ba, code] -= share
