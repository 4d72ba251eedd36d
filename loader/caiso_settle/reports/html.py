"""The report as one HTML page. All but its drill-down can be read with scripts off."""

import base64
import hashlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from caiso_settle.errors import UserError
from caiso_settle.loading.messages import counted
from caiso_settle.period import Period, spans
from caiso_settle.reports import charts, wording
from caiso_settle.reports.figures import Figures, Row, grouped
from caiso_settle.reports.trade_hours import trade_hours
from caiso_settle.reports.workings import work_out
from caiso_settle.version import __version__

MOST_CAUSES, MOST_WORKINGS = 500, 25
_RANKED = 5
_CRR_COLUMNS = (  # in the order that report.js reads them
    *("crr_id", "ba_id", "source", "sink", "time_of_use", "hedge_type", "crr_type"),
    *("mw", "auction_charge", "notional", "days"),
)


def write(figures: Figures, file: Path) -> str:
    """Return a few words on what the page holds."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": wording.number,
        "dollars": wording.dollars,
        "subject": wording.subject,
        "reason": wording.reason,
        "counted": counted,
        "count": "{:,}".format,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"charts": charts, "share": charts.share}
    status = figures.rows("status")
    content = (
        _lines(figures) | _payout(figures) | _constraints(figures) | _crrs(figures) | _differences(figures, status)
    )
    content |= _frame(figures, status, content["total"], content["lines"]["ba"])
    content |= {"make_whole": grouped(figures.rows("make_whole")), "findings": figures.rows("findings"), **_assets()}
    file.write_bytes(environment.get_template("report.html").render(content).encode())
    return f"{counted(content['total'].line_count, 'statement line')} of {content['whose']}"


def _assets() -> dict[str, str]:
    """The page's policy lets no script run but this one, and lets nothing be fetched."""
    style, script = (files(__package__).joinpath("page", f"report.{end}").read_text("utf-8") for end in ("css", "js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"style": Markup(style), "script": Markup(script), "script_hash": digest}


def _frame(figures: Figures, status: list[Row], total: Row, bas: list[Row]) -> dict[str, Any]:
    period = figures.period
    runs = [row for row in status if row.run_id]
    months = {day.replace(day=1) for day in period.days}
    return {
        "period": period,
        "title": f"{period.first:%B %Y}" if period.is_month else str(period).replace("..", " to "),
        "whose": wording.whose(figures.bas or [row.ba_id for row in bas]),
        "today": date.today(),
        "version": __version__,
        "scopes": sorted({row.scope for row in runs}),
        "code_versions": sorted({row.code_version for row in runs}),
        "settled_days": list({row.trade_date: row for row in reversed(runs)}.values()),
        "settled_count": sum(row.period == "day" for row in runs),
        "is_closed": sum(row.period == "month" for row in runs) == len(months),
        "has_many_months": len(months) > 1,
        "has_many_bas": len(bas) > 1,
        "warnings": list(_warnings(period, runs, total)),
    }


def _warnings(period: Period, runs: list[Row], total: Row) -> Iterator[str]:
    if stale := spans(row.trade_date for row in runs if row.is_stale):
        yield (
            f"Stale: the inputs for {stale} have changed since they were settled, so their amounts and differences "
            f"may be out of date. Run caiso-settle settle {period}."
        )
    if unsettled := spans(set(period.days) - {row.trade_date for row in runs if row.period == "day"}):
        yield f"Not settled, and in no total here: {unsettled}."
    if period.is_month and all(row.period == "day" for row in runs):
        yield "The month is not closed, so its lines hold no make-whole, surplus clearing or interest."
    if total.incomplete_count:
        yield f"Incomplete: {counted(total.incomplete_count, 'line')}. The findings say what was missing."
    if total.estimated_count:
        yield (
            f"Estimated from prices alone: {counted(total.estimated_count, 'line')}. "
            "An estimate has no deficits, so CAISO may pay less."
        )


def _lines(figures: Figures) -> dict[str, Any]:
    lines = grouped(figures.rows("lines"))
    if missing := set(figures.bas) - {row.ba_id for row in lines["ba"]}:
        raise UserError(f"BA {', '.join(sorted(missing))} has no statement line in {figures.period}.")
    # A month's auction charge would dwarf its days.
    drawn = [row for row in lines["day_code"] if not row.is_lump_sum] or lines["day_code"]
    by_day = grouped(drawn, "trade_date")
    series = {day: [(f"cc{row.charge_code}", row.amount) for row in rows] for day, rows in by_day.items()}
    return {
        "lines": lines,
        "total": lines["all"][0],
        "lines_by_day": grouped(lines["line"], "trade_date"),
        "totals_by_day": grouped(lines["day"], "trade_date"),
        "amount_of": {(row.ba_id, row.charge_code): row.amount for row in lines["ba_code"]},
        "drawn_codes": {row.charge_code for row in drawn},
        "amount_chart": charts.by_day(figures.period.days, series, is_stacked=True),
        "amount_notes": {row.trade_date: f"net {wording.dollars(row.amount)}" for row in lines["day"]},
    }


def _payout(figures: Figures) -> dict[str, Any]:
    payout = grouped(figures.rows("payout"))
    series = {row.trade_date: [("notional", row.notional), ("paid", row.paid)] for row in payout["day"]}
    return {
        "payout": next(iter(payout["all"]), None),
        "payout_by_day": grouped(payout["day"], "trade_date"),
        "payout_chart": charts.by_day(figures.period.days, series, is_stacked=False),
        "payout_notes": {
            row.trade_date: f"{wording.dollars(row.paid)} paid of {wording.dollars(row.notional)}"
            for row in payout["day"]
        },
    }


def _constraints(figures: Figures) -> dict[str, Any]:
    constraints = grouped(figures.rows("constraints"))
    return {
        "constraints": constraints,
        "constraints_by_day": dict(grouped(constraints["day"], "trade_date")),
        "days_by_constraint": grouped(constraints["day"], "place"),
        "units_by_constraint": grouped(constraints["unit"], "place"),
    }


def _crrs(figures: Figures) -> dict[str, Any]:
    crrs = figures.rows("crrs")
    placed = list(enumerate(crrs))
    count = min(_RANKED, (len(crrs) + 1) // 2)
    return {
        "crrs": crrs,
        "best": placed[:count],
        "worst": placed[count:][::-1][:count],
        "largest_crr": max((abs(row.notional) for row in crrs), default=0),
        "crr_data": {
            "days": [str(day) for day in figures.period.days],
            "crrs": [[_text(getattr(row, column)) for column in _CRR_COLUMNS] for row in crrs],
        },
    }


def _text(value: str | Decimal | None) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else value or ""


def _differences(figures: Figures, status: list[Row]) -> dict[str, Any]:
    causes = grouped(figures.rows("differences"), "role")["cause"][:MOST_CAUSES]
    dated = [row for row in causes if row.dispute_deadline] or [row for row in status if row.dispute_deadline]
    still_open = [row for row in dated if row.days_left >= 0]
    return {
        "causes": causes,
        "causes_by_day": dict(grouped(causes, "trade_date")),
        "workings": work_out(figures.connection, causes, MOST_WORKINGS, rows_per_sum=3),
        "hours": trade_hours(figures.connection, causes),
        "coverage": figures.rows("coverage")[0],
        "deadline": min(still_open or dated, key=lambda row: (abs(row.days_left), row.trade_date), default=None),
    }
