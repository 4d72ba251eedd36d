"""A step whose sources have not changed is shared with an earlier run. It must hold what its view would give."""

from collections import Counter

from support.random_market import DAYS, Market

DAY = DAYS[0]
POOL = {"crr_id": "0", "hedge_type": "OBL"}
STEPS = """
    SELECT s.name, s.target, (
        SELECT string_agg(quote_ident(c.name), ', ') FROM catalog.columns_of(s.name) AS c
        WHERE c.name NOT IN ('case_no', 'unit_no')  -- these are given in no set order
    )
    FROM result.run_step AS done INNER JOIN catalog.step AS s ON done.step = s.name
    WHERE done.run_id = %s AND s.target NOT IN ('result.line', 'result.finding')
"""


def unlike_their_views(trial, run):
    def rows(relation, columns):
        query = f"SELECT {columns} FROM {relation} WHERE run_id = {run} AND trade_date = '{DAY}'"
        return Counter(trial.connection.execute(query))

    steps = trial.connection.execute(STEPS, [run]).fetchall()
    return [name for name, target, columns in steps if rows(name, columns) != rows(target, columns)]


def test_each_change_reaches_the_steps_that_depend_on_it(trial):
    market = Market(1)
    trial.set_scope("market")
    trial.load_rows(market.holding_rows(), market.input_rows())
    trial.settle(DAY, allow_missing=True)
    rows = [row for row in market.input_rows() if row["trade_date"] == DAY]

    def doubled(name):
        return [row | {"value": 2 * row["value"]} for row in rows if row["bill_determinant_name"] == name]

    changes = [
        lambda: trial.load_rows(doubled("DAShiftFactor")),
        lambda: trial.load_rows(doubled("MeasuredDemand")),
        lambda: trial.load_rows([row | {"mw": row["mw"] + 1} for row in market.holding_rows()]),
        lambda: trial.load_rows([{"trade_date": DAY, "CRRPaymentSuspendedFlag": 1}]),
        lambda: trial.set_scope("participant"),
    ]
    for change in changes:
        change()
        [run] = trial.settle(DAY, allow_missing=True)
        assert unlike_their_views(trial, run) == []


def test_a_step_with_the_same_sources_is_not_worked_out_again(trial):
    def notional(value):
        return [{"trade_date": DAY, "ba_id": "5001"} | POOL | value]

    trial.load_rows(Market(1).holding_rows(), notional({"BADailyCRRNotionalValue": 1}))
    [first] = trial.settle(DAY, allow_missing=True)
    # The view would never give this row.
    trial.connection.execute(
        "INSERT INTO storage.result_cc6700_crr_node VALUES (%s, %s, 'X', '', FALSE)",
        [first, DAY],
    )
    trial.load_rows(notional({"BADailyCRRNotionalValue": 2}))

    [second] = trial.settle(DAY, allow_missing=True)

    assert trial.value("SELECT array_agg(run_id ORDER BY run_id) FROM result.cc6700_crr_node WHERE node = 'X'") == [
        first,
        second,
    ]


def stored_versions(trial, step):
    return trial.value(f"SELECT count(DISTINCT run_id) FROM storage.result_cc6700_{step}")


def test_rows_that_come_out_the_same_are_stored_once(trial):
    """The second list has another CRR at the same two nodes, and the third changes a CRR of other days."""
    held = Market(1).holding_rows()
    held = [row for row in held if row["start_date"] <= DAY <= row["end_date"]]
    elsewhen = held[0] | {"crr_id": "999", "start_date": "2030-01-01", "end_date": "2030-01-31"}
    runs = []
    for rows in (held, [*held, held[0] | {"crr_id": "998"}], [elsewhen]):
        trial.load_rows(rows, [{"trade_date": DAY, "ba_id": "5001", "BADailyCRRNotionalValue": len(runs)} | POOL])
        runs += trial.settle(DAY, allow_missing=True)
        assert unlike_their_views(trial, runs[-1]) == []

    assert [stored_versions(trial, step) for step in ("crr_node", "netted_crr", "ba_day")] == [1, 2, 3]


def test_rows_outlast_an_upgrade_that_does_not_change_them(trial):
    trial.load_rows(Market(1).holding_rows())
    [before] = trial.settle(DAY, allow_missing=True)
    trial.connection.execute("CREATE OR REPLACE FUNCTION meta.current_code_version() RETURNS text RETURN 'next'")
    [after] = trial.settle(DAY, allow_missing=True)
    assert (after > before, stored_versions(trial, "netted_crr")) == (True, 1)


def test_pruning_frees_shared_rows_with_the_last_run_that_has_them(trial):
    trial.load_rows(Market(1).holding_rows())
    runs = []
    for value in (1, 2):
        trial.load_rows([{"trade_date": DAY, "ba_id": "5001", "BADailyCRRNotionalValue": value} | POOL])
        runs += trial.settle(DAY, allow_missing=True)

    def prune(run):
        trial.connection.execute("SELECT engine.prune(dim.month_of(%s), ARRAY[%s])", [DAY, run])
        seen_by = trial.value("SELECT array_agg(DISTINCT run_id) FROM result.cc6700_netted_crr")
        return seen_by, stored_versions(trial, "netted_crr"), stored_versions(trial, "ba_day")

    assert prune(runs[0]) == (runs[1:], 1, 1)
    assert unlike_their_views(trial, runs[1]) == []
    assert prune(runs[1]) == (None, 0, 0)


def test_steps_read_only_what_a_run_shares_with_those_whose_rows_it_takes(db):
    read = db.execute("""
        SELECT DISTINCT a.attname
        FROM pg_rewrite AS r
        INNER JOIN pg_depend AS d ON d.objid = r.oid AND d.refobjid = 'result.run'::regclass
        INNER JOIN pg_attribute AS a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
        WHERE r.ev_class IN (SELECT name::regclass FROM catalog.step WHERE period = 'day')
    """)
    assert {name for (name,) in read} <= {"run_id", "trade_date", "period", "scope", "method"}
