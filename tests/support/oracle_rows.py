"""The statement oracle's values as rows of a file, and the errors that can be planted in them."""

from decimal import Decimal
from fractions import Fraction

from support import statement_oracle as caiso
from support.statement_oracle import key, only

OASIS = {caiso.FMM_PRICE: "FMMMCC", caiso.RTD_PRICE: "RTDMCC"}
# What tells an added row from the one that it was copied from.
STRANGERS = {"constraint_id": "L9", "resource_id": "X9", "crr_id": "99", "trade_hour": "3"}


def plant(draw, right, name, quantities):
    """A changed, dropped or added row of a determinant."""
    row = draw.choice(sorted(right.values[name], key=sorted))
    kind = draw.choice(["changed", "changed", "dropped", "added"])
    if name in caiso.FLAGS:
        return row, (lambda _: None) if kind == "dropped" else (lambda value: 1 - value)
    # A statement that lacks an output altogether has only not shown it.
    if len(right.values[name]) == 1 or not (is_amount(name) or name in quantities):
        kind = "changed"
    step = Fraction(draw.randint(100, 900), 1000 if "Weight" in name else 100) * draw.choice([1, 1, 10])
    if kind == "dropped":
        return row, lambda _: None
    if kind == "added" and (attribute := next((each for each in STRANGERS if each in dict(row)), None)):
        row = only(row, *(set(dict(row)) - {attribute})) | key(**{attribute: STRANGERS[attribute]})
    return row, lambda value: value + step


def is_amount(name):
    return name.endswith(("Amount", "Amt", "Value", "Revenue"))


def to_places(value, places):
    whole = (abs(value) * 10**places + Fraction(1, 2)).__floor__()
    return Decimal(whole if value > 0 else -whole).scaleb(-places)


def rounded(name, value):
    return to_places(value, 2 if is_amount(name) else 0 if name in caiso.FLAGS else 5)


def rows_of(day, name, values, shown_as=None, exact=False):
    """Rounded as CAISO publishes them, unless they are to be `exact`."""
    for row, value in values.items():
        yield {
            "bill_determinant_name": shown_as or name,
            "trade_date": day,
            **dict(row),
            "value": f"{to_places(value, 9):f}" if exact else rounded(name, value),
        }


def oasis_rows(day, name, prices):
    at_nodes = {only(k, "trade_hour", "trade_interval") | key(node=dict(k)["pnode"]): v for k, v in prices.items()}
    return rows_of(day, name, at_nodes, OASIS[name])
