"""The sheets of Regulation Up awards and of schedules on contracts, which have a row for each hour or interval."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from caiso_settle.readers import holdings, second_columns, summands, trading_day
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.problems import CellError, refusal
from caiso_settle.readers.scheduler import columns
from caiso_settle.readers.statement import times
from caiso_settle.readers.table import keys, unread
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, Mask
from caiso_settle.readers.table.layout import Layout
from caiso_settle.readers.table.sheet import listed

_REG_UP = ("reg_up", "regulation_up", "ru")
_AWARDS = {"reg_up_mw": "RegUpAwardMW", "qsp_mw": "RegUpQSPMW"}
_SCHEDULES = {"da_mw": "DAContractScheduleMW", "rt_mw": "RTContractScheduleMW"}
_PRODUCTS = keys.one_of(
    {
        "REG_UP": "regulation_up ru",
        "REG_DOWN": "reg_dn regulation_down rd",
        "SPIN": "spinning sr",
        "NON_SPIN": "non_spinning nr nspin",
        "MILEAGE": "reg_up_mileage reg_down_mileage rmu rmd",
        "ENERGY": "en",
    }
)
_PART = re.compile(r"tag|segment|trade(id|no|number)|deal|schedule(id|no)")  # a heading that makes rows parts of a sum
_MARKETS = keys.one_of({"DAM": "da day_ahead ifm", "RTM": "rt real_time fmm rtpd hasp rtd"})


def _content(block: Block, megawatts: Mapping[str, str]) -> dict[str, Column[str]]:
    """`megawatts` has the determinant of each column of megawatts. A row may leave its BA to the resource list."""
    table = block.table
    days = block.clean("trade_date", lambda text: trading_day.checked(table.dates.day(text)))
    given = keys.business_associate(table.options.ba or "")
    values = {name: columns.megawatts(block, column, optional=True) for column, name in megawatts.items()}
    content = {
        "trade_date": days.map(date.isoformat),
        "trade_hour": times.hours(block, days),
        "ba_id": block.key("ba_id").map(lambda ba: ba or ("" if table.names_ba else given)),
        "resource_id": block.key("resource_id", required=True),
        **values,
    }
    extra = summands.extra(block, [name for name, at in table.unread.items() if _PART.search(table.match.names[at])])
    return content if extra is None else content | {"extra": extra}


def _is_empty(block: Block, names: Iterable[str]) -> Mask:
    first, second = (block.raw(name).where(keys.is_blank) for name in names)
    return first & second


def _day_ahead_reg_up(block: Block) -> Block:
    """A sheet of all a scheduler's awards has other products and markets."""
    for name, clean, wanted in (("product", _PRODUCTS, "REG_UP"), ("market", _MARKETS, "DAM")):
        if name in block.table:
            chosen = block.key(name, True, clean).equals(wanted)
            if not chosen.all():
                block.table.log.note(f"rows of another {name} than CC 6750's were passed over")
            block = block.take(chosen)
    return block


def _read_awards(table: Table) -> Reading:
    award = "reg_up_mw" if "reg_up_mw" in table else "award_mw"
    if award == "reg_up_mw" and "award_mw" in table.places:
        table.pass_over("award_mw")
    if award == "award_mw" and "product" not in table:
        line = unread.map_line(table.match, table.places[award], "reg_up_mw")
        cause = (
            f"this looks like {table.match.layout.title}, but has no column for reg_up_mw, and nothing says that "
            f"column {table.heading_of(award)} is Regulation Up. If it is, head it reg_up_mw, or give --map a file "
            f"with {line} under [columns]"
        )
        raise refusal(table.name, cause, table.match.heading.line)
    megawatts = dict(zip((award, "qsp_mw"), _AWARDS.values(), strict=True))
    target = table.catalogue.determinants["RegUpAwardMW"].table

    def batches() -> Iterator[Batch]:
        for every in map(_day_ahead_reg_up, columns.standing(table)):
            empty = _is_empty(every, megawatts)
            if empty.any():
                table.log.note(f"passed over as having no Regulation Up: {listed('line', every.lines[empty].tolist())}")
            block = every.take(~empty)
            if len(block):
                yield replace(block.batch(target, _content(block, megawatts)), spread=tuple(megawatts.values()))

    return table.reading("awards", batches(), "no row is a day-ahead award of Regulation Up")


