"""The dispute pack: a workbook with each cause of a difference, and the evidence for it."""

import io
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import xlsxwriter

from caiso_settle.errors import UserError
from caiso_settle.explain.outline import flatten
from caiso_settle.loading.messages import counted
from caiso_settle.period import spans
from caiso_settle.reports import wording
from caiso_settle.reports.figures import Figures, Row, grouped
from caiso_settle.reports.sheets import Cell, Column, Indented, Sheets
from caiso_settle.reports.trade_hours import trade_hours
from caiso_settle.reports.workings import Working, work_out
from caiso_settle.version import __version__

MOST_WORKINGS = 200
_HOURS_OF_THE_LONG_DAY = 25

_VALUES = [Column("Statement's value", 15, "value"), Column("Our value", 15, "value")]
_SOURCE = [Column("File", 40), Column("Line", 7)]
_CLAIMS = [
    *[Column("No.", 6), Column("Trade date", 11, "date"), Column("Trade hours", 14), Column("BA", 8)],
    *[Column("Charge code", 8), Column("Statement", 11), Column("Published", 11, "date")],
    *[Column("Dispute by", 11, "date"), Column("Bill determinant", 34), Column("Keys", 40)],
    *[Column("Amount claimed", 14, "money"), *_VALUES, Column("Unit", 6), Column("Reason", 60), Column("Formula", 60)],
    *[Column("With our values", 40), *_SOURCE, Column("Run", 6)],
]
_WORKINGS = [
    *[Column("No.", 6), Column("Determinant", 58), Column("Keys", 50), Column("Value", 15, "value"), Column("Unit", 8)],
    *[Column("Defined in", 22), Column("Formula", 60), Column("With our values", 40), *_SOURCE],
]
_INPUTS = [
    Column("No.", 6),
    Column("Input", 36),
    Column("Keys", 70),
    Column("Value", 15, "value"),
    Column("Unit", 8),
    *_SOURCE,
]
_EFFECTS = [Column("Trade date", 11, "date"), Column("Bill determinant", 38), Column("Keys", 60), *_VALUES, *_SOURCE]
_FILES = [Column("Load", 6), Column("File", 60), Column("Kind", 18), Column("Statement", 11), Column("SHA-256", 68)]


def write(figures: Figures, file: Path) -> str:
    """Return a few words on what the pack claims."""
    status = figures.rows("status")
    if stale := spans(row.trade_date for row in status if row.is_stale):
        raise UserError(f"A claim must not rest on a stale run ({stale}). Run `caiso-settle settle {figures.period}`.")
    differences = grouped(figures.rows("differences"), "role")
    causes, [coverage] = differences["cause"], figures.rows("coverage")
    if not causes and not coverage.checked_count:
        raise UserError(f"Nothing published for {figures.period} could be compared, so there is nothing to dispute.")
    workings = work_out(figures.connection, causes, MOST_WORKINGS, rows_per_sum=_HOURS_OF_THE_LONG_DAY)
    hours = trade_hours(figures.connection, causes)

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheets = Sheets(workbook)
        sheets.facts("Summary", "Dispute pack", _summary(figures, status, causes, coverage))
        sheets.table("Claims", _CLAIMS, (_claim(c, hours[c.place], workings[c.place]) for c in causes))
        sheets.table("Workings", _WORKINGS, _workings(workings))
        sheets.table("Inputs", _INPUTS, _inputs(workings))
        sheets.table("Effects", _EFFECTS, map(_effect, differences["effect"]))
        sheets.table("Files", _FILES, figures.rows("files"))
    file.write_bytes(content.getvalue())
    claimed = f", claiming {wording.dollars(causes[0].total_overcharge)}" if causes else ""
    return counted(len(causes), "cause") + claimed


def _summary(figures: Figures, status: list[Row], causes: list[Row], coverage: Row) -> Iterator[tuple[str, Cell]]:
    yield "Period", str(figures.period)
    yield "Business associates", ", ".join(figures.bas or sorted({c.ba_id for c in causes} - {""})) or "all"
    yield "Published values compared", coverage.checked_count
    yield "Days that they cover", f"{coverage.day_count} of {len(figures.period.days)}"
    yield "Causes of differences", len(causes)
    if causes:
        yield "Amount claimed", causes[0].total_overcharge
        yield "In your favour", causes[0].total_undercharge
        deadlines = [cause.dispute_deadline for cause in causes if cause.dispute_deadline]
        yield "First deadline", min(deadlines, default="Not known: load the statement with --published.")
    settled = {row.trade_date for row in status if row.run_id and row.period == "day"}
    if unsettled := spans(set(figures.period.days) - settled):
        yield "Not settled, so not checked", unsettled
    for reason in coverage.reasons or []:
        yield "Not checked", reason
    yield "Written", date.today()
    versions = ", ".join(sorted({row.code_version for row in status if row.run_id}))
    yield "Computed by", f"caiso-settle {__version__}, code version {versions}"
    yield "Claims", "A row for each cause. A positive amount is owed to you; a negative one is an error in your favour."
    yield (
        "Workings",
        "How our value is worked out, by the claim's number. A long sum shows its largest rows.",
    )
    yield "Inputs", "The loaded values in those workings, each with its file and line."
    yield "Effects", "Differences that only follow from a cause. They are not claimed again."
    yield "Files", "Every file that the period's runs used."


def _claim(cause: Row, hours: str, working: Working) -> list[Cell]:
    return [
        *[cause.place, cause.trade_date, hours, cause.ba_id, cause.charge_code, cause.statement_label],
        *[cause.published_date, cause.dispute_deadline, cause.bill_determinant_name, cause.keys, cause.claim],
        *[*_both_values(cause), cause.unit, wording.reason(cause), working.formula, working.with_values],
        *[cause.file, cause.line, cause.run_id],
    ]


def _effect(effect: Row) -> list[Cell]:
    return [
        effect.trade_date,
        effect.bill_determinant_name,
        effect.keys,
        *_both_values(effect),
        effect.file,
        effect.line,
    ]


def _both_values(difference: Row) -> list[Cell]:
    return ["no row" if value is None else value for value in (difference.published_value, difference.our_value)]


def _workings(workings: dict[int, Working]) -> Iterator[list[Cell]]:
    for place, working in workings.items():
        if not working.entries:
            yield [place, working.text]
        for entry in flatten(working.entries):
            node = entry.node
            how = [node.derivation.formula, node.derivation.working] if entry.is_open else [None, None]
            source: list[Cell] = [node.file, node.line] if node.kind == "input" else []
            name = Indented(node.name, entry.depth)
            yield [place, name, wording.keys(node.keys), node.value, node.unit, node.section, *how, *source]


def _inputs(workings: dict[int, Working]) -> Iterator[list[Cell]]:
    for place, working in workings.items():
        nodes = {entry.node.identity: entry.node for entry in flatten(working.entries)}
        for node in nodes.values():
            if node.kind == "input":
                yield [place, node.name, wording.keys(node.keys), node.value, node.unit, node.file, node.line]
