"""No number in schema `settlement` has more than 28 digits, which is all that Power BI's driver takes."""

from decimal import Decimal

import pytest

from caiso_settle.demo import network
from caiso_settle.server.connection import open_connection
from support.commands import Cli

# These are rounded to cents when they are stored. Any other number of a run or a file may be of any length.
IN_CENTS = {
    "result.line": {"amount", "held_amount"},
    "result.compared_line": {"billed", "recomputed", "shadow", "claim", "in_favour", "trusted_amount", "accepted"},
    "result.error": {"amount"},
    "result.difference": {"dollars", "overcharge"},
}
STORED = """
    SELECT c.oid::regclass::text, array_agg(attname::text)
    FROM pg_class AS c INNER JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace::regnamespace::text IN ('input', 'result', 'storage') AND relkind IN ('r', 'p')
        AND atttypid = 'numeric'::regtype
    GROUP BY c.oid
"""
VIEWS = """
    SELECT v.name, v.section IS NOT NULL, string_agg(format('(v.%I)', attname), ', ')
    FROM catalog.public_view AS v INNER JOIN pg_attribute ON attrelid = v.name::regclass
    WHERE atttypid = 'numeric'::regtype
    GROUP BY v.name
"""
INVOICE = f"""\
invoice_number,invoice_date,ba_id,trade_date,statement_label,charge_code,amount
1,2019-04-10,{network.TRADER},2019-03-25,T+9B,6700,-100.00
"""


@pytest.mark.parametrize(
    ("number", "shown"),
    [
        ("1.50", "1.50"),
        ("0.000000000000000000000000001", "0.000000000000000000000000001"),
        ("-1234.5678901234567890123456789", "-1234.56789012345678901235"),
        ("123456789012.12345678901234567891", "123456789012.1234567890123457"),
        ("99999999.999999999999999999999", "100000000.0000000000000000000"),
    ],
)
def test_only_a_number_that_is_too_long_is_rounded(db, number, shown):
    assert db.execute("SELECT dim.fit(%s)::text", [Decimal(number)]).fetchone() == (shown,)


def lengthen_every_stored_number(db):
    for table, columns in db.execute(STORED).fetchall():
        if names := set(columns) - IN_CENTS.get(table, set()):
            db.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
            longer = ", ".join(f"{name} = round({name}, 30) + sign({name}) * 1e-30" for name in names)
            db.execute(f"UPDATE {table} SET {longer}")


def test_every_view_fits_however_long_the_stored_numbers_are(demo, new_database, tmp_path):
    with new_database(copy_of=demo.dsn) as dsn, open_connection(dsn) as db:
        (tmp_path / "invoice.csv").write_text(INVOICE)
        Cli(dsn, tmp_path).ok("load", tmp_path / "invoice.csv")
        Cli(dsn, tmp_path).ok("accrual", "2019-03", "--post")
        lengthen_every_stored_number(db)
        assert db.execute("SELECT min(scale(unrounded_amount)) FROM result.line").fetchone() == (30,)

        too_long, untried = {}, []
        for view, is_generated, columns in db.execute(VIEWS).fetchall():
            [(longest,)] = db.execute(f"""
                SELECT max(length(translate(n::text, '-.', ''))) FROM {view} AS v, LATERAL (VALUES {columns}) AS x (n)
            """)
            if longest is None and not is_generated:  # the generated views are all made alike, so some stand for all
                untried.append(view)
            if (longest or 0) > 28:
                too_long[view] = longest

    rounded = {"settlement.deduction_history", "settlement.estimated_day"}  # the demo has no estimate
    assert (too_long, set(untried) - rounded) == ({}, set()), (
        "Wrap a long column in dim.fit, and give an untried view some rows."
    )
