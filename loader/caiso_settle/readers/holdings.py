"""CRR holdings: our own layout, and a holder's auction results."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

import pyarrow as pa

from caiso_settle.readers import synonyms
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.problems import CellError, refusal
from caiso_settle.readers.table import column as columns
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column
from caiso_settle.readers.table.layout import Layout

LAST_DAY = date(9998, 12, 31)  # an open end; the day after it must exist too
INVENTORY_DATES = ("inventory_date", "inventory_date_time", "inventory_date_gmt")
MOST_MW = 10_000  # more than any path carries
SYNONYMS = {
    **synonyms.KEYS,
    "source": ("source_node", "source_name", "source_id", "source_apnode", "source_apnode_id"),
    "sink": ("sink_node", "sink_name", "sink_id", "sink_apnode", "sink_apnode_id"),
    "mw": ("crr_mw", "awarded_mw", "megawatts", "quantity"),
    "start_date": ("start", "start_date_time", "term_start"),
    "end_date": ("end", "end_date_time", "term_end"),
    "auction": ("auction_name",),
    "price": ("clearing_price",),
}
# Outside an auction's own files, a market name may be that of an allocation, which is not charged.
MARKET_SYNONYMS = {**SYNONYMS, "auction": ("auction_name", "market_name", "crr_market_name")}
_SALE = "-SALE-"
_side = keys.one_of({"BUY": "b bought purchase", "SELL": "s sold sale offer"})

Content = dict[str, Column[str] | pa.Array]


def term(block: Block, start: Column[date], end: Column[date]) -> Content:
    """Check a first and a last day against each other."""

    def last(first: date, day: date) -> str:
        if day < first:
            raise CellError(f"is before the start, {first}")
        return min(day, LAST_DAY).isoformat()

    return {"start_date": start.map(date.isoformat), "end_date": block.combine("end_date", last, start, end)}


def holding_columns(block: Block, given: Mapping[str, Column[str] | pa.Array]) -> Content:
    """Clean the columns of `input.holding` that the caller has not worked out itself."""
    dates = block.table.dates
    content = dict(given)
    for name in ("ba_id", "crr_id", "source", "sink", "time_of_use", "hedge_type"):
        if name not in content:
            content[name] = block.key(name, required=True)
    for name in ("crr_type", "constraint_id", "direction", "auction"):
        if name not in content:
            content[name] = block.key(name)
    if "crr_type" not in block.table:
        block.table.log.note("there is no crr_type column, so no CRR is taken for MT_TOR or AUC")
    content["price"] = block.numbers("price", optional=True)
    return content | term(block, block.clean("start_date", dates.day), block.clean("end_date", dates.day))


class _Sales:
    """Gives each sale an ID of its own. Under the ID of the CRR sold, it would replace that CRR."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._seen: dict[str, dict[object, int]] = {}

    def renamed(self, block: Block, content: Content) -> Content:
        if self._table.log.problems:
            return content
        sold = content["auction"].where(bool) & columns.matching(content["mw"], "^-.*[1-9]")
        if not sold.any():
            return content
        self._table.log.note(f"a sale is stored under an ID of its own: the CRR's, then {_SALE} and the auction")
        ids, auctions = content["crr_id"].tolist(), content["auction"].tolist()
        facts = [content[name].tolist() for name in sorted(content)] + [block.raw("bid_id").tolist()]
        for row in sold.nonzero()[0].tolist():
            if _SALE not in (ids[row] or _SALE):
                sale = f"{ids[row]}{_SALE}{auctions[row]}"
                earlier = self._seen.setdefault(sale, {})
                number = earlier.setdefault(tuple(fact[row] for fact in facts), len(earlier) + 1)
                ids[row] = sale if number == 1 else f"{sale}-{number}"
        return content | {"crr_id": columns.from_list(ids)}


def _read_holdings(table: Table) -> Reading:
    sales = _Sales(table)

    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            yield block.batch("holding", sales.renamed(block, holding_columns(block, {"mw": block.numbers("mw")})))

    return table.reading("holdings", batches())


def _read_results(table: Table) -> Reading:
    if "ba_id" not in table:
        cause = 'auction results do not name their holder; give --map a file with ba_id = "..." under [constants]'
        raise refusal(table.name, cause, table.match.heading.line)
    sales = _Sales(table)

    def signed(mw: str, side: str) -> str:
        if side == "BUY" and Decimal(mw) < 0:
            raise CellError("is negative, but the bid is a purchase")
        return "-" + mw.lstrip("-") if side == "SELL" else mw

    def batches() -> Iterator[Batch]:
        awards = bids = 0
        for every in table.blocks():
            has_id = every.key("crr_id").where(bool)
            sizes = every.clean("awarded_mw", lambda text: table.numbers.read(text) if text.strip() else "")
            # A bid that did not clear has no ID and no megawatts; a row with only one of them is refused.
            cleared = sizes.where(lambda mw: mw and Decimal(mw)) | (has_id & sizes.where(lambda mw: not mw))
            block = every.take(cleared)
            awards, bids = awards + len(block), bids + len(every)
            if len(block):
                sides = block.key("bid_type", required=True, clean=_side)
                mw = block.combine("awarded_mw", signed, block.clean("awarded_mw", table.numbers.read), sides)
                content = holding_columns(block, {"mw": columns.to_arrow(mw).dictionary_decode()})
                named = [content[name] for name in ("auction", "start_date", "end_date")]
                content["auction"] = block.combine("auction", lambda name, a, b: name or f"{a}..{b}", *named)
                yield block.batch("holding", sales.renamed(block, content))
        if bids > awards:
            table.log.note(f"bids that did not clear were passed over: {bids - awards:,}")

    return table.reading("holdings", batches(), "none of the bids cleared, so there is no CRR to load")


_PATH = ("crr_id", "source", "sink", "time_of_use", "hedge_type", "start_date", "end_date")
_OPTIONAL = ("crr_type", "constraint_id", "direction", "auction", "price")
_DATES = ("start_date", "end_date")

AUCTION_RESULTS = Layout(
    "auction results",
    _read_results,
    (*_PATH, "awarded_mw", "bid_type"),
    (*_OPTIONAL, "ba_id", "bid_id"),
    {**MARKET_SYNONYMS, "awarded_mw": ("cleared_mw", "mw"), "bid_type": ("buy_sell",)},
    _DATES,
    ("awarded_mw", "price"),
    MOST_MW,
)
HOLDINGS = Layout(
    "holdings",
    _read_holdings,
    ("ba_id", *_PATH, "mw"),
    _OPTIONAL,
    SYNONYMS,
    _DATES,
    ("mw", "price"),
    MOST_MW,
    excluded=INVENTORY_DATES,
)
