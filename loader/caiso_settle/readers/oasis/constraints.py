"""Shadow prices (PRC_NOMOGRAM, PRC_CNSTR) and intertie capacity (TRNS_USAGE)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, FMM, Market
from caiso_settle.readers.problems import refusal
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, constant, zipped
from caiso_settle.readers.table.layout import Layout

_FIVE_MINUTE = "no charge code here uses five-minute shadow prices"
_RUNS: Mapping[str, Market | str] = {"DAM": DAY_AHEAD, "RTPD": FMM, "RTD": _FIVE_MINUTE, **intervals.NOT_SETTLED}
_CAPACITY_RUNS: Mapping[str, Market | str] = {
    "DAM": DAY_AHEAD,
    **dict.fromkeys(("HASP", "RTPD", "RTM", "RTD", "RUC"), "CRRs are derated by the day-ahead market's (DAM) capacity"),
}
_CAPACITIES = {"OTC_MW": "OTC", "TTC_MW": "TTC", "RATING_OTC": "OTC", "RATING_TTC": "TTC"}


def _real_time_market(table: Table) -> Market | str:
    """Run RTM names both the 15-minute and the 5-minute shadow prices; the interval's length tells which."""
    block = table.first.take(table.first.raw(intervals.RUN).where(lambda run: run.strip().upper() == "RTM"))
    if not len(block) or intervals.START not in table or intervals.END not in table:
        return _FIVE_MINUTE
    ends = (block.clean(name, table.dates.instant) for name in (intervals.START, intervals.END))
    lengths = block.combine(intervals.END, lambda start, end: (end - start).total_seconds(), *ends)
    return _FIVE_MINUTE if lengths.distinct() == [300] else FMM


def _read_shadow_prices(table: Table) -> Reading:
    runs = {**_RUNS, "RTM": _real_time_market(table)}
    constraint = "nomogram_id" if "nomogram_id" in table else "ti_id"
    found = [runs.get(run.strip().upper()) for run in table.first.raw(intervals.RUN).distinct()]
    kind = "_".join(["da" if DAY_AHEAD in found else "fmm", "intertie" if constraint == "ti_id" else "nomogram"])

    def content_of(block: Block, market: Market) -> dict[str, Column[str]]:
        return intervals.time_columns(block, market) | {
            "constraint_id": block.key(constraint, required=True),
            "contingency_id": block.key("constraint_cause"),
            "determinant": constant(f"{market.name}ShadowPrice", len(block)),
        }

    def batch(block: Block, market: Market) -> Batch:
        target = table.catalogue.determinants[f"{market.name}ShadowPrice"].table
        return block.batch(target, content_of(block, market) | {"value": block.numbers("value")})

    def batches() -> Iterator[Batch]:
        # A tie has one shadow price, whichever way it binds; a 0 for the other way must not contradict it.
        binding: set[tuple[str, ...]] = set()
        zeros: list[tuple[Block, Market]] = []
        for block, market in intervals.by_market(table, runs):
            if "ti_direction" in table:
                zero = block.clean("value", table.numbers.read).where(lambda price: not Decimal(price))
                binding.update(zipped(*content_of(block, market).values()).take(~zero).distinct())
                zeros += [(block.take(zero), market)] if zero.any() else []
                block = block.take(~zero)
            if len(block):
                yield batch(block, market)
        for block, market in zeros:
            alone = zipped(*content_of(block, market).values()).where(lambda key: key not in binding)
            if alone.any():
                yield batch(block.take(alone), market)

    return table.reading(f"{kind}_shadow_price", batches())


def _read_capacity(table: Table) -> Reading:
    def batches() -> Iterator[Batch]:
        kept = False
        for every, market in intervals.by_market(table, _CAPACITY_RUNS):
            names = every.key("xml_data_item", required=True, clean=keys.type_code).map(_CAPACITIES.get)
            rows = names.where(bool)
            if not rows.all():
                table.log.note("items other than OTC_MW and TTC_MW were passed over")
            if rows.any():
                kept, block = True, every.take(rows)
                # One interface can have several constraints, each with a capacity of its own.
                interface, constraint = block.key("ti_id", required=True), block.key("ti_constraint_id")
                content = intervals.time_columns(block, market) | {
                    "constraint_id": block.combine("ti_id", lambda own, shared: own or shared, constraint, interface),
                    "direction": block.key("ti_direction", required=True, clean=keys.direction),
                    "determinant": names.take(rows),
                    "value": block.numbers("value"),
                }
                yield block.batch(table.catalogue.determinants["OTC"].table, content)
        if not kept and not table.log.problems:
            raise refusal(table.name, "this transmission report has no OTC_MW or TTC_MW rows")

    return table.reading("intertie_capacity", batches())


_SYNONYMS = {
    **intervals.SYNONYMS,
    "value": ("prc", "mw"),
    "nomogram_id": ("nomogram_id_xml",),
    "ti_id": ("ti_id_xml",),
    "xml_data_item": ("tr_type",),
}
CAPACITY = Layout(
    "OASIS intertie capacity",
    _read_capacity,
    (*intervals.REQUIRED, intervals.RUN, "ti_id", "ti_direction", "xml_data_item", "value"),
    (*intervals.OPTIONAL, "ti_constraint_id"),
    _SYNONYMS,
    intervals.DATES,
    ("value",),
    excluded=("constraint_cause",),
)
SHADOW_PRICES = Layout(
    "OASIS shadow prices",
    _read_shadow_prices,
    (*intervals.REQUIRED, intervals.RUN, "nomogram_id|ti_id", "constraint_cause", "value"),
    (*intervals.OPTIONAL, "ti_direction"),
    _SYNONYMS,
    intervals.DATES,
    ("value",),
)
