"""What `load` was unsure of stays a finding for as long as it matters."""

import pytest

from caiso_settle.loading import reading
from caiso_settle.server.connection import open_connection
from support.loads import DAY, crr, notional

NEXT = "2019-03-26"
KEYS = "trade_date,ba_id,crr_id,hedge_type,constraint_id,BADailyCRRNotionalValue"
LIST = [crr(1), crr(2, 3, sink="C"), crr(3, 4, end="03-25", sink="D")]


@pytest.fixture
def warnings(loads):
    """The findings of one kind, as (day, BA), once both days are settled."""

    def found(kind):
        loads.cli("settle", f"{DAY}..{NEXT}", "--allow-missing")
        rows = loads.db.execute(
            "SELECT trade_date::text, ba_id, message FROM settlement.finding WHERE kind = %s ORDER BY 1, 2", [kind]
        ).fetchall()
        found.said = " ".join(message for *_, message in rows)
        return [(day, ba) for day, ba, _ in rows]

    return found


@pytest.fixture
def guessing(monkeypatch):
    """Any file named guess.csv is read with a doubt."""
    read = reading.read

    def doubting(source, *arguments):
        for each in read(source, *arguments):
            each.warnings.extend(
                ["row 3 is hidden"] * ("guess" in source.name and "sure" not in source.file.read_text())
            )
            yield each

    monkeypatch.setattr(reading, "read", doubting)


def test_a_readers_warning_is_on_the_loads_days_and_bas_until_it_is_unloaded(loads, warnings, guessing):
    loads.load(loads.notionals("a.csv", notional(1, 5, day=NEXT), notional(2, 5, ba=5002)))
    loads.load(loads.notionals("guess.csv", notional(3, 5)))
    assert "WARNING: row 3 is hidden" in loads.said
    assert warnings("doubtful_reading") == [(DAY, "5001")]
    assert warnings.said == "guess.csv (load 2): row 3 is hidden."
    assert "row 3 is hidden" in loads.cli.ok("settle", DAY).stderr
    loads.unload(2)
    assert warnings("doubtful_reading") == []


@pytest.mark.parametrize(
    ("name", "flags", "stays"),
    [("b.csv", [], True), ("b.csv", ["--replace"], False), ("guess.csv", [], False), ("guess.csv", ["--keep"], True)],
)
def test_a_warning_goes_when_its_load_is_replaced(loads, warnings, guessing, name, flags, stays):
    loads.load(loads.notionals("guess.csv", notional(1, 5)))
    loads.load(loads.notionals(name, notional(1, 5), notional("sure", 1)), *flags)
    assert bool(warnings("doubtful_reading")) == stays


def test_a_value_that_may_count_twice_is_a_finding_where_it_does_until_either_load_goes(loads, warnings):
    loads.load(loads.write("a.csv", KEYS, f"{DAY},5001,0,OBL,L1,9", f"{DAY},5002,0,OBL,L1,9"))
    loads.load(loads.write("b.csv", KEYS, f"{DAY},5001,0,OBL,,9", f"{NEXT},5001,0,OBL,,9", f"{DAY},5003,0,OBL,,9"))
    assert warnings("counted_twice") == [(DAY, "5001")]
    loads.unload(1)
    assert warnings("counted_twice") == []


def test_a_doubtful_sum_is_a_finding_for_its_own_day_and_ba(loads, warnings):
    rows = [
        notional(1, 5) + ",R1",
        notional(1, 5) + ",R2",
        notional(2, 5, ba=5002) + ",",
        notional(1, 5, day=NEXT) + ",",
    ]
    loads.load(
        loads.write("a.csv", "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,value,resource_id", *rows)
    )
    assert warnings("summed_rows") == [(DAY, "5001")]


def test_a_crr_that_a_newer_list_lacks_is_a_finding_on_each_day_that_it_stands(loads, warnings):
    loads.load(loads.holdings("march.csv", *LIST, crr(4, 7, sink="E")))
    loads.load(loads.holdings("march_v2.csv", *LIST[:2]))
    assert "WARNING" in loads.said and "lacks CRR 3, 4 of BA 5001, which load 1 keeps in force" in loads.said
    loads.load(loads.holdings("march_v3.csv", crr(1, 11), LIST[1]))
    assert "lacks CRR 3, 4" in loads.said
    assert warnings("missing_from_list") == [(DAY, "5001"), (NEXT, "5001")]
    assert warnings.said.count("CRR 3, 4 of") == warnings.said.count("CRR 4 of") == 1


@pytest.mark.parametrize(("flags", "held"), [(["--replace"], 2), (["--again", "--keep"], 3)])
def test_the_user_says_whether_a_missing_crr_is_still_held(loads, warnings, flags, held):
    loads.load(loads.holdings("march.csv", *LIST))
    path = loads.holdings("march_v2.csv", *LIST[:2])
    loads.load(path)
    loads.load(path, *flags)
    assert (warnings("missing_from_list"), len(loads.held(DAY))) == ([], held)
    loads.load(loads.holdings("march_v3.csv", crr(1, 11), LIST[1]))
    assert loads.said == ""


def test_a_full_list_is_held_against_every_earlier_file(loads):
    loads.load(loads.holdings("march.csv", *LIST))
    loads.load(loads.holdings("bought.csv", crr(9, 1, "03-10", sink="F")))
    loads.load(loads.holdings("march_v2.csv", *LIST[::-1]))
    assert "lacks CRR 9 of BA 5001, which load 2" in loads.said


@pytest.mark.parametrize(
    "rows",
    [
        [crr(1, 6, "03-16")],
        [crr(9, 1, sink="F")],
        [crr(1, auction="M3", price=2)],
        [crr(1, ba=5002), crr(2, 3, ba=5002, sink="C")],
        [*LIST[:2], crr(9, 1, "03-26", sink="F")],
    ],
    ids=["a sale", "a purchase", "an auction's result", "another BA", "a list drawn up after the CRR ran out"],
)
def test_a_file_that_is_no_full_list_gets_no_warning(loads, rows):
    loads.load(loads.holdings("march.csv", *LIST))
    loads.load(loads.holdings("more.csv", *rows))
    assert "WARNING" not in loads.said


def test_a_twin_is_a_finding_while_both_stand(loads, warnings):
    loads.load(loads.holdings("h.csv", *LIST))
    loads.load(loads.holdings("more.csv", crr(11, start="03-26")))
    assert warnings("twin_crr") == [(NEXT, "5001")]
    loads.load(loads.holdings("sold.csv", crr(1, end="03-25")))
    assert warnings("twin_crr") == []


def test_a_restricted_login_sees_only_doubts_about_its_own_bas(loads, warnings, guessing):
    loads.load(loads.notionals("guess_both.csv", notional(1, 5), notional(2, 5, ba=5002)))
    loads.load(loads.notionals("guess_own.csv", notional(3, 5)))
    loads.load(loads.notionals("guess_other.csv", notional(4, 5, ba=5002)))
    assert len(warnings("doubtful_reading")) == 4
    url = loads.cli.ok("db", "grant", "doubter", "--ba", "5001").stdout.split()[0]
    with open_connection(url) as reader:
        seen = reader.execute("SELECT ba_id, message FROM settlement.finding WHERE kind = 'doubtful_reading'")
        assert seen.fetchall() == [("5001", "guess_own.csv (load 2): row 3 is hidden.")]
