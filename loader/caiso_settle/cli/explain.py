"""`explain`: the tree behind a statement line or a determinant."""

import shutil
import sys

import click

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import asked_runs, method_option, run_option
from caiso_settle.cli.session import connect
from caiso_settle.common.errors import UserError
from caiso_settle.common.layout import WIDTH
from caiso_settle.common.period import Period
from caiso_settle.explain.node import Node
from caiso_settle.reports.ledger import statement_label
from caiso_settle.server import Connection

_IS_MONTHLY = """
    SELECT coalesce(
        (
            SELECT bool_and(s.period IS NOT DISTINCT FROM 'month')
            FROM catalog.determinant AS d LEFT JOIN catalog.step AS s ON d.relation = s.target
            WHERE lower(d.name) = lower(%(name)s)
        ),
        (SELECT period = 'month' FROM rule.charge_code WHERE charge_code = %(code)s),
        %(is_month)s
    )
"""
_FINDINGS = """
    SELECT message, count(*) OVER () FROM result.finding
    WHERE run_id = %s AND ba_id IN ('', %s) AND charge_code = %s AND severity <> 'note'
    ORDER BY severity, message LIMIT 5
"""


def _keys(_context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    keys: dict[str, str] = {}
    for pair in pairs:
        name, sign, text = (part.strip() for part in pair.partition("="))
        name = name.lower()
        if not (name and sign) or name in keys:
            raise click.BadParameter(f"{pair!r}: give each key once, as in crr_id=1031.")
        if name in ("trade_hour", "trade_interval") and not (text.isdecimal() and len(text) < 3):
            raise click.BadParameter(f"{pair!r}: {name} is a small whole number.")
        keys[name] = text
    return keys


@click.command()
@click.argument("period", metavar="DAY", type=PERIOD)
@click.option("--ba", metavar="ID", help="The BA whose line it is.")
@click.option("--code", type=click.IntRange(1, 99999), metavar="N", help="The line's charge code.")
@click.option("--determinant", metavar="NAME", help="Start at this determinant. It needs no --ba or --code.")
@click.option(
    "--where", "keys", metavar="KEY=VALUE", multiple=True, callback=_keys, help="Start at rows with this key."
)
@click.option("--statement", metavar="LABEL", help="Explain the ledger's row for this statement, not the latest.")
@click.option(
    "--book",
    type=click.Choice(["recomputed", "shadow"]),
    default="recomputed",
    show_default=True,
    help="Our rules on the statement's inputs, or on your own records.",
)
@run_option
@method_option
@click.option("--depth", type=click.IntRange(0), metavar="N", help="Open every branch, to this many levels.")
@click.option(
    "--top",
    type=click.IntRange(0, 10**9),
    metavar="N",
    default=3,
    show_default=True,
    help="Rows of each sum; 0 for all.",
)
@format_option
def explain(
    period: Period,
    ba: str | None,
    code: int | None,
    determinant: str | None,
    keys: dict[str, str],
    statement: str | None,
    book: str,
    run: int | None,
    method: str,
    depth: int | None,
    top: int,
    output_format: str,
) -> None:
    """Show how a line was worked out, down to the lines of your files.

    The largest branch is followed all the way, and others as far as a page or two allows. For a code of the month
    close, DAY may be the month.
    """
    from caiso_settle.explain import layout, outline  # imported here so that --help does not wait for sqlglot

    if not (determinant or (ba and code)):
        raise click.UsageError("Give --ba and --code, or --determinant.")
    if period.first != period.last and not period.is_month:
        raise click.UsageError("Give one day, or one month.")
    if ba and keys.get("ba_id", ba) != ba:
        raise click.UsageError("--ba and --where name different BAs.")
    is_of_ledger = statement is not None or book == "shadow"
    if is_of_ledger and (run or method != "pooled"):
        raise click.UsageError("--statement and --book choose a run, so give them without --run and --method.")
    with connect() as connection:
        if connection.execute("SELECT has_schema_privilege('result', 'USAGE')").fetchone() != (True,):
            raise UserError("explain needs the database owner's login, since a tree can lead into any BA's rows.")
        period = _period_of_run(connection, period, code, determinant)
        run_id = _ledger_run(connection, period, ba or keys.get("ba_id"), statement, book) if is_of_ledger else None
        run_id = run_id or _choose_run(connection, period, run, method)
        if ba and code:
            _note_findings(connection, run_id, ba, code)
        roots = _roots(connection, run_id, ba, code, determinant, keys, top or None)
        with progress("Explaining"):
            entries = outline.outline(roots, depth)
        if output_format != "table":
            print_rows(layout.COLUMNS, layout.as_rows(entries), output_format)
            return
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
        for line in layout.as_lines(entries, width):
            click.echo(line)
        if not all(entry.is_open or entry.is_repeat for entry in outline.flatten(entries)):
            note("To open a value marked ..., start there with --determinant and --where, or give --depth.")


def _period_of_run(connection: Connection, period: Period, code: int | None, name: str | None) -> Period:
    """The day, or for what the month close works out, its month."""
    codes = [str(known) for (known,) in connection.execute("SELECT charge_code FROM rule.charge_code ORDER BY 1")]
    if code and str(code) not in codes:
        raise UserError(f"CC {code} is not one that is settled here: {', '.join(codes)}.")
    [(is_monthly,)] = connection.execute(_IS_MONTHLY, {"name": name, "code": code, "is_month": period.is_month})
    if period.is_month and not is_monthly:
        raise UserError(f"{name or f'CC {code}'} is settled day by day. Give a day of {period}.")
    return Period.parse(f"{period.first:%Y-%m}") if is_monthly else period


def _ledger_run(connection: Connection, period: Period, ba: str | None, statement: str | None, book: str) -> int | None:
    """The run behind a column of the ledger. None if the ledger has no row for the period."""
    label = statement_label(connection, period, statement)
    wanted = [period.last, "month" if period.is_month else "day", ba, label, book]
    found = connection.execute("SELECT * FROM books.ledger_runs(%s, %s, %s, %s, %s)", wanted).fetchall()
    if not found and label:
        raise UserError(f"Statement {label} has no {'monthly' if period.is_month else 'daily'} line{_of(ba)}.")
    if not found and ba:  # a BA with no line may still have values in that book
        return _ledger_run(connection, period, None, None, book)
    if len(found) > 1:
        raise UserError(f"The BAs' statements for {period} were checked in different runs. Give --ba.")
    for run_id, is_stale, reason in found:
        remedy = f" Run `caiso-settle settle {period}`." if is_stale else ""
        if run_id is None:
            raise UserError(f"{period} has no {book} amount{_of(ba)}. {reason}{remedy}")
        if is_stale:
            note(f"Stale, as inputs, the scope or the rules have changed since.{remedy}")
        return int(run_id)
    return None


def _of(ba: str | None) -> str:
    return f" for BA {ba}" if ba else ""


def _choose_run(connection: Connection, period: Period, run: int | None, method: str) -> int:
    is_monthly = period.is_month
    query = "SELECT run_id FROM result.run WHERE run_id = ANY(%s) AND (period = 'month') = %s"
    for (run_id,) in connection.execute(query, [asked_runs(connection, period, run, method), is_monthly]):
        return int(run_id)
    if run:
        raise UserError(f"Run {run} is not {'the close of a month' if is_monthly else 'the run of a day'}.")
    raise UserError(f"{period} is not {'closed' if is_monthly else 'settled'}. Run `caiso-settle settle {period}`.")


def _note_findings(connection: Connection, run_id: int, ba: str, code: int) -> None:
    findings = connection.execute(_FINDINGS, [run_id, ba, code]).fetchall()
    for message, _count in findings:
        note(f"Finding: {message}")
    if findings and findings[0][1] > len(findings):
        note(f"{findings[0][1] - len(findings)} more findings are in settlement.run_finding.")


def _roots(
    connection: Connection,
    run_id: int,
    ba: str | None,
    code: int | None,
    name: str | None,
    keys: dict[str, str],
    top: int | None,
) -> list[Node]:
    from caiso_settle.explain.explainer import Explainer

    explainer = Explainer(connection, top)
    if name:
        known = explainer.keys_of(run_id, name)
        if unknown := keys.keys() - set(known):
            raise UserError(f"{name} has no key {min(unknown)}. Its keys are: {', '.join(known) or 'none'}.")
        keys = {"ba_id": ba, **keys} if ba and "ba_id" in known else keys
        roots, what = explainer.determinant(run_id, name, keys), name
    else:
        assert ba and code
        line = explainer.line(run_id, ba, code)
        if line is None:
            query = "SELECT dim.list(array_agg(ba_id)) FROM result.line WHERE run_id = %s AND charge_code = %s"
            [(others,)] = connection.execute(query, [run_id, code])
            hint = f"These BAs have one: {others}" if others else "No BA has one"
            raise UserError(f"Run {run_id} has no CC {code} line for BA {ba}. {hint}.")
        roots = explainer.under_line(run_id, ba, code, keys) if keys else [line]
        what = f"value under CC {code} for BA {ba}"
        if keys and roots:
            note(
                f"{roots[0].name} is the nearest value to CC {code} with those keys, on any basis. "
                f"The line itself is on the basis {line.keys['basis']}."
            )
    if not roots:
        wanted = ", ".join(f"{key}={text}" for key, text in keys.items())
        raise UserError(f"Run {run_id} has no {what}{f' with {wanted}' if wanted else ''}.")
    return roots
