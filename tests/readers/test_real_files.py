"""Real OASIS downloads, checked row by row against their own text. The readers go by the GMT time; this does not."""

import csv
import io
import re
import zipfile
from collections import Counter
from datetime import datetime
from decimal import Decimal

import pytest

COMPONENTS = {
    "LMP_PRC": "LMP",
    "LMP_ENE_PRC": "MCE",
    "LMP_CONG_PRC": "MCC",
    "LMP_LOSS_PRC": "MCL",
    "LMP_GHG_PRC": "MGHG",
}


def text_of(path):
    if path.suffix != ".zip":
        return path.read_text()
    with zipfile.ZipFile(path) as archive:
        return archive.read(archive.namelist()[0]).decode()


def rows_of(path):
    return csv.DictReader(io.StringIO(text_of(path)))


def iso(day):
    return day if "-" in day else str(datetime.strptime(day, "%m/%d/%Y").date())


@pytest.mark.parametrize(
    ("name", "market", "column"),
    [
        ("dam-2019-03.csv", "DA", "MW"),
        ("dam-2019-11.csv", "DA", "MW"),
        ("dam-2016-excel.csv", "DA", "MW"),
        ("dam-2020-01-01-apnodes.zip", "DA", "MW"),
        ("dam-2026-10-27-v12.csv", "DA", "MW"),
        ("fmm-2023-09-a.csv", "FMM", "PRC"),
        ("fmm-2023-09-b.csv", "FMM", "PRC"),
        ("rtd-2026-10-25.csv", "RTD", "MW"),
    ],
)
def test_prices(read, oasis, name, market, column):
    expected = [
        f"{line} {market}{row['LMP_TYPE']} {iso(row['OPR_DT'])} {int(row['OPR_HR'])} "
        f"{int(row['OPR_INTERVAL']) or '-'} {row['NODE']} {Decimal(row[column])}"
        for line, row in enumerate(rows_of(oasis / name), 2)
    ]
    found = read(oasis / name).pick(
        "line", "determinant", "trade_date", "trade_hour", "trade_interval", "node", "value"
    )
    assert len(found) > 90
    assert found == expected


@pytest.mark.parametrize(("name", "count"), [("dam-2022-10-25.xml", 840), ("dam-2015-04-10-xml.zip", 24)])
def test_xml_prices(read, oasis, name, count):
    tags = ("DATA_ITEM", "OPR_DATE", "INTERVAL_NUM", "RESOURCE_NAME", "VALUE")
    rows = zip(*(re.findall(f"<{tag}>(.*?)<", text_of(oasis / name)) for tag in tags), strict=True)
    expected = [f"DA{COMPONENTS[item]} {day} {hour} {node} {Decimal(value)}" for item, day, hour, node, value in rows]
    assert len(expected) == count
    assert read(oasis / name).pick("determinant", "trade_date", "trade_hour", "node", "value") == expected


def test_shadow_prices(read, oasis):
    path = oasis / "nomogram-2025-11.csv"
    columns = ("OPR_DT", "OPR_HR", "NOMOGRAM_ID", "CONSTRAINT_CAUSE", "PRC")
    expected = [" ".join(row[column].strip() for column in columns) for row in rows_of(path)]
    assert len(expected) == 3836
    assert read(path).pick("trade_date", "trade_hour", "constraint_id", "contingency_id", "value") == expected


def test_intertie_shadow_prices(read, oasis):
    path = oasis / "cnstr-dam-2026-08.csv"
    rows = [
        (f"{row['OPR_DT']} {row['OPR_HR']} {row['TI_ID']} {row['CONSTRAINT_CAUSE']}", Decimal(row["MW"]))
        for row in rows_of(path)
    ]
    prices = Counter(key for key, _ in set(rows))
    assert sum(count > 1 for count in prices.values()) == 170
    expected = [f"DA{'Conflicting' * (prices[key] > 1)}ShadowPrice {key} {price}" for key, price in rows]
    assert (
        read(path)
        .of("constraint")
        .pick("determinant", "trade_date", "trade_hour", "constraint_id", "contingency_id", "value")
        == expected
    )


@pytest.mark.parametrize(("name", "market"), [("gridstatus-dam-2024.csv", "DA"), ("gridstatus-fmm-2024-12.csv", "FMM")])
def test_gridstatus_prices(read, oasis, name, market):
    expected = []
    for row in ({heading.lower(): cell for heading, cell in row.items()} for row in rows_of(oasis / name)):
        if market == "DA":
            start = row["interval start"]
            when = f"{start[:10]} {25 if start == '2024-11-03 01:00:00-08:00' else int(start[11:13]) + 1} -"
        else:
            assert row["interval_start_utc"] == "2024-12-06 13:00:00"
            when = "2024-12-06 6 1"
        components = {"lmp": "LMP", "energy": "MCE", "congestion": "MCC", "loss": "MCL"}
        expected += [
            f"{market}{ours} {when} {row['location']} {Decimal(row[theirs])}" for theirs, ours in components.items()
        ]
    found = read(oasis / name).pick("determinant", "trade_date", "trade_hour", "trade_interval", "node", "value")
    assert len(found) > 1000
    assert sorted(found) == sorted(expected)


def test_every_report_loads_with_no_column_unread(cli, oasis):
    # The largest is left to the test of its rows above.
    files = [path for path in oasis.iterdir() if not path.name.startswith(("hasp", "error", "SOURCES", "dam-2020"))]
    result = cli.ok("load", *files, "--format", "csv")
    assert [row["status"] for row in result.rows] == ["loaded"] * len(files)
    assert "not read" not in result.stderr


def test_auction_prices(read, oasis):
    path = oasis / "crr-clearing-2025-01.csv"
    expected = [
        f"{row['MARKET_NAME']} {row['START_DATE'][:10]} {row['END_DATE'][:10]} "
        f"{row['TIME_OF_USE']} {row['APNODE_ID']} {Decimal(row['APNODE_ID_PRICE'])}"
        for row in rows_of(path)
    ]
    assert len(expected) == 2930
    assert read(path).pick("auction", "trade_date", "term_end", "time_of_use", "node", "value") == expected


@pytest.mark.parametrize("name", ["hasp-2016-09.csv", "hasp-2024-01-pandas.csv"])
def test_hasp_is_refused(read, oasis, name):
    assert "not loaded: HASP" in read.refusal(oasis / name)


@pytest.mark.parametrize("name", ["error-1004.xml", "error-reply.zip"])
def test_error_replies_are_refused_with_their_own_text(read, oasis, name):
    code, said = re.findall(r"<m:ERR_(?:CODE|DESC)>(.*?)<", text_of(oasis / name))
    assert read.refusal(oasis / name).endswith(f"{code}: {said}")
