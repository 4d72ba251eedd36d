"""`settle`: days into runs, and a month into its close."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import click

from caiso_settle.cli.lines import print_lines
from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import method_option
from caiso_settle.cli.session import connect
from caiso_settle.loading.statements import known_spelling
from caiso_settle.period import Period, spans
from caiso_settle.server import Connection
from caiso_settle.settling import MOST_JOBS, Options, Outcome, close_month, default_jobs, settle_days

MOST_FINDINGS = 20

_FINDINGS = """
    SELECT trade_date, format('%%s (CC %%s%%s): %%s', severity, charge_code, ', BA ' || nullif(ba_id, ''), message)
    FROM settlement.run_finding
    WHERE run_id = ANY(%s)
    ORDER BY array_position('{gap,warning,note}', severity), trade_date, charge_code, ba_id, message
"""
_OTHER_BASES = """
    SELECT string_agg(DISTINCT basis, ' or ') FROM settlement.run_line
    WHERE run_id = ANY(%s) AND charge_code = 6700 AND basis <> 'funding'
"""


@click.command()
@click.argument("period", type=PERIOD)
@click.option("--allow-missing", is_flag=True, help="Go on without missing prices or days, and record a finding.")
@method_option
@click.option("--statement", metavar="LABEL", help="Settle on this earlier statement, as a what-if.")
@click.option(
    "--jobs", type=click.IntRange(1, 64), help=f"Days to settle at once. Default: the cores, at most {MOST_JOBS}."
)
@format_option
def settle(
    period: Period, allow_missing: bool, method: str, statement: str | None, jobs: int | None, output_format: str
) -> None:
    """Settle each day of PERIOD and print the lines.

    A month is also closed. A day that fails does not stop the others, but makes the exit status 1.
    """
    with connect() as connection:
        options = Options(allow_missing, method, statement and known_spelling(connection, statement))
        outcomes = []
        with progress(f"Settling {period}", len(period.days), in_logs=True) as advance:
            for outcome in settle_days(connection, connect, period.days, options, jobs or default_jobs()):
                outcomes.append(outcome)
                advance(1)
        for message in _merged((outcome.day, outcome.reason) for outcome in outcomes if outcome.reason):
            note(message)
        run_ids = [outcome.run_id for outcome in outcomes if outcome.run_id]
        failed = [outcome.day for outcome in outcomes if not outcome.run_id and not outcome.is_empty]
        is_done = bool(run_ids) and not failed
        if failed and len(outcomes) > 1:
            unclosed = f", so {period} was not closed" if period.is_month else ""
            note(f"Failed: {spans(failed)}{unclosed}.")
        if is_done and period.is_month:
            close = _close(connection, period, options)
            run_ids += [close.run_id] if close.run_id else []
            is_done = bool(close.run_id)
        if run_ids:
            _tell_findings(connection, run_ids)
            if options.is_what_if:
                note("This is a what-if: the current runs are unchanged.")
            if method == "per-crr":
                _tell_unfunded(connection, run_ids)
            print_lines(connection, run_ids, output_format)
    if not is_done:
        raise SystemExit(1)


def _close(connection: Connection, month: Period, options: Options) -> Outcome:
    with progress(f"Closing {month}"):
        close = close_month(connection, month.last, options)
    if close.reason:
        note(close.reason)
    return close


def _tell_findings(connection: Connection, run_ids: list[int]) -> None:
    findings = _merged((day, f"{day} {text}") for day, text in connection.execute(_FINDINGS, [run_ids]))
    for finding in findings[:MOST_FINDINGS]:
        note(finding)
    if len(findings) > MOST_FINDINGS:
        note(f"And {len(findings) - MOST_FINDINGS:,} more findings: see the view settlement.run_finding.")


def _tell_unfunded(connection: Connection, run_ids: list[int]) -> None:
    """Lines that the method cannot move would otherwise pass for proof that it makes no difference."""
    [(bases,)] = connection.execute(_OTHER_BASES, [run_ids])
    if bases:
        note(f"--method changes only the funding basis. It does not touch the CC 6700 lines whose basis is {bases}.")


def _merged(messages: Iterable[tuple[date, str]]) -> list[str]:
    """Make one message of those that differ only in their day."""
    days: dict[tuple[str, ...], list[date]] = defaultdict(list)
    for day, message in messages:
        days[tuple(message.split(str(day)))].append(day)
    return [spans(its_days).join(parts) for parts, its_days in days.items()]
