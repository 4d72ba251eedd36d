"""The made-up files in `kept/`. Most are one portfolio, kept in some way that is easy to misread."""

from pathlib import Path

import pytest

KEPT = Path(__file__).parent / "kept"
PORTFOLIO = [
    "sale-beside-quantity.csv",
    "sale-in-side.csv",
    "allocations-with-price.csv",
    "month-as-end-date.xlsx",
    "dates-1904.xlsx",
    "gmt-end.csv",
    "subtotals.csv",
    "month-column.csv",
    "plain-headers.csv",
]


def lines(cli, day):
    cli.ok("settle", day)
    query = f"select ba_id, charge_code, amount from settlement.statement_line where trade_date = '{day}'"
    return {(row["ba_id"], int(row["charge_code"])): row["amount"] for row in cli.rows("sql", query)}


def findings(cli):
    return [row["message"] for row in cli.rows("sql", "select message from settlement.finding")]


@pytest.mark.parametrize("name", PORTFOLIO)
def test_the_portfolio_is_read_alike(read, name):
    result = read(KEPT / name)
    # A sale is the same path the other way round.
    paths = [(row["source"], row["sink"])[:: 1 if row["mw"] > 0 else -1] for row in result.rows]
    assert [
        f"{source[:4]} {sink[:4]} {abs(row['mw'])}" for (source, sink), row in zip(paths, result.rows, strict=True)
    ] == [
        "NP15 SP26 10",
        "SP26 NP15 1",
        "ZP26 NP15 22.658",
        "SP26 NP15 15.5",
        "ZP26 SP26 4.25",
    ]
    assert set(result.pick("start_date", "end_date")) == {"2019-03-01 2019-03-31"}


@pytest.mark.parametrize("name", ["sale-in-side.csv", "month-as-end-date.xlsx"])
def test_the_portfolio_settles(cli, oasis, name):
    cli.ok("load", KEPT / name, oasis / "dam-2019-03.csv")
    assert lines(cli, "2019-03-04") == {("5001", 6700): "993.58", ("5002", 6700): "-74.85"}


def test_only_the_auction_crr_is_charged(cli, oasis):
    cli.ok("load", KEPT / "allocations-with-price.csv", oasis / "dam-2019-03.csv")
    charged = {key: amount for key, amount in lines(cli, "2019-03-01").items() if key[1] == 6798}
    assert charged == {("5001", 6798): "2265.80"}  # 22.658 MW at $100


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bid-and-awarded.csv", "column Awarded MW, value '10': disagrees with column MW"),
        ("uncalculated-formula.xlsx", "the formula in cell E2 was never calculated"),
        ("error-cell.xls", "value '#N/A in "),
        ("no-ba.csv", "has no column for ba_id. The BA is missing"),
        ("html-table.xls", "save it as .xlsx"),
    ],
)
def test_refusals(read, name, words):
    assert words in read.refusal(KEPT / name)


def test_a_hidden_row_is_named(cli):
    assert "but counted like the others: row 7" in cli.ok("load", KEPT / "hidden-row.xlsx").stderr


def test_a_sheet_with_no_ba_loads_with_one(cli):
    assert "--ba 5001" in cli.error("load", KEPT / "no-ba.csv")
    cli.ok("load", "--ba", "5001", KEPT / "no-ba.csv")
    assert cli.rows("sql", "select ba_id, mw from settlement.crr_holding") == [{"ba_id": "5001", "mw": "9"}]


def test_nodes_in_another_case_are_pointed_out(cli, oasis):
    cli.ok("load", KEPT / "lower-case-nodes.csv", oasis / "dam-2019-03.csv")
    result = cli("settle", "2019-03-04")
    assert result.exit_code == 1
    assert "The priced node NP15SLAK_5_N001 differs only in case" in result.stderr


def test_hours_that_every_node_lacks_are_told_once(cli, tmp_path):
    crrs = [f"500{n % 2},{n},N{n},N{n + 20},1,{'ON' if n % 3 else 'OFF'},OBL,2019-03-04,2019-03-04" for n in range(20)]
    prices = [f"2019-03-04,{hour},N{n},1" for n in range(40) for hour in range(1, 17) if (n, hour) != (1, 9)]
    (tmp_path / "a.csv").write_text("\n".join(["ba_id,crr_id,source,sink,mw,tou,hedge_type,start,end", *crrs]))
    (tmp_path / "b.csv").write_text("\n".join(["trade_date,trade_hour,node,DAMCC", *prices]))
    cli.ok("load", tmp_path / "a.csv", tmp_path / "b.csv")
    assert [line.strip() for line in cli("settle", "2019-03-04").stderr.splitlines() if "MCC" in line] == [
        "No day-ahead MCC for any CRR's node in hour 17-24. It is needed for N0, N1, N10, N11, N12 and 35 more.",
        "No day-ahead MCC for node N1 in hour 9, which CRR 1 needs.",
    ]


def test_a_seller_in_the_inventory_holds_nothing(read):
    result = read(KEPT / "inventory-seller.csv")
    assert result.pick("ba_id", "mw") == ["BUYER 10"]
    assert "SELLER rows" in result.notes


def test_a_lap_price_is_stored_as_cc_6788_reads_it(cli):
    cli.ok("load", KEPT / "lap-price.xml")
    (row,) = cli.rows("sql", "select trade_date, trade_hour, apnode, lap_mcc from input.lap_price_hour")
    assert list(row.values()) == ["2026-05-01", "18", "DLAP_PGAE-APND", "4"]


def test_a_negative_clawback_does_not_raise_the_payment(cli):
    cli.ok("load", KEPT / "cmri-negative-clawback.csv")
    assert lines(cli, "2026-10-01") == {("TEAX", 6700): "-550.00"}
    assert any("clawback" in message.lower() for message in findings(cli))


def test_one_crr_under_two_ids_is_a_finding(cli, oasis):
    cli.ok("load", KEPT / "two-ids-holdings.csv", KEPT / "two-ids-cmri.csv", oasis / "dam-2019-03.csv")
    cli.ok("settle", "2019-03-07")
    assert any("7002" in message and "VPWR" in message for message in findings(cli))
