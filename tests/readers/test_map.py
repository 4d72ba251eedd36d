"""--map, and the starter map that an unknown layout prints."""

import pytest

from caiso_settle.common.errors import UserError
from support.reading import HOLDINGS

STATEMENT = "CHARGE,DAY,PARTY,ATTR_1,KIND,NOTE,AMT\nNOTIONAL,2019-03-25,ACME,L1,o,first,12.5\n"
MAP = """\
[columns]
charge = "bill_determinant_name"
Day = "trade_date"
PARTY = "ba_id"
"Attr 1" = "constraint_id"
KIND = "hedge_type"
NOTE = ""
AMT = "value"

[determinants]
NOTIONAL = "BA_DAY_CRR_NOTIONAL_AMT"

[values.hedge_type]
O = "OPT"

[values.ba_id]
ACME = 5001

[constants]
crr_type = "AUC"
"""


def test_a_map_renames_columns_determinants_and_values(read):
    columns = ("determinant", "ba_id", "constraint_id", "hedge_type", "crr_type", "extra", "value")
    assert read(STATEMENT, map=MAP).pick(*columns) == ["BADailyCRRNotionalValue 5001 L1 OPT AUC - 12.5"]


def test_a_map_names_the_columns_of_a_wide_file(read):
    result = read("DAY,PARTY,KIND,NOTIONAL\n2019-03-25,ACME,o,3\n", map=MAP)
    assert result.pick("determinant", "value") == ["BADailyCRRNotionalValue 3"]


def test_a_map_does_not_spoil_a_file_that_needs_none(read):
    assert read(HOLDINGS, map='[columns]\nmw = "value"').content == read(HOLDINGS).content


def test_the_starter_map_works_once_its_blanks_are_filled(read):
    text = "Report\nTrade Date,BA ID,BD,Qty\n2019-03-25,5001,MeasuredDemand,7\n"
    message = read.refusal(text)
    assert message.startswith("file.csv, line 2: the layout is not known")
    starter = message[message.index("[columns]") :]
    finished = starter.replace('# "BD" = ""', '"BD" = "bill_determinant_name"').replace(
        '# "Qty" = ""', '"Qty" = "value"'
    )
    assert read(text, map=finished).pick("ba_id", "value") == ["5001 7"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[columns\n", "not valid TOML"),
        ('[colums]\na = "value"', r"has no \[colums\]"),
        ('columns = "value"', "must be a section"),
        ("[constants]\nprice = 1.5", "must be in quotes"),
        ('[format]\ndates = "US"', "cannot have dates"),
        ('[columns]\na = "constraint_idd"', "column 'constraint_idd', which no layout has"),
        ('[determinants]\na = "Nothing"', "determinant 'Nothing', which is not in the catalogue"),
    ],
)
def test_a_faulty_map_is_refused(read, text, fault):
    with pytest.raises(UserError, match=fault):
        read(HOLDINGS, map=text)
