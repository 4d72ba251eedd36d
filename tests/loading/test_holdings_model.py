"""Random loads and unloads of holdings, against a day-by-day model of the rules."""

import random

import pytest

from support.loads import crr, days

DAYS = days("2019-03-01", "2019-03-06")


def standing(history):
    """Apply each load to a set of (load, path, row, day)."""
    held = set()
    for number, (path, rows, replaces) in history.items():
        covered = {day for _, _, _, first, last in rows for day in DAYS if first <= day <= last}
        for entry in list(held):
            _, old_path, (ba, crr_id, _, start, end), day = entry
            is_ended = any(row[1] == crr_id and row[3] <= min(day, end) and row[4] >= start for row in rows)
            is_claimed = day in covered and ba in {row[0] for row in rows}
            is_rewritten = old_path == path and min(covered) <= day <= max(covered)
            if is_ended or (replaces and (is_claimed or is_rewritten)):
                held.remove(entry)
        held |= {(number, path, row, day) for row in rows for day in DAYS if row[3] <= day <= row[4]}
    return {day: sorted(" ".join(map(str, row[:3])) for _, _, row, when in held if when == day) for day in DAYS}


@pytest.mark.parametrize("seed", range(3))
def test_runs_see_what_the_model_holds_and_past_runs_never_change(loads, seed):
    chance, history, past = random.Random(seed), {}, []
    for step in range(12):
        if history and chance.random() < 0.3:
            numbers = set(chance.choices(list(history), k=chance.randint(1, 2)))
            loads.cli.ok("unload", *numbers)
            history = {number: load for number, load in history.items() if number not in numbers}
        else:
            rows = [
                (chance.choice([5001, 5002]), crr_id, 10 * step + crr_id, *sorted(chance.choices(DAYS, k=2)))
                for crr_id in chance.sample(range(1, 5), chance.randint(1, 3))
            ]
            name, replaces = chance.choice(["a.csv", "b.csv"]), chance.random() < 0.4
            lines = [crr(crr_id, mw, str(start), str(end), ba) for ba, crr_id, mw, start, end in rows]
            loads.load(loads.holdings(name, *lines), "--replace" if replaces else "--keep")
            history[loads.load_id] = (name, rows, replaces)
        past += [(day, loads.run(day), held) for day, held in standing(history).items()]
    for day, run, held in past:
        assert loads.held(day, run) == held


def test_unloading_old_lists_applies_only_the_next_full_one_again(loads):
    for mw in range(1, 9):
        loads.load(loads.holdings("h.csv", crr(1, mw, auction="M3"), crr(2, sink="C")))
    loads.load(loads.holdings("sale.csv", crr(2, 6, "03-16", sink="C")))
    [(before,)] = loads.db.execute("SELECT state.holdings_now()")
    assert [row["changed"] for row in loads.cli.rows("unload", 2, 3, 4)] == ["0"] * 3
    assert loads.db.execute("SELECT state.holdings_now()").fetchone() == (before + 3,)
    assert loads.held("03-20") == ["5001 1 8", "5001 2 6"]
    assert loads.unload(8) == (0, 1, 0)
    assert (loads.held("03-20"), loads.awards()) == (["5001 1 7", "5001 2 6"], [("03-01", "5001", "1", 7)])
    loads.cli.ok("unload", 5, 6, 7, 9)
    assert loads.held("03-20") == ["5001 1 1", "5001 2 10"]
