"""What each part of the page shows, under the names that its template uses."""

from datetime import date
from decimal import Decimal
from typing import Any

from caiso_settle.common.errors import UserError
from caiso_settle.common.wording import dollars
from caiso_settle.reports import charts, profit, wording
from caiso_settle.reports.charts import Bar
from caiso_settle.reports.disputes import apart, evidence, in_question, sums_by_ba, workings
from caiso_settle.reports.figures import Figures, Row, grouped
from caiso_settle.reports.ledger import line_reasons, total

MOST_DISPUTES, MOST_WORKINGS, MOST_VALUES, MOST_UNCLAIMED = 500, 10, 25, 200
MOST_CRRS, RANKED_PATHS = 10_000, 50
_RANKED_CRRS = 5
_COLOURS = 10  # that report.css has
_CRR_COLUMNS = ("crr_id", "ba_id", "book", "source", "sink", "time_of_use", "hedge_type", "mw", "note", "days")

Content = dict[str, Any]


def checked_ledger(figures: Figures) -> dict[str, list[Row]]:
    """The ledger by grain. Refuses a BA that is not in it."""
    rows = grouped(figures.rows("ledger", figures.statement))
    if missing := set(figures.bas) - {row.ba_id for row in rows["ba"]}:
        on = f" on {figures.statement}" if figures.statement else ""
        raise UserError(f"BA {', '.join(sorted(missing))} has no statement line in {figures.period}{on}.")
    return rows


def ledger(figures: Figures) -> Content:
    rows = checked_ledger(figures)
    # A code that is billed once a month, such as the auction's, would dwarf the days.
    lump_sums = {row.charge_code for row in rows["code"] if row.is_lump_sum}
    drawn = {row.charge_code for row in rows["code"]} - lump_sums or lump_sums
    colours = {row.charge_code: f"colour-{place % _COLOURS}" for place, row in enumerate(rows["code"])}
    codes_by_day = grouped(rows["day_code"], "trade_date")
    bars = {
        day: [
            Bar(f"CC {row.charge_code}", row.any_shadow, colours[row.charge_code] if row.charge_code in drawn else None)
            for row in of_day
            if row.any_shadow is not None
        ]
        for day, of_day in codes_by_day.items()
    }
    return {
        "ledger": rows,
        "total": rows["all"][0],
        "tally": wording.tally([row.verdict for row in rows["line"]]),
        "summary": summary(figures),
        "unchecked": unchecked(rows, figures.rows("coverage", figures.statement)[0]),
        "lines_by_day": grouped(rows["line"], "trade_date"),
        "deadlines_by_day": grouped(figures.rows("deadlines", figures.statement), "trade_date"),
        "codes_by_day": codes_by_day,
        "codes_by_ba": grouped(rows["ba_code"], "ba_id"),
        "days_by_ba": grouped(rows["day_ba"], "ba_id"),
        "colours": colours,
        "drawn_codes": drawn,
        "amount_chart": charts.by_day(figures.period.days, bars, _differing(rows["day_code"])),
    }


def summary(figures: Figures) -> str:
    return total(figures.connection, figures.period, figures.bas, figures.statement)


def unchecked(ledger: dict[str, list[Row]], coverage: Row) -> list[str]:
    """A sentence for each reason that a statement's line has, or that published values were not compared.

    Questions have a section of their own.
    """
    reasons = [f"Not checked: {reason}" for reason in coverage.reasons or []]
    lines = [row._asdict() for row in ledger["line"] if row.verdict != "no_statement" and not row.questions]
    return [*line_reasons(lines), *reasons]


def _differing(rows: list[Row]) -> dict[date, str]:
    """For each day on which a code's statement differs, by how much."""
    differing = grouped((row for row in rows if row.verdict == "differs"), "trade_date")
    return {
        day: " ".join(f"CC {row.charge_code} differs{_net(row.variance)}." for row in of_day)
        for day, of_day in differing.items()
    }


def _net(variance: Decimal | None) -> str:
    if not variance:
        return ""
    return f", by a net {dollars(abs(variance))} {'against you' if variance > 0 else 'in your favour'}"


