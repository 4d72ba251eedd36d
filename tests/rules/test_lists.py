"""Lists in messages."""

import pytest


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("'{10,9,9,B,A}'::text[]", "9, 10, A, B"),
        ("'{1,2,3,4,5,6}'::integer[], 4", "1, 2, 3, 4 and 2 more"),
        ("'{1,2,3,4,7,8,9,10,11,23}'::dim.trade_hour[]", "1, 2, 3, 4, 7-11, 23"),
        ("'{1,3,7,8,9,10,11}'::smallint[], 2", "1, 3 and 5 more"),
        ("ARRAY(SELECT DATE '2019-02-26' + unnest('{0,1,2,3,4,6}'::integer[]))", "2019-02-26..2019-03-02, 2019-03-04"),
        ("'{}'::text[]", None),
    ],
)
def test_only_days_and_hours_in_a_row_are_joined(db, arguments, expected):
    assert db.execute(f"SELECT dim.list({arguments})").fetchone() == (expected,)
