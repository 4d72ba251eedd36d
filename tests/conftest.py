"""Each test process has a throw-away cluster. The schema is installed once, in a template that tests copy."""

import gc
import itertools
import os
import re
import secrets
import time
from contextlib import contextmanager
from fnmatch import fnmatchcase

import psycopg
import pytest
from pytest_postgresql import factories

from caiso_settle.schema import connect
from caiso_settle.server.cluster import OWNER, SUPERUSER, Cluster
from caiso_settle.server.connection import open_connection
from support.commands import ROOT, Cli
from support.servers import scratch_root

# Of the user's variables only these reach a test, or a command that it starts.
INHERITED = [
    *("CAISO_SETTLE_PG_BIN", "OASIS_SAMPLES", "FUZZ_EXAMPLES", "STATEMENT_SEEDS"),  # meant for the tests
    *("CI", "PYTEST_*", "HYPOTHESIS_*", "COVERAGE_*", "PLAYWRIGHT_*"),  # or for their tools
    *("PATH", "TMPDIR", "LD_LIBRARY_PATH", "DYLD_*"),
    # How this machine installs packages.
    *("PIP_*", "CONDA_*", "RATTLER_*", "GIT_CONFIG_*", "HOME", "NETRC", "XDG_CACHE_HOME", "XDG_CONFIG_*"),
    *("SSL_CERT_*", "*_CA_BUNDLE", "*_proxy", "*_PROXY"),
]
NOWHERE = f"{os.devnull}/nowhere"  # a folder that cannot be made


def _isolate_environment():
    for name in list(os.environ):
        if not any(fnmatchcase(name, pattern) for pattern in INHERITED):
            del os.environ[name]
    direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "localhost"
    if direct != "*" and "127.0.0.1" not in direct.split(","):
        direct += ",127.0.0.1"
    os.environ.update(
        # A test that names no home or no server fails, where it would have used the user's.
        CAISO_SETTLE_HOME=NOWHERE,
        PGHOST=NOWHERE,
        # No test may reach CAISO. Tests of `fetch` put their stand-in's address here.
        CAISO_SETTLE_OASIS_URL="http://127.0.0.1:1/oasisapi",
        no_proxy=direct,
        NO_PROXY=direct,
        LANG="C.UTF-8",
        TZ="UTC",
        # Each connection is a new server process, which would take its memory from the kernel 4 kB at a time.
        GLIBC_TUNABLES=f"glibc.malloc.hugetlb=1:glibc.malloc.top_pad={2**23}:glibc.malloc.trim_threshold={2**28}",
    )
    time.tzset()


_isolate_environment()

THROW_AWAY = {
    "fsync": "off",
    "full_page_writes": "off",
    "autovacuum": "off",
    "max_wal_size": "256MB",
    "shared_buffers": "128MB",
    "max_locks_per_transaction": "64",  # the default, as on a user's own server
}

# Each has a test of over 15 seconds.
LONG_FILES = [
    "faults/test_backup.py",
    "fetch/test_daily.py",
    "explain/test_every_value.py",
    "rules/test_new_version.py",
    "releases/test_releases.py",
    "compare/test_oracle_statements.py",
    "compare/test_verdicts.py",
]

# Only `make test-all` runs these. Each is about the server, the package or a limit, or widens a quicker test.
SLOW = [
    r"faults/test_(backup|kill|full_disk|major_versions|concurrency)",
    r"database/test_pooler",
    r"bi/test_digits",
    r"bi/test_compared_input.py::test_it_agrees_with_the_reconciliation",
    r"readers/test_fuzzing",
    r"reports/test_layout",
    r"test_package.py::test_(?!every_library)",
    r"fetch/.*::test_(a_fortnight|fetching_gives_the_lines)",
    r"releases/.*\[checkout\]",
    r"rules/.*(may_be_deleted|until_its_edit_is_undone|from_backing_up|a_threshold_bears|to_date_follows_its_rule)",
    r"rules/test_catalogue.py::test_a_faulty_declaration",
    r"compare/test_oracle_statements.*(every_planted_error|\[1\])",
    r"compare/test_planted_errors.*(\[crr-.*-[^03]+\]|found_there_and_on_the_month|second_cause\[2026-05-31)",
    r"compare/test_planted_errors.*only_causes\[.*-[123]\]",
    r"compare/test_reconcile.*\[(crr-5|crr-BADailySource|HourlyCRROffsetRevenue)",
    r"compare/test_any_order.*\[20\]",
    r"compare/test_verdicts.*make-whole-(short|never-paid|between-runs)",
    r"rules/test_crr_properties.*\[(12|13|15)",
    r"rules/test_edited_rules.py::test_(?!an_edited_step)",
    r"rules/.*(an_attribute_that_no_guide_had|two_months_of_real_prices|a_whole_market_month|whole_market_lines\[fund)",
    r"database/test_(settings|prune).py::test_(documented|install_adds|day_that|says_what)",
    r"database/.*(two_first_starts|may_only_create_schemas|stores_and_sees_the_same|closed_month_stays)",
    r"bi/test_grant.py::test_(a_later_release|on_the_embedded)",
    r"explain/test_versions",
    r"disputes/.*(outlive_an_upgrade|survive_settling_again)",
    r"readers/.*(apnodes.zip|give_their_lines\[xml)",
    r"fetch/test_daily.*(could_not_be_printed|finished_month|pass_through_bill_is_told)",
    r"reports/.*(an_earlier_statement|own_section\[options1|in_our_favour\[unlabelled)",
    r"scenarios/.*(real_prices|whole_month)",
    r"demo/.*that_it_suggests",
    r"compare/test_verdicts.*\[sheet-(?!awards|schedules|shared-contract|unknown-names)",
    r"fetch/test_short_replies.*(smaller_parts\[(its first|no data over)|only_what_came\[[12])",
    r"fetch/test_folder.*in_any_order.*\[(?!1\])",
    r"fetch/.*(a_fault_that_lasts|too_large_is_split\[10(04|08|17)|all_nodes_are_asked)",
    r"rules/(test_own_codes|test_new_version)",
    r"explain/test_every_value",
    r"database/.*(rest_on_stays_whole|login_sees_the_same|url_starts_the_server|only_a_changed_value|first_release_st)",
    r"bi/test_analyst.*on_the_embedded",
    r"disputes/.*(whether_gross_or_net.*-0\]|matched_however_it_is_spelled)",
    r"desk/.*with_no_history.*json",
    r"profit/test_totals.*ties_to_the_lines",
    r"desk/.*(outlives_pruning_and_a_restore|bare_total_gives_a_share)",
    r"database/.*(read_only_login_what_it_shows|pruned_run_says_so)",
    r"fetch/.*(oasis_changes_back|takes_back_every_new_version|from_a_schedulers_sheets)",
    r"readers/.*a_tiny_file_that_ends",
    r"compare/.*(an_error_below_another|a_mended_amount_shows|held_against_funding)",
    r"rules/.*splitting_every_crr",
]

