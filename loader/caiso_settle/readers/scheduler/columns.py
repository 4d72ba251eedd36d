"""What a scheduler's four sheets have in common."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from operator import itemgetter

from caiso_settle.readers import sides, synonyms
from caiso_settle.readers.model import Batch
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column

SYNONYMS = {
    **synonyms.KEYS,
    "trade_date": (*synonyms.KEYS["trade_date"], "flow_date", "operating_day", "delivery_date", "day"),
    "trade_hour": (*synonyms.KEYS["trade_hour"], "hr", "hour_end", "operating_hour"),
    "ba_id": (
        "business_associate_id",
        "business_associate",
        "ba_number",
        "sc_id",
        "sc",
        "scheduling_coordinator",
        "ba",
    ),
    "resource_id": (*synonyms.KEYS["resource_id"], "res_id", "rsrc", "unit_id"),
    "contract_id": (*synonyms.KEYS["contract_id"], "contract_reference_number", "contract_number", "contract_no"),
    "status": sides.SYNONYMS["status"],
}


def standing(table: Table) -> Iterator[Block]:
    """The table's rows, but for those that it calls cancelled."""
    return filter(len, map(sides.standing, table.blocks()))


def megawatts(block: Block, name: str, optional: bool = False) -> Column[str]:
    def clean(text: str) -> str | None:
        if optional and keys.is_blank(text):
            return None
        number = block.table.numbers.read(text)
        if Decimal(number) < 0:
            raise CellError("is negative; write megawatts with no sign, as the resource's type gives their direction")
        return number

    return block.clean(name, clean)  # type: ignore[arg-type]


def repeated(
    block: Block, table: str, content: Mapping[str, Column[str]], name: str, values: Column[tuple[str, ...]]
) -> Iterator[Batch]:
    """Give each row once for each of its `values`, which go in the column `name`."""
    while (chosen := values.where(bool)).any():
        own = {**content, name: values.map(lambda rest: "".join(rest[:1]))}
        yield block.take(chosen).batch(table, {column: cells.take(chosen) for column, cells in own.items()})
        values = values.map(itemgetter(slice(1, None)))
