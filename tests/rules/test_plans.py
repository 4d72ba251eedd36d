"""A step must read its own run's rows only, or settling would slow down as runs pile up."""

import re

DAY = "2019-03-25"
PLANNER = "SET enable_nestloop = off; SET enable_mergejoin = off; SET join_collapse_limit = 1"
# Inputs that are not by the day, and so are small, are read whole.
LISTS = {"node_tie", "resource", "contract"}
UNDATED = {*LISTS, "auction_price", "auction_revenue_month", "auction_revenue_season", "published_month"}


def scans(node):
    if "Relation Name" in node:
        yield node
    for child in node.get("Plans", []):
        yield from scans(child)


def unfiltered(db, view):
    [([plan],)] = db.execute(
        f"EXPLAIN (VERBOSE, FORMAT JSON) SELECT * FROM {view} WHERE run_id = 7 AND trade_date = '{DAY}'"
    )
    return sorted(
        scan["Relation Name"]
        for scan in scans(plan["Plan"])
        if scan["Schema"] in {"input", "result", "storage"}
        and not re.search(
            r"\b(run_id|trade_date|row_id) =",
            " ".join(scan.get(part, "") for part in ("Index Cond", "Recheck Cond", "Filter")),
        )
        and scan["Relation Name"] not in UNDATED
    )


def test_no_step_reads_other_runs(db):
    db.execute(
        "SELECT storage.ensure_partition(oid, %s) FROM pg_class WHERE relkind = 'p'",
        [DAY],
    )
    db.execute(PLANNER)
    db.execute("CREATE VIEW pg_temp.careless AS SELECT *, count(*) OVER () FROM result.cc6700_crr_hour")
    assert unfiltered(db, "pg_temp.careless") == ["result_cc6700_crr_hour_2019_03", "run_rows"]

    steps = [name for (name,) in db.execute("SELECT name FROM catalog.step")]
    assert {step: tables for step in steps if (tables := unfiltered(db, step))} == {}