# Not under pytest's own temporary folder: as root the server runs as another user, who cannot enter that one.
_cluster = Cluster(scratch_root() / f"caiso-test-{secrets.token_hex(4)}", THROW_AWAY)
_numbers = itertools.count(1)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Long files go first, so that no worker is left alone with one at the end.

    A worker that runs out takes tests from the end of another's list. So the first stay together, and the wheel is
    installed and the demo is run by one worker only.
    """
    for item in items:
        if any(re.match(f"tests/{pattern}", item.nodeid) for pattern in SLOW):
            item.add_marker(pytest.mark.slow)
    with_demo = {item.path for item in items if "demo" in item.fixturenames}
    first = [ROOT / "tests" / "test_package.py", *sorted(with_demo), *(ROOT / "tests" / name for name in LONG_FILES)]
    places = {path: place for place, path in enumerate(first)}
    items.sort(key=lambda item: places.get(item.path, len(first)))


def pytest_collection_finish():
    """The collector would go through every library and every test again and again, as sqlglot builds its trees."""
    gc.freeze()
    gc.set_threshold(50_000)


def _as_superuser(*statements):
    with psycopg.connect(_cluster.url("postgres", SUPERUSER), autocommit=True) as admin:
        for statement in statements:
            admin.execute(statement)


def _install(dbname, **_connection):
    """Tests work as an ordinary owner, so that anything which needs a superuser fails."""
    _as_superuser(f"ALTER DATABASE {dbname} OWNER TO {OWNER}")
    connect(_cluster.url(dbname)).close()


postgresql_noproc = factories.postgresql_noproc(
    host=str(_cluster.socket_folder), port=_cluster.port, user=SUPERUSER, dbname="caiso", load=[_install]
)


@pytest.fixture(scope="session")
def cluster():
    """The running cluster. `cluster.url(database, user)` is a DSN; on its socket no login needs a password."""
    try:
        _cluster.start()
        yield _cluster
    finally:
        _cluster.destroy()


@pytest.fixture(scope="session")
def new_database(cluster, request):
    """`with new_database() as dsn` gives a database with the schema installed, and drops it afterwards.

    `copy_of=dsn` copies another database, ending its connections. `empty=True` leaves the schema out.
    """
    server = request.getfixturevalue("postgresql_noproc")

    @contextmanager
    def make(*, copy_of=None, empty=False):
        name = f"test_{next(_numbers)}"
        template = psycopg.conninfo.conninfo_to_dict(copy_of)["dbname"] if copy_of else server.template_dbname
        _as_superuser(
            f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{template}'",
            f"CREATE DATABASE {name} OWNER {OWNER} TEMPLATE {'template0' if empty else template} STRATEGY file_copy",
        )
        try:
            yield cluster.url(name)
        finally:
            _as_superuser(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")

    return make


@pytest.fixture(scope="session")
def first_release(new_database, tmp_path_factory):
    """The DSN of release 0.1.0's database, restored and so upgraded. Take a copy of it."""
    with new_database(empty=True) as dsn:
        Cli(dsn, tmp_path_factory.mktemp("home")).ok("db", "restore", ROOT / "tests" / "releases" / "0.1.0.dump")
        yield dsn


@pytest.fixture
def dsn(new_database):
    with new_database() as dsn:
        yield dsn


@pytest.fixture
def db(dsn):
    """An autocommit connection to this test's own database."""
    with open_connection(dsn) as connection:
        yield connection


@pytest.fixture
def cli(dsn, tmp_path):
    """Runs commands on the same database as `db`."""
    return Cli(dsn, tmp_path / "home")


@pytest.fixture(scope="session")
def oasis():
    """The folder of real OASIS downloads."""
    folder = os.environ.get("OASIS_SAMPLES")
    if not folder:
        pytest.skip("OASIS_SAMPLES does not name a folder of real OASIS files")
    assert (ROOT / folder).is_dir(), f"OASIS_SAMPLES is {folder}, which is not a folder"
    return (ROOT / folder).resolve()
