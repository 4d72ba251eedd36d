"""PRC_RTM_LAP, the hourly real-time price of each load aggregation point. CC 6788 uses its congestion component."""

from collections.abc import Iterator, Mapping

from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, Market
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.column import constant
from caiso_settle.readers.table.layout import Layout

_NAME = "HourlyRTMLAPMCCPrice"
_HOURLY = DAY_AHEAD  # its hours are numbered and checked as the day-ahead market's are
_RUNS: Mapping[str, Market | str] = {"RTM": _HOURLY}

component = keys.one_of(
    {"LMP": "LMP_PRC", "MCE": "LMP_ENE_PRC", "MCC": "LMP_CONG_PRC", "MCL": "LMP_LOSS_PRC", "MGHG": "LMP_GHG_PRC"}
)


def read(table: Table, node: str = "resource_name", item: str = "data_item") -> Reading:
    def batches() -> Iterator[Batch]:
        table.log.note(f"read as PRC_RTM_LAP, the hourly real-time LAP prices; only the MCC is stored, as {_NAME}")
        has_run = intervals.RUN in table
        for every in (block for block, _ in intervals.by_market(table, _RUNS)) if has_run else table.blocks():
            if len(block := every.take(every.key(item, required=True, clean=component).equals("MCC"))):
                content = intervals.time_columns(block, _HOURLY) | {
                    "apnode": block.key(node, required=True),
                    "determinant": constant(_NAME, len(block)),
                    "value": block.numbers("value"),
                }
                yield block.batch(table.catalogue.determinants[_NAME].table, content)

    return table.reading("lap_price", batches(), "these LAP prices have no congestion component (LMP_CONG_PRC)")


LAP_PRICES = Layout(
    "OASIS hourly LAP prices",
    read,
    (intervals.START, intervals.END, "resource_name", "data_item", "value"),
    ("opr_dt", "opr_hr", "interval_num", intervals.RUN),
    {**intervals.SYNONYMS, intervals.RUN: ("mkt_type",), "data_item": ("xml_data_item",), "value": ("prc", "mw")},
    intervals.DATES,
    ("value",),
    familiar=(*intervals.FAMILIAR, "opr_interval"),
)
