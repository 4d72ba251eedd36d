"""The same lines as pandas_day.py, in DuckDB: floats, nothing checked or stored."""

import sys

import duckdb

LINES = """
WITH crr AS (SELECT *, if(hedge_type = 'OPT', crr_id, 0) AS unit FROM read_csv($1 || '/holdings.csv',
    types = {'time_of_use': 'VARCHAR'})),
cases AS (
    SELECT *, row_number() OVER () AS case_no, if(trade_hour BETWEEN 7 AND 22, 'ON', 'OFF') AS time_of_use
    FROM read_csv($1 || '/constraints.csv')
),
injection AS (
    SELECT ba_id, unit, time_of_use, node, sum(mw) AS mw
    FROM (
        SELECT ba_id, unit, time_of_use, source AS node, mw FROM crr
        UNION ALL SELECT ba_id, unit, time_of_use, sink, -mw FROM crr
    ) GROUP BY ALL
),
factor AS MATERIALIZED (
    SELECT case_no, time_of_use, node, value
    FROM read_csv($1 || '/shift_factors.csv') JOIN cases USING (trade_hour, constraint_id)
),
flow AS (
    SELECT case_no, ba_id, unit, sum(mw * value) AS flow
    FROM factor JOIN injection USING (time_of_use, node) GROUP BY ALL
),
due AS (
    SELECT *, DAShadowPrice * flow AS due FROM flow JOIN cases USING (case_no)
    QUALIFY unit = 0 OR sum(due) OVER (PARTITION BY trade_hour, unit) > 0
),
shared AS (
    SELECT *, (DAShadowPrice * DAConstraintFlow - sum(due) OVER c)
        * greatest(due, 0) / sum(greatest(due, 0)) OVER c AS gap
    FROM due WINDOW c AS (PARTITION BY case_no)
),
daily AS (SELECT ba_id, unit, sum(due) + least(0, sum(gap)) AS value FROM shared GROUP BY ba_id, unit, constraint_id),
unit AS (SELECT ba_id, if(unit = 0, sum(value), greatest(0, sum(value))) AS value FROM daily GROUP BY ba_id, unit)
SELECT ba_id, -sum(value) FROM unit GROUP BY ba_id ORDER BY ba_id
"""

# Left to itself, DuckDB joins the injections to the cases first, which takes ten times as long.
duckdb.execute("SET disabled_optimizers = 'join_order'")
print("ba_id,amount")
for ba_id, amount in duckdb.execute(LINES, [sys.argv[1]]).fetchall():
    print(f"{ba_id},{amount:.2f}")
