"""An error in any step, carried through the rest and rounded for the statement, is named as the only cause."""

import json

import pytest

from support.statements import DAY, MONTH_END, NEXT_DAY, determinants, faulty_statement, rounded

WRONG = "x * 0.75 - 0.125"
CASES = [("regulation", DAY), ("contract", DAY), ("crr", DAY), ("crr", MONTH_END)]


def reconciled(db, statement):
    """Puts the statement's outputs into the current runs, which saves loading it and settling again for each step."""
    with db.transaction(force_rollback=True):
        [(load,)] = db.execute(
            "INSERT INTO input.load (command_id, path, sha256, kind) "
            "VALUES (gen_random_uuid(), 'statement.csv', '', 'determinants') RETURNING load_id"
        )
        rows = [row | {"determinant": row["bill_determinant_name"], "load_id": load, "lines": [2]} for row in statement]
        for table, period in (("published", "day"), ("published_month", "month")):
            db.execute(
                f"""INSERT INTO input.{table} SELECT p.* FROM json_populate_recordset(NULL::input.published, %s) AS p
                INNER JOIN catalog.loadable AS l ON p.determinant = l.name AND l.table_name = %s""",
                [json.dumps(rows, default=str), table],
            )
            db.execute(
                """INSERT INTO result.run_input SELECT run_id, trade_date, %s, %s, trade_date, NULL, FALSE
                FROM state.current_run WHERE period = %s""",
                [table, load, period],
            )
        query = "SELECT DISTINCT bill_determinant_name, role FROM settlement.reconciliation WHERE trade_date = ANY(%s)"
        return db.execute(query, [list({row["trade_date"] for row in rows})]).fetchall()


def publishable(db):
    """An output that is also an input would be loaded as that."""
    return {name for (name,) in db.execute("SELECT name FROM catalog.loadable WHERE table_name ~ '^published'")}


def outputs(db, day):
    query = "SELECT run_id FROM state.current_run WHERE trade_date = %s AND period = %s"
    runs = db.execute(query, [day, "month" if day == MONTH_END else "day"]).fetchone()
    return sorted({row["bill_determinant_name"] for row in determinants(db, runs) if row["value"]} & publishable(db))


def test_the_markets_have_a_value_for_every_step(market):
    planted = set()
    for name, day in CASES:
        _, db = market(name)
        planted.update(outputs(db, day))
    assert publishable(db) - planted == {"CAISOMonthlyCRRUnallocatedAmount"}  # it takes a month with no demand


@pytest.mark.parametrize(("name", "day"), CASES)
def test_an_error_in_each_step_is_the_only_cause(market, name, day):
    _, db = market(name)
    names = outputs(db, day)
    causes, with_effects = {}, 0
    for each in names:
        statement = faulty_statement(db, {each: WRONG}, [DAY] if day == DAY else [], close=day == MONTH_END)
        found = reconciled(db, rounded(statement))
        causes[each] = [determinant for determinant, role in found if role == "cause"]
        with_effects += any(role == "effect" for _, role in found)
    assert {planted: named for planted, named in causes.items() if named != [planted]} == {}
    assert with_effects > len(names) / 3


@pytest.mark.parametrize("name", ["BADailyCRRDeficitAmount", "BADailyCRRSurplusAmount", "BANetMeasuredDemand"])
def test_an_error_in_the_days_is_the_only_cause_of_the_month(market, name):
    _, db = market("crr")
    statement = faulty_statement(db, {name: "x * abs(x) / 9999"}, [DAY, NEXT_DAY, MONTH_END], close=True)
    found = reconciled(db, rounded(statement))
    assert [determinant for determinant, role in found if role == "cause"] == [name]
    assert ("BAMonthlyCRRSurplusClearingAmount", "effect") in found
