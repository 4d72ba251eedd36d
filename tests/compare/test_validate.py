"""CAISO's three steps, on its own example: CRR 1031 is worth 22.658 x (-1.65582 + 10.54773) = $201.47 in hour 8."""

from decimal import Decimal

import pytest

from support.statements import row, write

DAY = "2019-03-25"
SOURCE, SINK = "MALIN_5_N101", "SLAP_PGST-APND"
HOLDINGS = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date"
EXAMPLE = ("1031", SOURCE, SINK, "22.658", "OBL")


def prices(hours=range(7, 23)):
    for hour in hours:
        for node, mcc in ((SOURCE, "-10.54773"), (SINK, "-1.65582")):
            yield row("DAMCC", mcc if hour == 8 else 0, DAY, trade_hour=hour, node=node)


def cmri(value, constraint, crr_id="1031", name="CMRINotionalRevenue", **keys):
    keys = {"trade_hour": 8, "ba_id": "5001", "hedge_type": "OBL", "product_type": "EN"} | keys
    return row(name, value, DAY, crr_id=crr_id, constraint_id=constraint, **keys)


def stated(value, constraint, crr_id="0", hedge_type="OBL"):
    keys = {"ba_id": "5001", "crr_id": crr_id, "hedge_type": hedge_type, "constraint_id": constraint}
    return row("BA_DAY_CRR_NOTIONAL_AMT", value, DAY, **keys)


CMRI = [cmri("150.25", "L1"), cmri("51.22", "L2")]
STATEMENT = [stated("150.25", "L1"), stated("51.22", "L2")]


@pytest.fixture
def validate(cli, tmp_path):
    def run(*rows, crrs=(EXAMPLE,)):
        held = [f"5001,{crr},{source},{sink},{mw},ON,{hedge},LSE,{DAY},{DAY}" for crr, source, sink, mw, hedge in crrs]
        (tmp_path / "holdings.csv").write_text("\n".join([HOLDINGS, *held]))
        cli.ok("load", tmp_path / "holdings.csv", write(tmp_path / "values.csv", rows))
        return cli("validate", DAY, "--format", "csv")

    return run


def breaks(result, *columns):
    return [(each["step"], *map(each.get, columns)) for each in result.rows if each["status"] == "break"]


def test_the_example_passes_all_three_steps(validate, cli):
    result = validate(*prices(), *CMRI, *STATEMENT)
    assert result.exit_code == 0
    assert {(each["step"], each["status"]) for each in result.rows} == {("1", "ok"), ("2", "ok"), ("3", "ok")}
    one, two = (each for each in result.rows if each["trade_hour"] == "8")
    assert round(Decimal(one["expected"]), 2) == Decimal(two["reported"]) == Decimal("201.47")
    assert [line.split()[-1] for line in cli.ok("validate", DAY).stdout.splitlines()[2:]] == ["201.47"] * 3


@pytest.mark.parametrize(("mw", "value", "broken"), [(9, "80.03", []), (10, "88.92", ["1", "2"])])
def test_ten_megawatts_one_way_and_one_back_net_to_nine(validate, mw, value, broken):
    crrs = [("1", SOURCE, SINK, 10, "OBL"), ("5", SINK, SOURCE, 1, "OBL")]
    report = cmri(value, "L1", "1"), cmri(mw, "L1", "1", "CMRIAwardMW")
    result = validate(*prices(), *report, stated(value, "L1"), crrs=crrs)
    assert {(each["crr_id"], each["mw"]) for each in result.rows if each["step"] == "1"} == {("1", "9")}
    assert [step for (step,) in breaks(result)] == broken


def test_a_wrong_cmri_row_breaks_step_two_alone(validate):
    result = validate(*prices(), CMRI[0], cmri("51.17", "L2"), STATEMENT[0], stated("51.17", "L2"))
    assert result.exit_code == 3
    assert breaks(result, "crr_id", "trade_hour", "reported") == [("2", "1031", "8", "201.42")]
    assert "Step 2 (CMRI against step 1) breaks in 1 place, by -$0.05" in result.stderr


def test_a_wrong_statement_row_breaks_step_three_alone(validate):
    result = validate(*prices(), *CMRI, stated("140.25", "L1"))
    assert breaks(result, "constraint_id", "difference") == [("3", "L2", "-51.22"), ("3", "L1", "-10.00")]


def test_prices_rounded_to_five_places_are_allowed_for(validate):
    """5000 MW x 8.89191 is 44459.55, and each price may be 0.000005 off."""
    result = validate(*prices(), cmri("44459.59", "L1"), crrs=[("1031", SOURCE, SINK, 5000, "OBL")])
    assert result.exit_code == 0
    assert "Step 3 lacks data for BA 5001 on 2019-03-25: No BA_DAY_CRR_NOTIONAL_AMT" in result.stderr


def test_an_option_is_floored_and_only_energy_meets_the_prices(validate):
    crrs = [EXAMPLE, ("7", SINK, SOURCE, 10, "OPT")]
    more = cmri("-88.92", "L1", "7", hedge_type="OPT"), cmri("5", "L1", product_type="IRU")
    result = validate(*prices(), *CMRI, *more, stated("155.25", "L1"), STATEMENT[1], crrs=crrs)
    assert (result.exit_code, breaks(result)) == (0, [])


def test_the_aggregated_report_is_checked_as_a_pool(validate):
    crrs = [EXAMPLE, ("1032", SOURCE, "OTHER", 1, "OBL")]
    other = [row("DAMCC", 0, DAY, trade_hour=hour, node="OTHER") for hour in range(7, 23)]
    result = validate(*prices(), *other, cmri("212.02", "L1", "", "CMRISummaryNotionalRevenue"), crrs=crrs)
    [pooled] = [each for each in result.rows if (each["step"], each["trade_hour"]) == ("2", "8")]
    assert (result.exit_code, pooled["crr_id"], pooled["mw"]) == (0, "0", "23.658")


def test_hours_without_prices_are_said_to_lack_data(validate):
    result = validate(*prices([8]), *CMRI, *STATEMENT)
    assert result.exit_code == 0
    assert f"Step 1 lacks data for BA 5001 on {DAY}: No MCC at {SOURCE} or {SINK}." in result.stderr
    assert [each["trade_hour"] for each in result.rows if (each["step"], each["status"]) == ("2", "ok")] == ["8"]


def test_without_cmri_the_statement_is_held_against_step_one(validate):
    result = validate(*prices(), STATEMENT[0])
    assert "Step 2 lacks data for BA 5001 on 2019-03-25: No CMRI report." in result.stderr
    assert breaks(result, "reported") == [("3", "150.25")]


def test_prices_alone_check_nothing(validate):
    result = validate(*prices())
    assert (result.exit_code, result.stdout) == (1, "")
    assert "Nothing could be checked" in result.stderr


def test_the_table_counts_what_agrees_and_lists_what_breaks_within_120_columns(validate, cli):
    line = "30055_GATES1_500_30900_GATES_230_XF_11_P_AND_A_GOOD_DEAL_MORE"
    validate(*prices(), *CMRI, STATEMENT[0], stated("51.22", line))
    result = cli("validate", DAY)
    lines = result.stdout.splitlines()
    assert [each.split()[-5:] for each in lines[3:5]] == [
        ["ok", "16", "0", "201.47", "201.47"],
        ["break", "3", "2", "201.47", "201.47"],
    ]
    assert f"{line}: CMRI has no such row." in result.stdout
    assert (result.exit_code, max(map(len, lines)) <= 120) == (3, True)
    assert "22.658 MW x (-1.65582 - (-10.54773))" in cli("validate", DAY, "--all").stdout
