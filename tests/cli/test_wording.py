"""The one way to write dollars."""

from decimal import Decimal

import pytest

from caiso_settle.common.wording import dollars


@pytest.mark.parametrize(
    ("amount", "written"),
    [
        ("-1234.5", "-$1,234.50"),
        ("-0.000", "$0.00"),
        ("1E+3", "$1,000.00"),
        ("0.1234567890123456789012345678901", "$0.1234567890123456789012345678901"),
    ],
)
def test_dollars_have_cents_and_lose_no_digit(amount, written):
    assert dollars(Decimal(amount)) == written


def test_a_plus_goes_where_the_minus_would():
    assert [dollars(Decimal(amount), plus="+") for amount in (27, -27)] == ["+$27.00", "-$27.00"]
