"""A session's own settings change nothing that the SQL functions store, or that the views show."""

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from support.commands import Cli
from support.desk import BA, CRR_DAY, DAY, MONTH, Desk

AWKWARD = {
    "datestyle": "German,DMY",
    "intervalstyle": "sql_standard",
    "timezone": "Pacific/Kiritimati",
    "search_path": "result,input,used,state,dispute,invoice,books,cc6700,storage,settlement",
    "default_transaction_isolation": "serializable",
    "extra_float_digits": "-10",
    "bytea_output": "escape",
}
VIEWS = "SELECT 'settlement.' || viewname FROM pg_views WHERE schemaname = 'settlement'"
CALLS = [f"settlement.reconcile('{DAY}', '{DAY}', 0.01, 'T+9B')", f"settlement.ledger_total('{DAY}', '{CRR_DAY}')"]
CLOCK = "'{settled_at,recorded_at,loaded_at,done_at}'::text[]"


def awkwardly(dsn):
    return make_conninfo(dsn, options=" ".join(f"-c {name}={value}" for name, value in AWKWARD.items()))


def settle_in_sql(dsn):
    with psycopg.connect(dsn, autocommit=True) as psql:
        for day in (DAY, CRR_DAY):
            psql.execute("SELECT settlement.settle(%s)", [day])
        psql.execute("SELECT settlement.close_month(%s, allow_missing => TRUE)", [DAY])
        psql.execute("CALL dispute.decide('{2}', 'filed', '00123')")


def everything(dsn):
    """JSON writes a date in one way, so only a date that was made into text can differ."""
    with psycopg.connect(dsn, autocommit=True) as psql:
        psql.execute("SET jit = off")
        return {
            name: sorted(psql.execute(f"SELECT (to_jsonb(r) - {CLOCK})::text FROM {name} AS r"))
            for name in [view for (view,) in psql.execute(VIEWS)] + CALLS
        }


@pytest.fixture(scope="module")
def settled(new_database, tmp_path_factory):
    """The commands of two copies of a month: one settled by a plain session, and one by an awkward one."""
    folder = tmp_path_factory.mktemp("sessions")
    with new_database() as plain:
        Desk(Cli(plain, folder), folder).some_of_everything()
        with new_database(copy_of=plain) as awkward:
            settle_in_sql(plain)
            settle_in_sql(awkwardly(awkward))
            yield Cli(plain, folder), Cli(awkwardly(awkward), folder)


@pytest.fixture(scope="module")
def logins(settled):
    plain, awkward = (cli.ok("db", "grant", "of_any_style", "--ba", BA).stdout.strip() for cli in settled)
    return plain, awkwardly(awkward)


def test_owner_stores_and_sees_the_same(settled):
    plain, awkward = (everything(cli.dsn) for cli in settled)
    assert all(plain[f"settlement.{view}"] for view in ("ledger", "dispute", "invoice_line", "accrual", "crr_pnl"))
    for name, rows in plain.items():
        assert awkward[name] == rows, name


def test_read_only_login_sees_the_same(logins):
    plain, awkward = map(everything, logins)
    assert len(plain["settlement.dispute"]) == 2
    for name, rows in plain.items():
        assert awkward[name] == rows, name


@pytest.mark.parametrize(
    "command",
    [
        ("ledger", MONTH, "--history"),
        ("reconcile", DAY, "--statement", "T+9B"),
        ("dispute", "list"),
        ("dispute", "show", 2),
        ("dispute", "deadlines"),
        ("invoice",),
        ("accrual", MONTH),
        ("pnl", MONTH),
    ],
    ids=lambda command: " ".join(map(str, command[:2])),
)
def test_command_shows_a_read_only_login_what_it_shows_the_owner_of_its_ba(settled, logins, command, tmp_path):
    owner, login = (cli(*command, "--format", "csv") for cli in (settled[0], Cli(logins[1], tmp_path)))
    assert login.rows == [row for row in owner.rows if row["ba_id"] == BA] != []
    assert login.exit_code == owner.exit_code, login.stderr
