"""Two small codes of a user's own, a daily fee and a monthly rebate, and the slips that are made in writing them."""

import re
from decimal import Decimal

import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.schema.installer import install
from caiso_settle.schema.sources import read_sources
from caiso_settle.server.connection import open_connection
from support.commands import Cli
from support.rule_folders import edited, sources_with

DAY = "2025-03-04"
HEADER = "bill_determinant_name,trade_date,ba_id,value\n"
FEE, REBATE = "fee/day.sql", "rules/rebate/month.sql"
LINE = """
CREATE VIEW {schema}.line AS
SELECT run_id, trade_date, ba_id, {code} AS charge_code, 'determinants' AS basis, rule.cents(amount) AS amount,
    amount AS unrounded_amount, 0.00 AS held_amount
FROM result.{schema}_ba;
CALL catalog.add_line('{schema}.line', {code}, '{period}');
CALL books.add_billing({code}, '{name}');
"""
THROUGH_ITS_DAYS = (
    "FROM result.run_day AS m JOIN result.fee_ba AS d ON (d.run_id, d.trade_date) = (m.day_run_id, m.day_date)"
)
# The fee is where release 0.2.0's manual had a code put.
FILES = {
    "fee/code.sql": """
CREATE SCHEMA IF NOT EXISTS fee;
CALL catalog.add_code(4560, 'A fee', in_profit => 'cost');
CALL catalog.add_version(4560, '1', '2025-01-01');
CALL catalog.add_parameter('fee_rate', 2, 'Made up');
""",
    "fee/inputs.sql": """
CALL catalog.add_input('fee_day', 'MW.', ARRAY[['mw', 'FeeMW', 'MW', 'Made up', 'MW.']], 4560, keys => '{ba_id}');
""",
    FEE: """
CREATE VIEW fee.ba AS
SELECT *, share * weight * mw * rule.value_of('fee_rate', trade_date) AS amount
FROM (SELECT run_id, trade_date, ba_id, mw, 1 AS share, 1 AS weight FROM used.fee_day) AS given;
CALL catalog.add_step('fee.ba', 4560, 'The fee.', ARRAY[['amount', 'FeeAmount', '$', 'Made up', 'Fee.']],
    workings => ARRAY[['share', 'FeeShare', 'factor', 'Made up', 'Share.']]);
"""
    + LINE.format(schema="fee", code=4560, period="day", name="FeeAmount"),
    "rules/rebate/code.sql": """
CREATE SCHEMA IF NOT EXISTS rebate;
CALL catalog.add_code(4561, 'A rebate', period => 'month', in_profit => 'earning');
CALL catalog.add_version(4561, '1', '2025-01-01');
""",
    REBATE: f"""
CREATE VIEW rebate.ba AS
SELECT m.run_id, m.trade_date, d.ba_id, -0.1 * sum(d.amount) AS amount
{THROUGH_ITS_DAYS}
GROUP BY 1, 2, 3;
CALL catalog.add_step(
    'rebate.ba', 4561, 'The rebate.', ARRAY[['amount', 'RebateAmount', '$', 'Made up', 'Rebate.']], period => 'month'
);
"""
    + LINE.format(schema="rebate", code=4561, period="month", name="RebateAmount"),
}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    return sources_with(tmp_path_factory.mktemp("own"), FILES)


@pytest.fixture(scope="module")
def settled(new_database, sources, tmp_path_factory):
    """50 MW at $2 is a fee of $100, and a tenth of that comes back at the month's close."""
    folder = tmp_path_factory.mktemp("own")
    (folder / "mw.csv").write_text(f"{HEADER}FeeMW,{DAY},5001,50")
    with new_database() as dsn, pytest.MonkeyPatch.context() as patch:
        patch.setattr("caiso_settle.schema.installer.read_sources", lambda: sources)
        cli = Cli(dsn, folder)
        cli.ok("load", folder / "mw.csv")
        assert amounts(cli.rows("settle", "2025-03", "--allow-missing")) == {"4560": "100.00", "4561": "-10.00"}
        yield dsn


@pytest.fixture
def dsn(settled, new_database, use, sources):
    use(sources)
    with new_database(copy_of=settled) as dsn:
        yield dsn


def amounts(rows):
    return {row["charge_code"]: row["amount"] for row in rows}


def test_a_whole_number_may_become_a_fraction_if_it_is_named_and_must_otherwise_be_renamed(cli, use, sources):
    named = edited(sources, (FEE, "1 AS share", "0.70 AS share"))
    use(edited(named, (FEE, "1 AS weight", "0.5 AS weight")))
    assert "gives weight as numeric, but result.fee_ba has stored it as integer" in cli.error("settle", DAY)

    use(edited(named, (FEE, "1 AS weight", "0.5 AS part"), (FEE, "* weight", "* part")))

    assert amounts(cli.rows("settle", DAY)) == {"4560": "35.00"}
    assert cli.rows("sql", "SELECT share FROM fee_ba") == [{"share": "0.70"}]
    tree = cli.rows("explain", DAY, "--ba", "5001", "--code", "4560", "--depth", "99")
    assert ("FeeMW", "50", "2") in {(node["name"], node["value"], node["line"]) for node in tree}


