"""Statements from the exact-fraction oracle, with one to four errors planted at once, against true own records."""

import os
import random
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

import pytest

from support import statement_oracle as caiso
from support.oracle_rows import OASIS, oasis_rows, plant, rows_of
from support.statement_oracle import BILLED, Settlement, key
from support.statements import write

FIRST_DAY = date(2026, 5, 1)
CASES_EACH = 12
SEEDS = range(int(os.environ.get("STATEMENT_SEEDS", "2")))
CMRI = {
    caiso.NOTIONAL: "CMRISummaryNotionalRevenue",
    caiso.OFFSET: "CMRISummaryOffsetRevenue",
    caiso.CLAWBACK: "CMRISummaryClawbackRevenue",
    caiso.CIRCULAR: "CMRISummaryCircularScheduleRevenue",
}


@dataclass
class Case:
    day: date
    inputs: dict
    errors: dict
    published: set  # the outputs on the statement
    from_reports: bool  # own records are OASIS prices and CMRI, where they can be

    def lines(self, errors):
        return Settlement(self.inputs, {each: self.errors[each] for each in errors}).lines

    def moves(self, error):
        """How far it moves the lines by itself, and on top of the others."""
        others = set(self.errors) - {error}
        pairs = (self.lines([]), self.lines([error])), (self.lines(others), self.lines(self.errors))
        return [sum(after.values()) - sum(before.values()) for before, after in pairs]


def make_case(seed, number):
    draw = random.Random(f"{seed} {number}")
    inputs = caiso.random_inputs(f"{seed} {number}")
    right = Settlement(inputs)
    outputs = sorted(set(right.values) - set(inputs))
    errors = {}
    while len(errors) < number % 5:
        name = draw.choice(sorted(inputs) if draw.random() < 0.5 else outputs)
        row, error = plant(draw, right, name, set(inputs) - caiso.PRICES)
        # An offset that moves with its notional is one error, which has tests of its own.
        if not (name in (caiso.NOTIONAL, caiso.OFFSET) and {(caiso.NOTIONAL, row), (caiso.OFFSET, row)} & set(errors)):
            errors[name, row] = error
    # A flag that is not shown was left off only if the outputs say so, which takes them all.
    share = 1 if any(name in caiso.FLAGS for name, _ in errors) else draw.choice([0, 0.5, 1])
    published = (
        {name for name in outputs if draw.random() < share} | {name for name, _ in errors} | set(BILLED.values())
    )
    return Case(FIRST_DAY + timedelta(number), inputs, errors, published, from_reports=number % 2 == 1)


def own_rows(case):
    for name, values in case.inputs.items():
        if case.from_reports and name in OASIS:
            yield from oasis_rows(case.day, name, values)
        elif case.from_reports and name in CMRI:
            for hour, share in ((8, Fraction(1, 3)), (9, Fraction(2, 3))):
                yield from rows_of(
                    case.day, name, {k | key(trade_hour=hour): v * share for k, v in values.items()}, CMRI[name]
                )
        else:
            yield from rows_of(case.day, name, values)


def statement_rows(case):
    for name, values in Settlement(case.inputs, case.errors).values.items():
        if name in case.inputs or name in case.published:
            yield from rows_of(case.day, name, values)


def is_that(error, found):
    name, row = error
    shown = dict(pair.split("=") for pair in found["keys"].split(", "))
    return found["bill_determinant_name"] == name and all(dict(row).get(each) == shown[each] for each in shown)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_planted_error_is_a_cause_and_the_books_close(cli, tmp_path, seed):
    cases = [make_case(seed, number) for number in range(CASES_EACH)]
    for code in BILLED:
        cli.ok("config", "records", code, "complete")
    cli.ok("load", write(tmp_path / "own.csv", [row for case in cases for row in own_rows(case)]))
    statement = write(tmp_path / "statement.csv", [row for case in cases for row in statement_rows(case)])
    cli.ok("load", statement, "--statement", "T+9B")
    period = f"{cases[0].day}..{cases[-1].day}"
    ledger, found = defaultdict(list), defaultdict(list)
    for command, rows in (("ledger", ledger), ("reconcile", found)):
        result = cli(command, period, "--format", "csv")
        assert result.exit_code == 3, result.stderr
        for row in result.rows:
            rows[row["trade_date"]].append(row)

    for case in cases:
        check(case, ledger[str(case.day)], found[str(case.day)])


def check(case, ledger, found):
    shown = "role", "overcharge", "bill_determinant_name", "keys", "computed_value", "published_value"
    rows = [" ".join(map(row.get, shown)) for row in found if row["role"] != "effect"]
    said = "\n".join([f"{case.day}: planted {[(name, sorted(row)) for name, row in case.errors]}", *rows])
    causes = [row for row in found if row["role"] == "cause"]
    assert {row["role"] for row in found} <= ({"cause", "effect", "harmless"} if case.errors else set()), said
    assert all(any(is_that(error, row) for error in case.errors) for row in found if row["role"] != "effect"), said
    for error in case.errors:
        alone, with_others = case.moves(error)
        priced = [Fraction(row["overcharge"]) for row in causes if is_that(error, row)]
        if min(abs(alone), abs(with_others)) > Fraction(1, 4):
            assert len(priced) == 1, said
        if alone == with_others and len(case.errors) <= 2:
            assert abs(sum(priced) - alone) < Fraction(1, 20), said

    right, wrong = case.lines([]), case.lines(case.errors)
    assert [int(line["charge_code"]) for line in ledger] == list(BILLED), said
    for line in ledger:
        code, variance = int(line["charge_code"]), Fraction(line["variance"])
        explained = sum(Fraction(row["overcharge"] or 0) for row in causes if row["charge_code"] == str(code))
        assert abs(variance - (wrong[code] - right[code])) < Fraction(1, 10), said
        assert abs(variance - explained) < Fraction(1, 10), said
        if abs(variance) > Fraction(1, 4):
            assert line["verdict"] == "differs", said
        elif not case.errors:
            assert line["verdict"] == "agrees", said
