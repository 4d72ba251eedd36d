"""The columns that a determinant file may have besides its keys, and their other names."""

from caiso_settle.readers import synonyms
from caiso_settle.readers.mapping import LABEL, PUBLISHED

NAME = "bill_determinant_name"
SUBINTERVAL = "trade_subinterval"
INTERVAL_COUNT = "interval_count"
DATE_END = "trade_date_end"
HEADER_DATE = "header_trade_date"  # dates the rows that have no date of their own
RUNS = ("run_description", "settlement_version")  # text that may hold the label
STATEMENT = (LABEL, *RUNS, PUBLISHED)  # what tells one statement from another

MOST_ATTRIBUTES = 40
ATTRIBUTES = {f"attribute_{position}": position for position in range(1, MOST_ATTRIBUTES + 1)}


def name_of(attribute: str) -> str:
    """The column in which a file says what that attribute is."""
    return f"{attribute}_name"


ATTRIBUTE_COLUMNS = (*ATTRIBUTES, *map(name_of, ATTRIBUTES))
SYNONYMS = {
    **synonyms.KEYS,
    "trade_date": (*synonyms.KEYS["trade_date"], "trade_date_begin", "trade_month"),
    "trade_interval": (*synonyms.KEYS["trade_interval"], "int", "interval_number", "interval_num"),
    "ba_id": (*synonyms.KEYS["ba_id"], "ba_number", "ba_num", "ba_no", "business_associate_number"),
    NAME: ("bill_determinant", "determinant_name", "determinant", "bd_name", "name"),
    SUBINTERVAL: ("trade_subint", "subinterval"),
    "value": ("bill_determinant_value", "determinant_value", "bd_value", "amount", "val"),
    PUBLISHED: ("publication_date",),
    "run_description": ("run_desc", "run_type", "statement_type"),
    "settlement_version": ("settlement_ver",),
    **{
        column: (f"attr_{n}", f"attribute_{n:02}", f"attr_{n:02}", f"attribute_{n}_value", f"attribute_value_{n}")
        for column, n in ATTRIBUTES.items()
    },
    **{name_of(column): (f"attr_{n}_name", f"attribute_name_{n}") for column, n in ATTRIBUTES.items()},
}
