"""ATL_PEAK_ON_OFF, the calendar of on-peak hours."""

from collections.abc import Iterator

from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.column import constant
from caiso_settle.readers.table.layout import Layout

_NAME = "CRRHourlyTOU"
_flag = keys.one_of({"ON": "on_peak peak y yes true 1", "OFF": "off_peak n no false 0"})


def _read(table: Table) -> Reading:
    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            content = intervals.time_columns(block, intervals.DAY_AHEAD)
            content["determinant"] = constant(_NAME, len(block))
            content["value"] = block.key("peak_flag", required=True, clean=_flag).map({"ON": "1", "OFF": "0"}.get)
            yield block.batch(table.catalogue.determinants[_NAME].table, content)

    return table.reading("peak_hours", batches())


PEAK_HOURS = Layout(
    "OASIS's peak calendar",
    _read,
    (*intervals.REQUIRED, "peak_flag"),
    intervals.OPTIONAL,
    intervals.SYNONYMS,
    intervals.DATES,
    familiar=intervals.FAMILIAR,
)
