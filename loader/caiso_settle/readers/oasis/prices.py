"""Nodal and SP-Tie prices: PRC_LMP, PRC_RTPD_LMP, PRC_INTVL_LMP and PRC_SPTIE_LMP."""

from collections.abc import Iterator, Mapping

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals, lap_prices
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, FMM, RTD, Market
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.layout import Layout

RUNS: Mapping[str, Market | str] = {"DAM": DAY_AHEAD, "RTPD": FMM, "RTM": RTD, "RTD": RTD, **intervals.NOT_SETTLED}


def price_table(table: Table, market: Market) -> str:
    return table.catalogue.determinants[f"{market.name}MCC"].table


def price_kind(table: Table, runs: Mapping[str, Market | str], column: str) -> str:
    """Name the kind after the first rows. SP-Tie prices are a kind of their own, which --replace keeps apart."""
    found = {squash(run) for run in table.first.raw(column).distinct()}
    markets = [market for run, market in runs.items() if squash(run) in found and isinstance(market, Market)]
    return price_table(table, markets[0] if markets else DAY_AHEAD) + ("_sp_tie" if "tie" in table else "")


def _read(table: Table) -> Reading:
    if intervals.real_time_minutes(table) == [60] and "tie" not in table:  # no other real-time price is hourly
        return lap_prices.read(table, "node", "lmp_type")

    def batches() -> Iterator[Batch]:
        for block, market in intervals.by_market(table, RUNS):
            content = intervals.time_columns(block, market)
            content["node"] = block.key("node", required=True)
            if "tie" in table:
                content["tie"] = block.key("tie", required=True)
            content["determinant"] = block.key("lmp_type", required=True, clean=lap_prices.component).map(
                market.name.__add__
            )
            yield block.batch(price_table(table, market), content | {"value": block.numbers("value")})

    return table.reading(price_kind(table, RUNS, intervals.RUN), batches())


PRICES = Layout(
    "OASIS prices",
    _read,
    (*intervals.REQUIRED, intervals.RUN, "node", "lmp_type", "value"),
    (*intervals.OPTIONAL, "tie"),
    {
        **intervals.SYNONYMS,
        "node": ("node_id", "node_id_xml", "pnode_resmrid"),
        "lmp_type": ("xml_data_item",),
        "value": ("prc", "mw"),
        "tie": ("tie_name", "tie_id"),
    },
    intervals.DATES,
    ("value",),
    familiar=(*intervals.FAMILIAR, "node_id", "node_id_xml", "pnode_resmrid", "xml_data_item"),
)