@pytest.mark.parametrize(
    ("reads", "words"),
    [
        ("result.fee_ba", "rebate.ba is a step of the month, but reads the days' rows in result.fee_ba. Join them to"),
        ("(SELECT *, '5001' AS ba_id, 9.5 AS amount FROM result.run)", "reads no input and no earlier step, nor"),
    ],
)
def test_a_monthly_step_that_could_have_no_row_is_refused(settled, sources, reads, words):
    faulty = edited(sources, (REBATE, THROUGH_ITS_DAYS, f"FROM {reads} AS d"), (REBATE, "m.run_id, m.", "d.run_id, d."))
    with open_connection(settled) as db, pytest.raises(UserError, match=re.escape(words)):
        install(db, faulty)


def test_so_is_a_monthly_line_that_reads_the_days_lines(settled, sources):
    faulty = edited(sources, (REBATE, "FROM result.rebate_ba;", "FROM result.line WHERE charge_code = 4560;"))
    with open_connection(settled) as db, pytest.raises(UserError, match=r"reads the days' rows in result\.line"):
        install(db, faulty)


def test_a_monthly_step_that_dates_its_rows_otherwise_stops_the_close(cli, use, sources):
    use(edited(sources, (REBATE, "m.trade_date,", "dim.month_of(m.trade_date) AS trade_date,")))

    result = cli("settle", "2025-03", "--allow-missing")

    assert result.exit_code == 1
    assert "Cannot close 2025-03: the step rebate.ba dates a row 2025-03-01" in result.stderr


@pytest.mark.parametrize("by", ["crr", "constraint"])
def test_each_has_a_row_of_its_own_in_profit(cli, by):
    rows = cli.rows("pnl", "2025-03", "--by", by)

    assert [[row[name] for name in ("item", "adjustment", "cost", "margin")] for row in rows] == [
        ["CC 4561", "10.00", "0.00", "10.00"],
        ["CC 4560", "0.00", "100.00", "-100.00"],
    ]
    assert re.search(r"^CC 4560 .*-100.00\nTotal .*-90.00$", cli.ok("pnl", "2025-03", "--by", by).stdout, re.MULTILINE)


def test_a_version_may_bill_another_determinant(cli, use, tmp_path):
    version = {
        "fee/v2/version.sql": "CALL catalog.add_version(4560, '2', '2025-03-05');",
        "fee/v2/total.sql": """
CREATE VIEW fee.total AS SELECT run_id, trade_date, ba_id, amount AS total FROM result.fee_ba;
CALL catalog.add_step('fee.total', 4560, 'All.', ARRAY[['total', 'FeeTotal', '$', 'Made up', 'All.']], version => '2');
CALL books.add_billing(4560, 'FeeTotal', version => '2');
""",
    }
    sources = sources_with(tmp_path / "next", FILES | version)
    use(edited(sources, ("fee/v2/total.sql", "'FeeTotal', version => '2'", "'FeeTotal'")))
    assert "CC 4560 already has a billed amount. To change it from a version on, add" in cli.error("db", "upgrade")

    use(sources)
    (tmp_path / "own.csv").write_text(f"{HEADER}FeeMW,2025-03-05,5001,50")
    stated = f"FeeAmount,{DAY},5001,100\nFeeAmount,2025-03-05,5001,100\nFeeTotal,2025-03-05,5001,104"
    (tmp_path / "stated.csv").write_text(HEADER + stated)
    cli.ok("load", tmp_path / "own.csv")
    cli.ok("load", tmp_path / "stated.csv", "--statement", "T+9B")

    lines = cli("ledger", f"{DAY}..2025-03-05", "--format", "csv").rows
    assert [(line["billed"], line["shadow"], line["verdict"]) for line in lines] == [
        ("100.00", "100.00", "agrees"),
        ("104.00", "100.00", "differs"),
    ]
    [dispute] = cli.rows("sql", "SELECT bill_determinant_name, amount FROM dispute")
    assert (dispute["bill_determinant_name"], Decimal(dispute["amount"])) == ("FeeTotal", 4)


