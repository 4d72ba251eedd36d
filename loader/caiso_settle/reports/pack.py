"""The dispute pack: a workbook with all that CAISO's form asks about each dispute, and the evidence for it."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import xlsxwriter
from psycopg.rows import namedtuple_row

from caiso_settle.common.errors import UserError
from caiso_settle.common.period import spans
from caiso_settle.common.version import __version__
from caiso_settle.common.wording import counted, dollars
from caiso_settle.reports import profit, sections, wording
from caiso_settle.reports.disputes import apart, evidence, in_question, sums_by_ba, workings
from caiso_settle.reports.figures import Figures, Row
from caiso_settle.reports.sheets import Cell, Column, Indented, Sheets
from caiso_settle.reports.wording import file_name, subject

if TYPE_CHECKING:
    from caiso_settle.reports.workings import Working

MOST_WORKINGS = 200
_TOTALS = """
    SELECT sum(greatest(claimed, 0.00)) AS claim, sum(greatest(-claimed, 0.00)) AS in_favour, sum(repaid) AS repaid
    FROM unnest(%s::numeric[], %s::numeric[]) AS d (claimed, repaid)
"""

_NUMBER, _DAY = Column("No.", 6), Column("Trade date", 11, "date")
_VALUES = [Column("Statement's value", 15, "value"), Column("Our value", 15, "value")]
_SOURCE = [Column("File", 28), Column("Line", 7)]
_CLAIMS = [
    *[_NUMBER, _DAY, Column("Trade hours", 14), Column("BA", 8), Column("Charge code", 8), Column("Statement", 11)],
    *[Column("Published", 11, "date"), Column("Dispute by", 11, "date"), Column("Bill determinant", 34)],
    *[Column("Keys", 40), Column("Amount claimed", 14, "money"), *_VALUES, Column("Unit", 6), Column("Reason", 22)],
    *[Column("Formula", 50), Column("With our values", 40), *_SOURCE, Column("Run", 6), Column("Section", 20)],
    *[Column("Description", 110), Column("Values that differ", 9), Column("Status", 9), Column("Case number", 12)],
    Column("Statement's run number", 12),
]
_QUESTIONS = [
    *[_NUMBER, _DAY, Column("Trade hours", 14), Column("BA", 8), Column("Charge code", 8), Column("Statement", 11)],
    *[Column("Dispute by", 11, "date"), Column("Bill determinant", 34), Column("Keys", 40)],
    *[Column("In question", 14, "money"), Column("What is missing", 110), Column("Status", 12)],
]
_EVIDENCE = [
    *[_NUMBER, Column("Bill determinant", 38), Column("Keys", 60), *_VALUES, Column("Unit", 6)],
    *[Column("Overcharge", 14, "money"), *_SOURCE],
]
_WORKINGS = [
    *[_NUMBER, Column("Determinant", 58), Column("Keys", 50), Column("Value", 15, "value"), Column("Unit", 8)],
    *[Column("Defined in", 22), Column("Formula", 60), Column("With our values", 40), *_SOURCE],
]
_INPUTS = [_NUMBER, Column("Input", 36), Column("Keys", 70), Column("Value", 15, "value"), Column("Unit", 8), *_SOURCE]
_EFFECTS = [_DAY, Column("Bill determinant", 38), Column("Keys", 60), *_VALUES, *_SOURCE]
_UNCLAIMED = [_DAY, Column("Why", 11), *_EFFECTS[1:], Column("Note", 60)]
_FILES = [Column("Load", 6), Column("File", 40), Column("Kind", 18), Column("Statement", 11), Column("SHA-256", 68)]
_SHEETS = {
    "Claims": "A row for each dispute. A positive amount is owed to us; a negative one is an error in our favour. "
    "The values shown are those that moved the most money. Run is our own run's number.",
    "Questions": "Differences that a gap in our records could explain, with what to load. They are not claimed, and "
    "not for filing.",
    "Evidence": "Every value that differs, by the dispute's number, with the statement's file and line.",
    "Workings": "How the values come to the amount, and how ours is worked out. A name in plain words is a step of "
    "ours, which the guides do not name.",
    "Inputs": "The loaded values in those workings, each with its file and line.",
    "Effects": "Differences that only follow from an error on the same lines. They are not claimed again.",
    "Not claimed": "Values that differ but cannot be shown to be wrong, and pass-through bills to review.",
    "Files": "Every file that the disputes' runs used.",
}


def write(figures: Figures, file: Path, dispute_ids: Sequence[int] = ()) -> str:
    """Return a few words on what the pack claims."""
    ledger, runs = sections.checked_ledger(figures), figures.rows("status")
    every = figures.rows("disputes", figures.statement)
    chosen = _chosen(figures, every, dispute_ids)
    disputes, questions = apart(chosen)
    stale = {*(row.trade_date for row in runs if row.is_stale), *ledger["all"][0].stale_days}
    if days := spans(stale & {row.trade_date for row in chosen} if dispute_ids else stale):
        raise UserError(f"A claim must not rest on a stale run ({days}). Run `caiso-settle settle {figures.period}`.")
    if not every and ledger["all"][0].verdict == "no_statement":
        raise UserError(f"Nothing published for {figures.period} could be compared, so there is nothing to dispute.")
    values = evidence(figures, disputes)
    unclaimed = [] if dispute_ids else figures.rows("differences", figures.statement, ["unverified", "review"], None)
    worked = workings(figures, disputes, values, MOST_WORKINGS)
    amounts = [[row.claimed for row in disputes], [row.repaid for row in disputes]]
    totals: Row = figures.connection.cursor(row_factory=namedtuple_row).execute(_TOTALS, amounts).fetchone()
    behind = [run for row in disputes for run in (row.run_id, row.shadow_run_id) if run]
    run_ids = behind or [row.run_id for row in runs]

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheets = Sheets(workbook)
        facts = list(_claimed(figures, disputes, totals))
        if questions:
            asked = "" if dispute_ids else in_question(every, sums_by_ba(figures, every)[None])
            facts.append(("In question, not claimed", asked or counted(len(questions), "question")))
        if not dispute_ids:
            facts += [*_left_out(every, chosen), *_checked(figures, runs, ledger)]
        facts += _doubts(figures, disputes)
        sheets.facts("Summary", "Dispute pack", [*facts, *_about(runs)])
        sheets.table(
            "Claims", _CLAIMS, (_claim(row, values[row.dispute_id], worked[row.dispute_id]) for row in disputes)
        )
        sheets.table("Questions", _QUESTIONS, map(_question, questions))
        sheets.table("Evidence", _EVIDENCE, (_evidence(value) for row in disputes for value in values[row.dispute_id]))
        sheets.table("Workings", _WORKINGS, _workings(worked))
        sheets.table("Inputs", _INPUTS, _inputs(worked))
        sheets.table("Effects", _EFFECTS, _effects(figures, disputes))
        sheets.table("Not claimed", _UNCLAIMED, map(_unclaimed, unclaimed))
        sheets.table("Files", _FILES, map(_file, figures.rows("files", run_ids)))
    file.write_bytes(content.getvalue())
    at_most = "at most " if any(row.is_upper_bound and (row.claimed or 0) > 0 for row in disputes) else ""
    said = counted(len(disputes), "dispute") + (f", claiming {at_most}{dollars(totals.claim)}" if disputes else "")
    if totals.repaid:
        said += f", of which later statements have already paid back {dollars(totals.repaid)}"
    if questions:
        said += f"; {counted(len(questions), 'question')}, not claimed"
    if not dispute_ids and (unverified := sum(row.verdict == "unverified" for row in ledger["line"])):
        said += f"; {counted(unverified, 'line')} could not be verified"
    return said + (f"; {counted(len(unclaimed), 'difference')} not claimed" if unclaimed else "")


def _chosen(figures: Figures, every: list[Row], dispute_ids: Sequence[int]) -> list[Row]:
    if unknown := sorted(set(dispute_ids) - {row.dispute_id for row in every}):
        where = f"{f'statement {figures.statement} of ' if figures.statement else ''}{figures.period}"
        raise UserError(
            f"There is no dispute {', '.join(map(str, unknown))} in {where}. `caiso-settle dispute list` has them."
        )
    if dispute_ids:
        return [row for row in every if row.dispute_id in dispute_ids]
    # An earlier statement still has the error that a later one corrected.
    closed = {"denied", "dismissed", "withdrawn", *([] if figures.statement else ["corrected"])}
    live = [row for row in every if row.status not in closed or (row.needs_attention and row.outstanding != 0)]
    return [row for row in live if not row.merged_into]


def _claimed(figures: Figures, disputes: list[Row], totals: Row) -> Iterator[tuple[str, Cell]]:
    yield "Period", str(figures.period)
    yield "Business associates", ", ".join(figures.bas or sorted({row.ba_id for row in disputes})) or "all"
    yield (
        "Statements",
        figures.statement or ", ".join(sorted({row.statement_label or "unlabelled" for row in disputes})),
    )
    yield "Disputes", len(disputes)
    if disputes:
        yield "Amount claimed", totals.claim
        if totals.repaid:
            yield "Of that, already paid back", totals.repaid
        yield "In your favour", totals.in_favour
        if bounded := ", ".join(f"No. {row.dispute_id}" for row in disputes if row.is_upper_bound):
            yield "At most", f"{bounded}: priced before a deficit that is not known."
        if unpriced := ", ".join(f"No. {row.dispute_id}" for row in disputes if row.claimed is None):
            yield "With no known amount", unpriced
        if live := [row for row in disputes if row.outstanding != 0]:
            deadlines = [row.deadline for row in live if row.deadline]
            yield "First deadline", min(deadlines, default="None is known: `caiso-settle dispute deadlines` says why.")
        if late := [row for row in live if row.deadline and row.days_left < 0 and row.status != "filed"]:
            yield "Past their deadline", ", ".join(f"No. {row.dispute_id}" for row in late)
        yield "Still to add", "The last column of Claims: the run number in the heading of CAISO's statement."


def _left_out(every: list[Row], disputes: list[Row]) -> Iterator[tuple[str, Cell]]:
    kept = {row.dispute_id for row in disputes}
    left = apart([row for row in every if row.dispute_id not in kept])
    for title, rows in zip(("Left out", "Questions left out"), left, strict=True):
        if counts := Counter("merged" if row.merged_into else row.status for row in rows):
            yield title, ", ".join(f"{count:,} {status}" for status, count in sorted(counts.items()))


def _checked(figures: Figures, runs: list[Row], ledger: dict[str, list[Row]]) -> Iterator[tuple[str, Cell]]:
    yield "The ledger", sections.summary(figures)
    [coverage] = figures.rows("coverage", figures.statement)
    yield "Published values compared", coverage.checked_count
    yield "Days that they cover", f"{coverage.day_count} of {len(figures.period.days)}"
    if unsettled := spans(set(figures.period.days) - {row.trade_date for row in runs if row.period == "day"}):
        yield "Not settled, so not checked", unsettled
    for reason in sections.unchecked(ledger, coverage):
        yield "Not checked", reason.removeprefix("Not checked: ")
    for sentences in profit.expected_deductions(figures):
        yield "Only estimated", sentences


def _doubts(figures: Figures, disputes: list[Row]) -> Iterator[tuple[str, Cell]]:
    """A claim is only as good as the files that it rests on."""
    days = {row.trade_date for row in disputes}
    for row in figures.rows("findings"):
        if row.severity != "note" and (not days or any(day in part for part in row.days for day in days)):
            more = f" ({row.message_count - 1:,} more like it)" if row.message_count > 1 else ""
            yield "Check before filing", f"{wording.finding(row)}: {wording.messages(row)[0]}{more}"


def _about(runs: list[Row]) -> Iterator[tuple[str, Cell]]:
    yield "Written", date.today()
    versions = ", ".join(sorted({row.code_version for row in runs}))
    yield "Computed by", f"caiso-settle {__version__}, code version {versions}"
    yield from _SHEETS.items()


def _claim(dispute: Row, values: list[Row], working: "Working") -> list[Cell]:
    both: list[Cell] = [*_both_values(values[0]), values[0].unit] if values else [None] * 3
    return [
        *[dispute.dispute_id, dispute.trade_date, dispute.trade_hours, dispute.ba_id, dispute.charge_code],
        *[dispute.statement_label, dispute.published_date, dispute.deadline, dispute.bill_determinant_name],
        *[dispute.keys, _known(dispute.claimed), *both, dispute.case_reason, working.formula, working.with_values],
        *(_source(values[0]) if values else [None] * 2),
        *[dispute.shadow_run_id, dispute.section, working.described(dispute.description)],
        *[len(values), dispute.status, dispute.case_number],
    ]


def _question(row: Row) -> list[Cell]:
    return [
        *[row.dispute_id, row.trade_date, row.trade_hours, row.ba_id, row.charge_code, row.statement_label],
        *[row.deadline, row.bill_determinant_name, row.keys, _known(row.asked), row.question, row.status],
    ]


def _known(amount: Cell) -> Cell:
    return "unknown" if amount is None else amount


def _evidence(value: Row) -> list[Cell]:
    what = [value.bill_determinant_name, subject(value.keys), *_both_values(value)]
    return [value.dispute_id, *what, value.unit, value.overcharge, *_source(value)]


def _effects(figures: Figures, disputes: list[Row]) -> Iterator[list[Cell]]:
    lines = {(row.trade_date, row.ba_id, row.charge_code, row.statement_label) for row in disputes}
    for label in sorted({row.statement_label for row in disputes}, key=str):
        for row in figures.rows("differences", label, ["effect"], None):
            if row.statement_label == label and (row.trade_date, row.ba_id, row.charge_code, label) in lines:
                yield [row.trade_date, row.bill_determinant_name, subject(row.keys), *_both_values(row), *_source(row)]


def _unclaimed(row: Row) -> list[Cell]:
    what = [row.bill_determinant_name, subject(row.keys), *_both_values(row)]
    return [row.trade_date, row.role, *what, *_source(row), row.note]


def _file(load: Row) -> list[Cell]:
    return [load.load_id, file_name(load.path), wording.in_words(load.kind), load.statement_label, load.sha256]


def _both_values(difference: Row) -> list[Cell]:
    return ["no row" if value is None else value for value in (difference.published_value, difference.computed_value)]


def _source(difference: Row) -> list[Cell]:
    return [file_name(difference.file), difference.line]


def _workings(worked: dict[int, "Working"]) -> Iterator[list[Cell]]:
    for number, working in worked.items():
        for term in working.terms:
            rule, *sides = term.sides or [""]
            yield [number, f"Of the amount: {term.text}", None, term.amount, "$", None, rule, "; ".join(sides)]
        if working.reason:
            yield [number, working.reason]
        for depth, step in (each for root in working.steps for each in root.walk()):
            node = step.node
            value: list[Cell] = [
                Indented(step.name, depth),
                wording.keys(node.keys),
                node.value,
                node.unit,
                step.section,
            ]
            yield [number, *value, step.formula, step.with_values, *([step.file, node.line] if step.file else [])]


def _inputs(worked: dict[int, "Working"]) -> Iterator[list[Cell]]:
    for number, working in worked.items():
        steps = {step.node.identity: step for root in working.steps for _, step in root.walk() if step.file}
        for step in steps.values():
            node = step.node
            yield [number, step.name, wording.keys(node.keys), node.value, node.unit, step.file, node.line]
