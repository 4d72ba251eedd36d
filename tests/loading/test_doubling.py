"""Files that would count a value twice."""

import pytest

from support.loads import DAY

KEYS = "trade_date,ba_id,crr_id,hedge_type,constraint_id,BADailyCRRNotionalValue"
BY_CONSTRAINT = [KEYS, f"{DAY},5001,7,OPT,L1,5", f"{DAY},5001,0,OBL,L1,100"]
AWARD = "trade_date,trade_hour,ba_id,resource_id,baa_id,DARegUpAward"


def load_both(loads, first, second, *options):
    loads.load(loads.write("a.csv", *first), *options)
    loads.load(loads.write("b.csv", *second), *options)
    return loads.said


@pytest.mark.parametrize(
    ("first", "second", "lines", "keys"),
    [
        (BY_CONSTRAINT, [KEYS, f"{DAY},5001,,OBL,,100"], (2, 3), "crr_id, constraint_id"),
        ([KEYS, f"{DAY},5001,1031,OBL,,100"], BY_CONSTRAINT, (3, 2), "constraint_id"),
        ([AWARD, f"{DAY},8,5001,R1,,10"], [AWARD, f"{DAY},8,5001,R1,CISO,10"], (2, 2), "baa_id"),
    ],
)
def test_the_later_load_warns_naming_both_lines(loads, first, second, lines, keys):
    said = load_both(loads, first, second)
    assert f"line {lines[0]} may repeat line {lines[1]} of load 1, as only one of the two files gives {keys}." in said


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (BY_CONSTRAINT, [KEYS, f"{DAY},5001,0,OBL,L2,100"]),
        (BY_CONSTRAINT, [KEYS, f"{DAY},5002,,OBL,,100"]),
        ([AWARD, f"{DAY},8,5001,R1,,10"], [AWARD, f"{DAY},9,5001,R1,CISO,10", f"{DAY},8,5001,R2,CISO,10"]),
        ([AWARD, f"{DAY},8,5001,R1,,10", f"{DAY},8,5001,R1,CISO,5"], [AWARD, f"{DAY},8,5001,R1,,11"]),
    ],
)
def test_other_values_and_corrections_get_no_warning(loads, first, second):
    assert "WARNING" not in load_both(loads, first, second)


def test_a_file_that_takes_the_place_of_the_other_gets_no_warning(loads):
    assert "WARNING" not in load_both(loads, BY_CONSTRAINT, [KEYS, f"{DAY},5001,,OBL,,100"], "--replace")
    assert loads.values() == {"": 100}


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([(1, 10), (2, 10)], "summed to 20 from 2 rows, the first on line 2"),
        ([(1, 4), (2, 6), ("", 10)], "seem to include their total"),
        ([(1, 4), (2, 6), ("", 1)], None),
        ([(1, 0), (2, 0)], None),
    ],
)
def test_a_sum_of_repeats_or_of_a_total_and_its_parts_gets_a_warning(loads, rows, warning):
    lines = [f"{DAY},5001,{crr_id},{value}" for crr_id, value in rows]
    loads.load(loads.write("a.csv", "trade_date,ba_id,crr_id,MeasuredDemand", *lines))
    assert warning in loads.said if warning else "WARNING" not in loads.said


@pytest.mark.parametrize("column", ["load_id", "basis", "Statement Type", "Version", "file"])
def test_two_versions_of_a_value_are_not_summed(loads, column):
    header, row = f"{KEYS},{column}", f"{DAY},5001,0,OBL,L1"
    assert "two values for one key" in loads.refused(loads.write("a.csv", header, f"{row},10,1", f"{row},11,2"))
    loads.load(loads.write("b.csv", header, f"{row},10,1", f"{row},10,2"))
    assert loads.values() == {"0": 10}
