"""The report as one HTML page. All but its drill-down can be read with scripts off."""

import base64
import hashlib
import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from caiso_settle.common.period import spans
from caiso_settle.common.version import __version__
from caiso_settle.common.wording import counted, dollars, number
from caiso_settle.reports import charts, profit, sections, wording
from caiso_settle.reports.figures import Figures, Row

_SCRIPTS = ("panels.js", "lists.js", "crrs.js")


def write(figures: Figures, file: Path) -> str:
    """Return a few words on what the page holds."""
    with figures.meanwhile(sections.profits) as profits:
        content = sections.ledger(figures) | sections.disputes(figures) | sections.funding(figures)
        content |= _frame(figures, content["total"], content["ledger"]["ba"]) | _assets()
        page = _templates()
        content |= profits()
    file.write_bytes(page.render(content).encode())
    return f"{counted(content['total'].line_count, 'statement line')} of {content['whose']}"


def _templates() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "dollars": dollars,
        "subject": wording.subject,
        "file_name": wording.file_name,
        "finding": wording.finding,
        "messages": wording.messages,
        "dates": wording.dates,
        "with_code": _with_code,
        "breakable": _breakable,
        "counted": counted,
        "count": "{:,}".format,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {
        "charts": charts,
        "share": charts.share,
        "verdicts": wording.VERDICTS,
        "item_name": profit.item_name,
        "zero": Decimal(0),
    }
    for name in environment.list_templates(extensions=["html"]):  # now, while the server is still at work
        environment.get_template(name)
    return environment.get_template("report.html")


def _with_code(text: str) -> Markup:
    """What a message for the terminal puts in backticks is set as code."""
    parts = enumerate(re.split(r"`([^`]+)`", text))
    return Markup().join(Markup("<code>{}</code>").format(part) if place % 2 else part for place, part in parts)


def _breakable(text: str) -> Markup:
    """A long name may be broken between its words, so that it need not be in the middle of a number."""
    return Markup("<wbr>").join(re.split(r"(?<=_)|(?<=[a-z])(?=[A-Z])", text))


def _assets() -> dict[str, str]:
    """The page's policy lets no script run but this one, and lets nothing be fetched."""
    folder = files(__package__).joinpath("page")
    style, *scripts = (folder.joinpath(name).read_text("utf-8") for name in ("report.css", *_SCRIPTS))
    script = "\n".join(scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"style": Markup(style), "script": Markup(script), "script_hash": digest}


def _frame(figures: Figures, total: Row, bas: list[Row]) -> dict[str, Any]:
    period, runs = figures.period, figures.rows("status")
    months = [f"{month:%B %Y}" for month in sorted({day.replace(day=1) for day in period.days})]
    return {
        "period": period,
        "statement": figures.statement,
        "title": months[0] if period.is_month else str(period).replace("..", " to "),
        "months": " to ".join(dict.fromkeys([months[0], months[-1]])),
        "whose": wording.whose(figures.bas or [row.ba_id for row in bas]),
        "today": date.today(),
        "version": __version__,
        "scopes": sorted({row.scope for row in runs}),
        "code_versions": sorted({row.code_version for row in runs}),
        "settled_days": sorted({row.trade_date for row in runs}),
        "settled_count": sum(row.period == "day" for row in runs),
        "is_closed": sum(row.period == "month" for row in runs) == len(months),
        "has_many_months": len(months) > 1,
        "has_many_bas": len(bas) > 1,
        "warnings": list(_warnings(figures, runs, total)),
        "findings": figures.rows("findings"),
    }


def _warnings(figures: Figures, runs: list[Row], total: Row) -> Iterator[str]:
    period = figures.period
    if stale := spans({*(row.trade_date for row in runs if row.is_stale), *total.stale_days}):
        yield (
            f"Stale: the inputs or rules for {stale} have changed since they were settled, so their amounts and "
            f"differences may be out of date. Run `caiso-settle settle {period}`."
        )
    if unsettled := spans(set(period.days) - {row.trade_date for row in runs if row.period == "day"}):
        yield f"Not settled, and in no total here: {unsettled}."
    if figures.statement:
        yield (
            f"Only statement {figures.statement} is shown. "
            "Profit and constraints follow the latest statement, so they are left out."
        )
    elif period.is_month and all(row.period == "day" for row in runs):
        yield "The month is not closed, so its lines hold no make-whole, surplus clearing or interest."
    if total.incomplete_count:
        yield f"Incomplete: {counted(total.incomplete_count, 'line')}. The findings say what was missing."
    if total.estimated_count:
        yield (
            f"Estimated from prices alone: {counted(total.estimated_count, 'line')}. "
            "An estimate has no deficits, so CAISO may pay less."
        )
        yield from profit.expected_deductions(figures)