def _intervals(block: Block) -> Column[tuple[str, ...]]:
    """The five-minute intervals that each row covers: one, a quarter's three, or the hour's twelve."""

    def number(name: str, most: int) -> Column[int]:
        def clean(text: str) -> int:
            found = 0 if keys.is_blank(text) else keys.whole_number(text)
            if found > most:
                raise CellError(f"must be 1 to {most}, within the hour")
            return found

        return block.clean(name, clean)

    def covered(interval: int, quarter: int) -> tuple[str, ...]:
        within = range(3 * quarter - 2, 3 * quarter + 1) if quarter else range(1, 13)
        if interval > len(within):
            raise CellError("must be 1 to 3, within the quarter")
        return tuple(map(str, within[interval - 1 : interval] if interval else within))

    return block.combine("trade_interval", covered, number("trade_interval", 12), number("quarter", 4))


def _read_schedules(table: Table) -> Reading:
    if "trade_interval" in table or "quarter" in table:
        for name in _SCHEDULES:
            second_columns.refuse_energy(table, name)
    target = table.catalogue.determinants["DAContractScheduleMW"].table

    def batches() -> Iterator[Batch]:
        given: set[tuple[str, ...]] = set()
        for block in columns.standing(table):
            block.take(_is_empty(block, _SCHEDULES)).refuse("da_mw", "is empty, and an empty cell is not taken as 0")
            content = _content(block, _SCHEDULES) | {"contract_id": block.key("contract_id", required=True)}
            intervals = _intervals(block)
            given.update(intervals.distinct())
            for batch in columns.repeated(block, target, content, "trade_interval", intervals):
                yield replace(batch, spread=tuple(_SCHEDULES.values()))
        if {each for each in given if len(each) == 1} == {("1",), ("2",), ("3",), ("4",)}:
            table.log.warn(
                f"column {table.heading_of('trade_interval')} runs 1 to 4, and was read as the hour's first four "
                "five-minute intervals; if it counts quarter hours, head it Quarter"
            )

    return table.reading("schedules", batches())


def _spelled(names: tuple[str, ...], *forms: str) -> tuple[str, ...]:
    return tuple(form.format(name) for form in forms for name in names)


AWARDS = Layout(
    "an award sheet",
    _read_awards,
    ("trade_date", "trade_hour", "resource_id", "reg_up_mw|award_mw"),
    ("qsp_mw", "ba_id", "product", "market", "status"),
    {
        **columns.SYNONYMS,
        "reg_up_mw": _spelled(
            _REG_UP, "{}_mw", "{}_award_mw", "{}_award", "da_{}_mw", "da_{}_award_mw", "da_{}", "{}_awarded_mw", "{}"
        ),
        "award_mw": ("awarded_mw", "da_award_mw", "da_award", "cleared_mw", "award", "mw"),
        "qsp_mw": _spelled(
            ("qsp", "self_provision", "self_provided"), "{}_mw", "{}", "reg_up_{}_mw", "reg_up_{}", "ru_{}_mw", "ru_{}"
        ),
        "product": ("product_type", "as_type", "service", "commodity"),
        "market": ("market_type", "market_run_id"),
    },
    ("trade_date",),
    ("reg_up_mw", "award_mw", "qsp_mw"),
    holdings.MOST_MW,
    excluded=("contract_id", *columns.SYNONYMS["contract_id"]),
    beside="down|regdn|^rd|spin|energy|mileage|bid|offer|certified|pmax",
)

_FORMS = "{}_mw", "{}_schedule_mw", "{}_schedule", "{}_sched_mw", "{}_sched", "{}_self_schedule", "{}_mwh", "{}"
SCHEDULES = Layout(
    "a schedule sheet",
    _read_schedules,
    ("trade_date", "trade_hour", "contract_id", "resource_id", "da_mw", "rt_mw"),
    ("trade_interval", "quarter", "ba_id", "status"),
    {
        **columns.SYNONYMS,
        "trade_interval": (*columns.SYNONYMS["trade_interval"], "int", "5_min_interval", "five_minute_interval"),
        "quarter": ("qtr", "quarter_hour", "fmm_interval", "15_min_interval", "15_minute_interval"),
        "da_mw": _spelled(("da", "dam", "day_ahead", "ifm"), *_FORMS),
        "rt_mw": _spelled(("rt", "rtm", "real_time"), *_FORMS),
    },
    ("trade_date",),
    ("da_mw", "rt_mw"),
    holdings.MOST_MW,
    beside="change|delta|diff|balanced|max|capacity",
)