def disputes(figures: Figures) -> Content:
    every = figures.rows("disputes", figures.statement)
    (rows, questions), sums = apart(every), sums_by_ba(figures, every)
    listed, asked = rows[:MOST_DISPUTES], questions[:MOST_DISPUTES]
    values = evidence(figures, [*listed, *asked], MOST_VALUES)
    waiting = (row for row in rows if row.status == "open" and row.next_step and row.deadline and row.days_left >= 0)
    return {
        "disputes": listed,
        "dispute_count": len(rows),
        "disputes_by_day": dict(grouped(listed, "trade_date")),
        "questions": asked,
        "question_count": len(questions),
        "questions_by_day": dict(grouped(asked, "trade_date")),
        "in_question": in_question(questions, sums[None]),
        "dispute_sums": sums,
        "disputes_by_ba": dict(grouped(listed, "ba_id")),
        "questions_by_ba": dict(grouped(asked, "ba_id")),
        "evidence": values,
        "workings": workings(figures, listed, values, MOST_WORKINGS),
        "next_deadline": min(waiting, key=lambda row: row.deadline, default=None),
        "unclaimed": figures.rows(
            "differences", figures.statement, ["unverified", "trusted", "review", "harmless"], MOST_UNCLAIMED
        ),
    }


def funding(figures: Figures) -> Content:
    if figures.statement:
        return {}
    payout, constraints = grouped(figures.rows("payout")), grouped(figures.rows("constraints"))
    bars = {
        row.trade_date: [
            Bar(label, amount, style, stack)
            for label, amount, style, stack in (
                ("Notional", row.notional, "notional", "notional"),
                ("Shadow of billed lines", row.billed_shadow, "shadow", "shadow"),
                ("Shadow only", row.shadow_only, "shadow only", "shadow"),
                ("Billed", row.billed, "billed", "billed"),
            )
            if amount is not None
        ]
        for row in payout["day"]
    }
    return {
        "payout": next(iter(payout["all"]), None),
        "payout_by_day": grouped(payout["day"], "trade_date"),
        "payout_chart": charts.by_day(figures.period.days, bars, _differing(payout["day"])),
        "constraints": constraints,
        "constraints_by_day": dict(grouped(constraints["day"], "trade_date")),
        "days_by_constraint": grouped(constraints["day"], "place"),
        "units_by_constraint": grouped(constraints["unit"], "place"),
        "make_whole": grouped(figures.rows("make_whole")),
    }


def profits(figures: Figures) -> Content:
    if figures.statement:
        return {"crr_data": {"days": [], "columns": [], "rows": []}}
    summed = profit.profits(figures, ["crr", "path", "book"])
    crrs = [row for row in summed["crr"].rows if row.item == "crr"]
    listed = _both_ends(crrs, MOST_CRRS // 2)
    placed, count = list(enumerate(listed)), min(_RANKED_CRRS, (len(crrs) + 1) // 2)
    paths = [row for row in summed["path"].rows if row.item == "crr"]
    columns = [*_CRR_COLUMNS, *profit.AMOUNTS]
    headings = {"crr_id": "CRR", "ba_id": "BA", "book": "Book", "source": "Source", "sink": "Sink", "mw": "MW"}
    return {
        "profit": summed,
        "profit_shortfalls": list(profit.shortfalls(summed["crr"])),
        "paths": _both_ends(paths, RANKED_PATHS),
        "path_count": len(paths),
        "crr_count": len(crrs),
        "best": placed[:count],
        "worst": placed[count:][::-1][:count],
        "largest_margin": max((abs(row.margin) for row in crrs), default=0),
        "crr_headings": {
            column: name
            for column, name in headings.items()
            if column not in ("ba_id", "book") or len({getattr(row, column) for row in crrs}) > 1
        },
        "crr_data": {
            "days": [str(day) for day in figures.period.days],
            "columns": columns,
            "rows": [[_text(getattr(row, column)) for column in columns] for row in listed],
        },
    }


def _both_ends(rows: list[Row], count: int) -> list[Row]:
    return rows[:count] + rows[count:][-count:]


def _text(value: str | Decimal | None) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else value or ""
