"""Holding a command still in the middle of its transaction, so that a test can act at a known moment."""

from contextlib import contextmanager

import psycopg

_KEY = 4242
WAIT_AT_GATE = f"SELECT pg_advisory_xact_lock_shared({_KEY})"
DURING_LOAD = "input.crr_constraint_day"
DURING_SETTLE = "result.line"


@contextmanager
def gate(dsn, table=None):
    """Until the block ends, whoever runs WAIT_AT_GATE or has just added rows to `table` waits.

    Yields the gatekeeper's connection.
    """
    with psycopg.connect(dsn, autocommit=True) as keeper:
        if table:
            keeper.execute(f"""
                CREATE OR REPLACE FUNCTION public.wait_at_gate() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN {WAIT_AT_GATE.replace("SELECT", "PERFORM")}; RETURN NULL; END';
                CREATE TRIGGER gate AFTER INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION public.wait_at_gate()
            """)
        keeper.execute("SELECT pg_advisory_lock(%s)", [_KEY])
        yield keeper
