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
            number = chance.choice(list(history))
            loads.unload(number)
            del history[number]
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