def test_a_threshold_bears_only_on_the_days_and_steps_that_read_it(cli, use, sources):
    later = "2, 'Made up');\nCALL catalog.add_parameter('fee_rate', 3, 'Later', '2025-03-05');"
    use(edited(sources, ("fee/code.sql", "2, 'Made up');", later)))
    assert cli.rows("sql", "SELECT DISTINCT is_stale FROM run") == [{"is_stale": "false"}]

    use(edited(sources, ("fee/code.sql", "2, 'Made up'", "3, 'Made up'")))
    runs = cli.rows("sql", "SELECT period, is_stale, changed_rules FROM run ORDER BY 1")
    assert [list(run.values()) for run in runs] == [["day", "true", "fee_rate"], ["month", "true", ""]]
    moved = [list(line.values()) for line in cli.rows("settle", "--stale")]
    assert moved == [
        [DAY, "5001", "4560", "100.00", "150.00", "50.00"],
        ["2025-03-31", "5001", "4561", "-10.00", "-15.00", "-5.00"],
    ]


def test_the_codes_may_be_deleted_and_put_back(cli, use, sources, tmp_path):
    use(sources_with(tmp_path / "next", {}))

    assert {row["is_stale"] for row in cli.rows("status")} == {"true"}
    assert amounts(cli.rows("statement", "2025-03")) == {"4560": "100.00", "4561": "-10.00"}
    assert [line["amount"] for line in cli("settle", "--stale", "--format", "csv").rows] == ["0.00"]

    use(sources)
    assert amounts(cli.rows("settle", "--stale")) == {"4560": "100.00"}


def test_a_monthly_line_is_complete_only_when_all_its_days_are(cli, use, sources, tmp_path):
    def is_complete():
        cli.ok("settle", "2025-03", "--allow-missing")
        return cli.rows("sql", "SELECT is_complete FROM statement_line WHERE charge_code = 4561")[0]["is_complete"]

    assert is_complete() == "false"
    (tmp_path / "all.csv").write_text(HEADER + "".join(f"FeeMW,2025-03-{day:02},5001,50\n" for day in range(1, 32)))
    cli.ok("load", tmp_path / "all.csv")
    assert is_complete() == "true"

    gap = f"""
CREATE VIEW fee.gap AS
SELECT run_id, trade_date, ba_id, 4560 AS charge_code, 'gap' AS severity, 'odd' AS kind, 'Odd.' AS message
FROM used.fee_day WHERE trade_date = '{DAY}';
CALL catalog.add_check('fee.gap', 4560, 'Made up.');
CALL catalog.add_reliance(4561, relies_on => 4560);
"""
    use(edited(sources, (FEE, "CREATE VIEW fee.line", f"{gap}CREATE VIEW fee.line")))
    assert is_complete() == "false"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("fee/code.sql", "'cost'", "'fee'"), "in_profit is one of earning, make_whole, cost, and not fee"),
        (("fee/inputs.sql", "'FeeMW', 'MW'", "'FeeMW', 'kW'"), "The unit of FeeMW is one of $, MW,"),
        (("rules/rebate/code.sql", "'month'", "'monthly'"), "period is one of day, month, and not monthly"),
    ],
)
def test_a_wrong_word_in_a_declaration_is_told_the_right_ones(settled, sources, edit, words):
    with open_connection(settled) as db, pytest.raises(UserError, match=re.escape(words)):
        install(db, edited(sources, edit))


def test_a_file_is_read_with_a_byte_order_mark_and_named_if_it_is_not_utf8(tmp_path):
    marked = sources_with(tmp_path, FILES | {FEE: "\ufeff" + FILES[FEE]})
    assert marked.code[FEE] == FILES[FEE]

    (tmp_path / "sql" / FEE).write_bytes(b"-- caf\xe9")
    with pytest.raises(UserError, match=r"day\.sql is not UTF-8"):
        read_sources(tmp_path)


def test_a_rule_that_nothing_would_apply_is_refused(tmp_path):
    with pytest.raises(UserError, match=r"sql/fee/day\.sql would never be applied"):
        sources_with(tmp_path, {FEE: FILES[FEE]})


def test_a_doubt_as_release_0_2_0_declared_it_makes_a_question(cli, use, tmp_path):
    doubt = """
    CREATE VIEW fee.doubt AS
    SELECT run_id, trade_date, ba_id, 4560 AS charge_code, 'claim' AS bars, 'The rate may have changed.' AS reason
    FROM result.fee_ba;
    CALL books.add_doubt('fee.doubt');
    CALL books.add_hint('FeeMW', 'Ask the desk.');
    """
    use(sources_with(tmp_path, FILES | {"fee/statement.sql": doubt}))
    (tmp_path / "stated.csv").write_text(f"{HEADER}FeeMW,{DAY},5001,50\nFeeAmount,{DAY},5001,110")
    cli.ok("load", tmp_path / "stated.csv", "--statement", "T+9B")
    [row] = cli.rows("dispute", "list", DAY)
    assert (row["status"], row["amount"], row["question"]) == ("unconfirmed", "10.00", "The rate may have changed.")
