"""The oracle's statements, thinned, against own records that are damaged at random.

Each seed is 15 days, each with a line for all three guides. STATEMENT_SEEDS=20 runs twenty seeds.
"""

import os
from decimal import Decimal

import pytest
from psycopg.rows import dict_row

from support.damaged_day import FIRST_WITH_REPORTS, Day
from support.oracle_rows import to_places
from support.statement_oracle import BA, BILLED
from support.statements import write

SEEDS = range(int(os.environ.get("STATEMENT_SEEDS", "1")))
# Weights are published to five places, and amounts are summed from cents.
ROUNDING_OF_AN_ERROR, ROUNDING_OF_A_LINE = Decimal("0.10"), Decimal("0.25")

LINES = "SELECT * FROM settlement.ledger_history WHERE trade_date = %s ORDER BY ba_id, charge_code, statement_no"
OF_THE_LINE = "trade_date = %(trade_date)s AND ba_id = %(ba_id)s AND charge_code = %(charge_code)s"
DISPUTES = f"SELECT status, amount FROM settlement.dispute WHERE {OF_THE_LINE}"
EARLIER_DISPUTES = f"""
    SELECT status, amount FROM settlement.dispute_statement
    INNER JOIN (SELECT dispute_id, status FROM settlement.dispute) AS d USING (dispute_id)
    WHERE {OF_THE_LINE} AND statement_label = %(statement_label)s
"""


@pytest.fixture
def check(cli, db, tmp_path, monkeypatch):
    """Loads and settles some days, and fails with all that is wrong on each."""
    monkeypatch.setenv("PGOPTIONS", "-c caiso_settle.today=2026-06-22")
    db.execute("SET caiso_settle.today = '2026-06-22'")
    cursor = db.cursor(row_factory=dict_row)

    def files(days, name, rows_of_day, *arguments):
        rows = [row for day in days for row in rows_of_day(day, *arguments)]
        return [write(tmp_path / f"{name}.csv", rows)] if rows else []

    def faults_of(day):
        lines = cursor.execute(LINES, [day.date]).fetchall()
        ours = {(line["charge_code"], line["statement_label"]) for line in lines if line["ba_id"] == BA}
        if ours != {(code, label) for code in BILLED for label in day.statements}:
            yield f"The ledger's lines are {ours}."
        for line in lines:
            disputes = cursor.execute(DISPUTES if line["is_latest"] else EARLIER_DISPUTES, line).fetchall()
            if faults := [*verdict_faults(day, line, disputes), *book_faults(line, disputes)]:
                yield "\n    ".join([describe(line, disputes), *faults])

    def differences(day):
        shown = "charge_code role overcharge bill_determinant_name keys computed_value published_value note"
        rows = cli("reconcile", day.date, "--format", "csv").rows
        return [" ".join(row[name] or "-" for name in shown.split()) for row in rows if row["role"] != "effect"]

    def run(days):
        own = {"holdings": Day.holdings_rows, "cmri": Day.cmri_rows, "own": Day.own_rows}
        cli.ok("load", *(file for name, rows_of_day in own.items() for file in files(days, name, rows_of_day)))
        for label in ("T+9B", "T+70B"):
            for file in files(days, label, Day.statement_rows, label):
                cli.ok("load", file, "--statement", label)
        for reports in (True, False):
            dates = [day.date for day in days if day.reports == reports]
            result = cli("ledger", f"{min(dates)}..{max(dates)}")
            assert result.exit_code in (0, 3), "\n\n".join([result.stderr, *map(str, days)])

        failures = [
            "\n".join([str(day), *faults, "reconcile gives:", *differences(day)])
            for day in days
            if (faults := list(faults_of(day)))
        ]
        if failures:
            pytest.fail("\n\n".join(failures), pytrace=False)

    return run


def describe(line, disputes):
    amounts = ", ".join(f"{name} {line[name]}" for name in ("variance", "claim", "in_favour", "in_question"))
    listed = [f"{each['status']} {each['amount']}" for each in disputes]
    return f"{line['ba_id']} {line['charge_code']} {line['statement_label']} {line['verdict']}: {amounts}; {listed}"


def split(disputes):
    """The amounts of the claims, and those of the questions."""
    claims = [each["amount"] for each in disputes if each["status"] != "unconfirmed"]
    return claims, [each["amount"] for each in disputes if each["status"] == "unconfirmed"]


def verdict_faults(day, line, disputes):
    code, differs, (claims, questions) = line["charge_code"], line["verdict"] == "differs", split(disputes)
    is_ours = line["ba_id"] == BA
    error = day.errors.get(code) if is_ours else None
    if not error:
        if differs or claims or line["claim"] or line["in_favour"]:
            yield "A right line gives a claim."
        if is_ours and not day.damage[code] and (questions or not line["verdict"].startswith("agrees")):
            yield "Whole records do not bear a right line out."
    elif not error.is_claim:
        if not differs and not questions:
            yield "The error passes."
    elif not differs or len(claims) != 1 or abs(claims[0] - to_places(error.dollars, 2)) > ROUNDING_OF_AN_ERROR:
        yield "The error is not one claim for its dollars."
    elif questions and not day.damage[code]:
        yield "Whole records leave a question beside the claim."
    if is_ours and line["is_latest"] and code in day.questioned and not questions:
        yield "The gap raises no question."


def book_faults(line, disputes):
    claims, questions = split(disputes)
    sums = {
        "claim": sum(amount for amount in claims if amount > 0),
        "in_favour": -sum(amount for amount in claims if amount < 0),
        "in_question": sum(amount or 0 for amount in questions),
    }
    for name, total in sums.items():
        if (line[name] or 0) != total:
            yield f"Its {name} is not the sum of its disputes."
    if line["accepted"]:
        yield f"It has {line['accepted']} accepted, though nothing is partial or dismissed."
    if line["billed"] is not None and (line["verdict"] != "unverified" or questions):
        claim, in_favour, in_question, accepted = (line[name] or 0 for name in (*sums, "accepted"))
        if line["variance"] is None:
            yield "It has no variance."
        elif abs(rest := line["variance"] - claim + in_favour - in_question - accepted) > ROUNDING_OF_A_LINE:
            yield f"The books are out by {rest}."


def some_days(seed, with_reports, without):
    return [Day(seed, number, reports=number < with_reports) for number in range(with_reports + without)]


def damage(days):
    """Each line's records at random, but for those of CC 6700 that a test has aged."""
    for day in days:
        for code in BILLED:
            if not day.damage[code] and day.draw.random() < 0.9:
                day.damage_at_random(code)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_right_statement_never_gives_a_claim(check, seed):
    days = some_days(f"right {seed}", with_reports=4, without=1)
    days[0].take_an_older_list()
    days[1].fund_again()
    damage(days)
    check(days)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_error_never_passes_and_is_a_claim_unless_it_rests_on_the_gap(check, seed):
    days = some_days(f"wrong {seed}", with_reports=4, without=2)
    days[0].take_an_older_list()
    damage(days)
    for day in days:
        for code in BILLED:
            day.plant_one(code)
    check(days)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_complete_records_every_error_is_a_claim_for_its_dollars(cli, check, seed):
    for code in BILLED:
        cli.ok("config", "records", code, "complete")
    for report in ("holdings", "cmri"):  # on the other days, own records are the determinants
        cli.ok("config", "records", report, "complete", "--for", f"{FIRST_WITH_REPORTS:%Y-%m}")
    days = some_days(f"complete {seed}", with_reports=2, without=2)
    for day in days:
        for code in BILLED:
            day.plant_one(code, complete=True)
    check(days)
