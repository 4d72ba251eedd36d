"""A day of the statement oracle as an analyst has it: own records with gaps, and a statement that shows only so much.

What the checker must make of a planted error is decided here, from what each side holds.
"""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from support import statement_oracle as caiso
from support.oracle_rows import OASIS, oasis_rows, plant, rows_of, to_places
from support.statement_oracle import BA, BILLED, CRR_INPUTS, INPUTS, OTHER_SC, SOURCES, CrrBook, Settlement, key, only

# Both are Mondays. Prices give the whole notional value only before 2026-05-01.
FIRST_WITH_REPORTS, FIRST_WITHOUT = date(2025, 6, 2), date(2026, 6, 1)
HOLDINGS, PRICES, CMRI = REPORTS = "holdings", "DAMCC", "cmri"
CMRI_HEADINGS = (
    "Notional Revenue ($)",
    "Offset Revenue ($)",
    "Clawback Revenue ($)",
    "Circular Scheduling Revenue ($)",
)
QUANTITY = {6700: caiso.NOTIONAL, 6750: caiso.AWARD, 6788: caiso.SCHEDULE}  # without it, we have no part in a code
SMALLEST_ERROR = 5  # dollars, well clear of rounding


@dataclass
class Error:
    name: str
    row: frozenset
    fault: object  # what Settlement's `errors` maps to
    dollars: Fraction
    is_claim: bool  # else it may be a question

    def __str__(self):
        must_be = "a claim" if self.is_claim else "a claim or a question"
        return f"{self.name} {spelt(self.row)}, worth {float(self.dollars):.2f}, must be {must_be}"


def spelt(row):
    return f"({', '.join(f'{name}={value}' for name, value in sorted(row))})"


def _overlap(one, other):
    """Whether either row could feed the other. Intervals are left aside, as an FMM price's is a quarter."""
    other = dict(other)
    return all(other.get(name, value) == value for name, value in one if name != "trade_interval")


