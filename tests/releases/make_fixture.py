"""Keep a small database settled by this release, for every later release to open.

Run once for each release, on PostgreSQL 15 so that any server can restore it, and commit the two files:

    PYTHONPATH=loader:tests python tests/releases/make_fixture.py
"""

import json
from pathlib import Path

from caiso_settle.common.version import __version__
from support.commands import Cli
from support.ledger import BA, DAY, billed, imports
from support.servers import open_folder, own_cluster
from support.small_market import settle_small_market
from support.statements import write

# What must outlast any upgrade. Columns are named, since the views may gain more.
QUERIES = [
    "SELECT run_id, trade_date, period, is_current, is_stale, code_version, rule_versions, load_ids FROM run",
    "SELECT run_id, trade_date, ba_id, charge_code, amount, basis, statement_label, is_complete FROM run_line",
    "SELECT run_id, ba_id, charge_code, severity, kind, message FROM run_finding",
    "SELECT run_id, origin, bill_determinant_name, trade_hour, ba_id, crr_id, node, value, line FROM run_determinant",
    "SELECT load_id, kind, sha256, statement_label, published_date FROM settlement.load",
    "SELECT trade_date, ba_id, charge_code, statement_label, billed, recomputed, shadow, verdict FROM ledger_history",
    "SELECT trade_date, role, bill_determinant_name, keys, overcharge, is_stale FROM reconciliation_history",
    "SELECT dispute_id, trade_date, bill_determinant_name, amount, status, case_number, recovered FROM dispute",
    "SELECT dispute_id, recorded_at AT TIME ZONE 'UTC', event, amount, note FROM dispute_event",
    "SELECT invoice_number, trade_date, charge_code, amount, expected, verdict FROM invoice_line",
]


def answers(cli, queries=QUERIES):
    return {query: sorted(cli.ok("sql", query, "--format", "csv").stdout.splitlines()) for query in queries}


def dispute_an_award(cli, folder):
    """30 MW at $10 is billed as 40 MW, disputed and invoiced."""
    cli.ok("load", write(folder / "own.csv", imports(R1=30)))
    cli.ok("load", write(folder / "stated.csv", [*imports(R1=40), billed(400)]), "--statement", "T+9B")
    invoice = {"invoice_number": "1", "invoice_date": "2024-03-27", "ba_id": BA, "trade_date": DAY}
    invoice |= {"statement_label": "T+9B", "charge_code": 6750, "amount": 400}
    cli.ok("load", write(folder / "invoice.csv", [invoice]))
    cli.ok("settle", DAY)
    cli.ok("dispute", "file", 1, "--case", "00123", "--note", "Sent the award notice")


def make_fixture(cli, scratch, dump):
    settle_small_market(cli, scratch)
    dispute_an_award(cli, scratch)
    cli.ok("db", "backup", dump)
    dump.with_suffix(".json").write_text(json.dumps(answers(cli), indent=1) + "\n")


if __name__ == "__main__":
    with open_folder() as scratch, own_cluster(scratch / "home") as cluster:
        make_fixture(Cli(None, cluster.home), scratch, Path(__file__).with_name(f"{__version__}.dump"))
