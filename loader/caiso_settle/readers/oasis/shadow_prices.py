"""Shadow prices of branches and nomograms (PRC_NOMOGRAM) and of interties (PRC_CNSTR)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, FMM, Market
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, constant, zipped
from caiso_settle.readers.table.layout import Layout

_FIVE_MINUTE = "no charge code here uses five-minute shadow prices"
_RUNS: Mapping[str, Market | str] = {"DAM": DAY_AHEAD, "RTPD": FMM, "RTD": _FIVE_MINUTE, **intervals.NOT_SETTLED}


def _real_time_market(table: Table) -> Market | str:
    """Run RTM names both the 15-minute and the 5-minute shadow prices; the interval's length tells which."""
    block = table.first.take(table.first.raw(intervals.RUN).where(lambda run: run.strip().upper() == "RTM"))
    if not len(block) or intervals.START not in table or intervals.END not in table:
        return _FIVE_MINUTE
    ends = (block.clean(name, table.dates.instant) for name in (intervals.START, intervals.END))
    lengths = block.combine(intervals.END, lambda start, end: (end - start).total_seconds(), *ends)
    return _FIVE_MINUTE if lengths.distinct() == [300] else FMM


def _read(table: Table) -> Reading:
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


SHADOW_PRICES = Layout(
    "OASIS shadow prices",
    _read,
    (*intervals.REQUIRED, intervals.RUN, "nomogram_id|ti_id", "constraint_cause", "value"),
    (*intervals.OPTIONAL, "ti_direction"),
    {**intervals.SYNONYMS, "value": ("prc", "mw"), "nomogram_id": ("nomogram_id_xml",), "ti_id": ("ti_id_xml",)},
    intervals.DATES,
    ("value",),
    familiar=(*intervals.FAMILIAR, "nomogram_id_xml", "ti_id_xml", "xml_data_item"),
)