class Day:
    """Own records start whole and the statement right. Damage them first, and then plant errors.

    With `reports`, own records for CC 6700 are holdings, prices and CMRI, and real-time prices are from OASIS.
    """

    def __init__(self, seed, number, *, reports):
        self.seed, self.reports, self.draw = seed, reports, random.Random(f"{seed} {number} damage")
        self.date = (FIRST_WITH_REPORTS if reports else FIRST_WITHOUT) + timedelta(number)
        self.inputs = caiso.random_inputs(f"{seed} {number}", shared=self.draw.random() < 0.6)
        self.own = {name: dict(values) for name, values in self.inputs.items()}
        if reports:
            self._book_seed = f"{seed} {number}", 100 * (number + 1)
            self.book = book = CrrBook(*self._book_seed)
            self.inputs |= book.inputs()
            self.own = {name: rows for name, rows in self.own.items() if name not in CRR_INPUTS}
            self.own |= {HOLDINGS: dict(book.holdings), PRICES: dict(book.prices), CMRI: dict(book.cmri)}
        self.statements = {"T+9B": self.inputs}
        self.errors, self.damage = {}, {code: [] for code in BILLED}
        self.questioned = set()  # the codes whose latest line is sure to have a question

        self.without_zeros, self.without_others, self.is_rounded = (self.draw.random() < 0.6 for _ in range(3))
        share = self.draw.choice([0, 0.5, 0.5, 1])
        outputs = [name for sources in SOURCES.values() for name in sources if name not in BILLED.values()]
        self.hidden = {name for name in outputs if self.draw.random() < share}

    def __str__(self):
        thinning = {"no zeros": self.without_zeros, "no other BAs": self.without_others, "rounded": self.is_rounded}
        lines = [
            f"Seed {self.seed!r}, {self.date}, with {'reports' if self.reports else 'determinants'} as own records.",
            *(f"Damage to {code}: {'; '.join(done) or 'none'}" for code, done in self.damage.items()),
            f"Thinning: {[name for name, is_so in thinning.items() if is_so]}, without {sorted(self.hidden)}",
            *([f"Planted in {code}: {error}" for code, error in self.errors.items()] or ["Planted: nothing"]),
        ]
        return "\n".join(lines)

    # Damage to own records

    def _drop(self, code, what, names, is_lost):
        lost = [(name, row) for name in names for row in self.own[name] if is_lost(row)]
        for name, row in lost:
            del self.own[name][row]
        if lost:
            self.damage[code].append(f"no {what} in {', '.join(dict.fromkeys(name for name, _ in lost))}")

    def damage_at_random(self, code):
        draw, names = self.draw, REPORTS if code == 6700 and self.reports else INPUTS[code]
        if code == 6788 and draw.random() < 0.5:
            self._drop(code, "other SC", names, lambda row: ("ba_id", OTHER_SC) in row)
        if CMRI in names and draw.random() < 0.4:
            self._drop(code, "rows at all", [CMRI], lambda _: True)
        for _ in range(draw.choice([1, 1, 2])):
            if not (left := [name for name in names if self.own[name]]):
                return
            name, kind = draw.choice(left), draw.choice(["rows", "hour", "resource", "input"])
            # In a quiet hour, a lost price hides nothing.
            rows = [row for row, value in self.own[name].items() if value or name != PRICES]
            rows = rows or list(self.own[name])
            wanted = ["trade_hour"] if kind == "hour" else ["resource_id", "crr_id", "node", "pnode"]
            part = only(draw.choice(rows), *wanted)
            if kind == "input":
                self._drop(code, "rows at all", [name], lambda _: True)
            elif kind == "rows" or not part:
                lost = draw.sample(rows, 1 + len(rows) // 4)
                self._drop(code, " or ".join(map(spelt, lost)), [name], lost.__contains__)
            else:
                self._drop(code, spelt(part), draw.choice([[name], names]), part.issubset)

    def take_an_older_list(self):
        """The holdings lack a CRR that the statement names. There is no CMRI to show that it is ours."""
        bought = self.draw.choice(list(self.own[HOLDINGS]))
        self._drop(6700, spelt(bought), [HOLDINGS], bought.__eq__)
        self._drop(6700, "rows at all", [CMRI], lambda _: True)
        self.questioned.add(6700)

    def fund_again(self):
        """T+70B is right too, with other offsets than T+9B and our CMRI."""
        first = Settlement(self.inputs).lines[6700]
        for run in range(2, 100):
            later = self.inputs | CrrBook(*self._book_seed, run).inputs()
            if abs(Settlement(later).lines[6700] - first) > SMALLEST_ERROR:
                break
        self.statements["T+70B"] = later
        self.damage[6700].append("CMRI is older than T+70B")
        self.questioned.add(6700)

    # What each side holds

    def _thinned(self, values):
        def is_shown(row, value):
            return not (self.without_zeros and value == 0) and not (self.without_others and ("ba_id", OTHER_SC) in row)

        shown = {name: {k: v for k, v in rows.items() if is_shown(k, v)} for name, rows in values.items()}
        return {name: rows for name, rows in shown.items() if rows and name not in self.hidden}

    def _is_priced(self, line):
        """Whether we hold the CRR of a line of CMRI, and all its prices."""
        crr = self.own[HOLDINGS].get(only(line, "crr_id"))
        needed = (row for row in self.book.prices if dict(row)["node"] in (crr.source, crr.sink))
        return crr is not None and all(row in self.own[PRICES] for row in needed)

    def _holds(self, name, row):
        if not (self.reports and name in CRR_INPUTS):
            return row in self.own.get(name, ())
        lines = [line for line in self.book.cmri if self.book.daily_key(line) == row]
        if self.own[CMRI]:
            return all(line in self.own[CMRI] for line in lines)
        return name == caiso.NOTIONAL and all(map(self._is_priced, lines))

    def _without_gaps(self, shown):
        """The inputs that we hold. Where we have none of a kind, the statement's are on trust, which is no gap."""

        def is_on_trust(name, row):
            return name not in CRR_INPUTS and not self.own.get(name) and row in shown.get(name, ())

        return {
            name: {k: v for k, v in rows.items() if self._holds(name, k) or is_on_trust(name, k)}
            for name, rows in self.inputs.items()
        }

    def _can_be_worked_out(self, code, name, row, values, shown):
        """Whether the statement shows all that a row of an output is computed from, or what gives that in turn."""

        def is_shown(source):
            if source in CRR_INPUTS:  # a statement that shows one of the four shows them all
                return True
            return source in shown and all(each in shown[source] for each in values[source] if _overlap(each, row))

        return name in SOURCES[code] and all(
            is_shown(source) or self._can_be_worked_out(code, source, row, values, shown)
            for source in SOURCES[code][name]
        )

    # Planted errors

    def plant_one(self, code, *, complete=False):
        """One error in T+9B that moves the code's line. Unless records are `complete`, both sides hold its key."""
        right = Settlement(self.inputs)
        outputs = [name for name in SOURCES[code] if name not in self.hidden]
        quantities = set(self.inputs) - caiso.PRICES
        # Most draws of an input may fall on a gap, which would leave few errors but in outputs.
        preferred = INPUTS[code] if self.draw.random() < 0.6 else outputs
        for names in [preferred] * 60 + [[*INPUTS[code], *outputs]] * 200:
            name = self.draw.choice(names)
            row, fault = plant(self.draw, right, name, quantities)
            wrong = Settlement(self.inputs, {(name, row): fault})
            dollars = wrong.lines[code] - right.lines[code]
            if abs(dollars) < SMALLEST_ERROR or ("ba_id", OTHER_SC) in row:
                continue
            if complete:
                self.errors[code] = Error(name, row, fault, dollars, is_claim=True)
                return
            shown = self._thinned(wrong.values)
            if row not in right.values[name] or row not in shown.get(name, ()):
                continue

            if name in self.inputs:
                is_held = self._holds(name, row)
                # CMRI is whole only if holdings and prices bear it out.
                is_sure = not (name in CRR_INPUTS and self.reports and self.own[CMRI] and self.damage[6700])
            else:
                is_sure = self._can_be_worked_out(code, name, row, wrong.values, shown)
                ours = (each for each in self.inputs[QUANTITY[code]] if self._holds(QUANTITY[code], each))
                is_held = is_sure or any(_overlap(each, row) for each in ours)
            if is_held:
                # An error rests on the gap if it would be worth something else without what we lack.
                held = self._without_gaps(shown)
                clear = Settlement(held, {(name, row): fault}).lines[code] - Settlement(held).lines[code]
                self.errors[code] = Error(name, row, fault, dollars, is_claim=is_sure and clear == dollars)
                return
        raise AssertionError(f"No error could be planted in {code}.\n{self}")

    # Rows of files

    def statement_rows(self, label):
        if label in self.statements:
            errors = {(error.name, error.row): error.fault for error in self.errors.values()}
            for name, values in self._thinned(Settlement(self.statements[label], errors).values).items():
                yield from rows_of(self.date, name, values, exact=not self.is_rounded)

    def own_rows(self):
        for name, values in self.own.items():
            if self.reports and name in OASIS:
                yield from oasis_rows(self.date, name, values)
            elif name not in (HOLDINGS, CMRI):
                yield from rows_of(self.date, name, values)

    def holdings_rows(self):
        for crr_id, crr in self.own.get(HOLDINGS, {}).items():
            term = {"time_of_use": "ON", "start_date": self.date, "end_date": self.date}
            yield {"ba_id": BA, **dict(crr_id), **crr._asdict(), **term, "mw": to_places(crr.mw, 3)}

    def cmri_rows(self):
        for line, amounts in self.own.get(CMRI, {}).items():
            at = dict(line)
            crr, hour = self.book.holdings[key(crr_id=at["crr_id"])], int(at["trade_hour"])
            yield {
                "Start Date": f"{self.date} {hour - 1}:00",
                "End Date": f"{self.date} {hour}:00",
                "SC ID": BA,
                "CRR ID": at["crr_id"],
                "Hedge Type": crr.hedge_type,
                "CRR Type": crr.crr_type,
                "Transmission Constraint ID": at["constraint_id"],
                **{heading: to_places(amount, 2) for heading, amount in zip(CMRI_HEADINGS, amounts, strict=True)},
            }
