"""CRR holdings: our own layout, the sheets that holders keep, and a holder's auction results."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

import pyarrow as pa

from caiso_settle.readers import second_columns, sides, synonyms, terms
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.problems import CellError, shown
from caiso_settle.readers.sales import Sales
from caiso_settle.readers.table import column as columns
from caiso_settle.readers.table import keys, numbers
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, Mask
from caiso_settle.readers.table.layout import Layout

INVENTORY_DATES = ("inventory_date", "inventory_date_time", "inventory_date_gmt")
MOST_MW = 10_000  # more than any path carries
_NODE_WORDS = ("node", "name", "id", "apnode", "apnode_id", "location", "pnode", "point")
SYNONYMS = {
    **synonyms.KEYS,
    "ba_id": (*synonyms.KEYS["ba_id"], "ba_number", "sc", "scheduling_coordinator", "market_participant"),
    "crr_id": (*synonyms.KEYS["crr_id"], "crr_no", "crr_num"),
    "source": (*(f"source_{word}" for word in _NODE_WORDS), "src", "from_node", "por", "from"),
    "sink": (*(f"sink_{word}" for word in _NODE_WORDS), "snk", "to_node", "pod", "to"),
    "time_of_use": ("tou", "tou_period", "peak_type", "on_off_peak", "on_off", "peak_off_peak", "peak"),
    "hedge_type": (*synonyms.KEYS["hedge_type"], "obligation_option", "option_obligation", "obl_opt", "opt_obl"),
    "mw": (
        *("crr_mw", "megawatts", "quantity", "volume", "qty", "mw_quantity", "quantity_mw", "volume_mw", "held_mw"),
        *("allocated_mw", "mw_allocated"),
    ),
    "start_date": ("start", "start_date_time", "term_start", "begin_date", "begin", "from_date", "effective_date"),
    "end_date": ("end", "end_date_time", "term_end", "stop_date", "to_date", "through", "expiration_date"),
    "auction": ("auction_name",),
    "price": ("clearing_price", "cleared_price", "award_price", "awarded_price", "auction_price", "mcp"),
}
MARKET_NAMES = ("market_name", "crr_market_name")
_ALLOCATED_TYPES = {"lse", "obaalse", "lselmt", "lmtcnt", "lsethcnt", "mt", "mttor"}
_CRR_TYPES = {"auc", *_ALLOCATED_TYPES}
_ALLOCATION = re.compile(r"^\s*alloc(?![a-z])|(?<![a-z])allocation", re.IGNORECASE)
_NO_AUCTION = {"", "na", "none", "no", "bilateral", "srs", "otc"}

Content = dict[str, Column[str] | pa.Array]


def holding_columns(block: Block, given: Mapping[str, Column[str] | pa.Array]) -> Content:
    """Clean the columns of `input.holding` that the caller has not worked out itself."""
    content = dict(given)
    for name in ("ba_id", "crr_id", "source", "sink", "time_of_use", "hedge_type"):
        if name not in content:
            content[name] = block.key(name, required=True)
    if "crr_type" not in content and "crr_type" not in block.table:
        block.table.log.note("there is no crr_type column, so no CRR is taken for MT_TOR or AUC")
    for name in ("crr_type", "constraint_id", "direction", "auction", "book"):
        if name not in content:
            content[name] = block.key(name)
    content["price"] = block.numbers("price", optional=True)
    return content | terms.of_crrs(block)


def _is_allocated(squashed_type: str) -> bool:
    return squashed_type in _ALLOCATED_TYPES or squashed_type.startswith(("lse", "mt", "alloc"))


class _Holdings:
    """One table of holdings. It is taken for auction results if it has `Bid Type`, or a side beside `Awarded MW`."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._sides = sides.Sides(table)
        has_side = self._sides.column is not None
        self._mw = "awarded_mw" if "awarded_mw" in table and (has_side or "mw" not in table) else "mw"
        self._is_results = squash(table.heading_of("bid_type")) == "bidtype" and "bid_type" in table
        self._is_results |= has_side and self._mw == "awarded_mw"
        self._type = None if "crr_type" in table else self._type_column()
        self._sales = Sales(table)
        self._uncleared = 0

        idle = {
            "awarded_mw": self._mw == "mw",
            "month": "start_date" in table and "end_date" in table,
            "market_name": "auction" in table or not has_side,
        }
        table.pass_over(*(name for name, is_idle in idle.items() if is_idle and name in table.places))
        if self._mw == "awarded_mw" and "mw" in table:
            bid, award = table.heading_of("mw"), table.heading_of("awarded_mw")
            table.log.note(f"column {bid} was taken for the bid and was not read; the megawatts are those of {award}")
        second_columns.refuse_energy(table, self._mw)
        sides.take_up_workings(table, self._mw)
        table.known_sales = self._known_sales

    def _type_column(self) -> str | None:
        found = sides.column_by_cells(self._table, list(self._table.unread), lambda _, words: words <= _CRR_TYPES)
        if found:
            self._table.log.note(f"column {self._table.heading_of(found)} was read as the CRR type")
        return found

    def _known_sales(self, block: Block) -> Mask:
        negative = block.raw(self._mw).where(lambda text: (numbers.parse(text[:100], ".") or text).startswith("-"))
        return self._sides.say_sale(block) | negative

    def batches(self) -> Iterator[Batch]:
        last_purchase = 0
        for every in self._table.blocks():
            if len(block := self._cleared(sides.standing(sides.without_totals(every)))):
                last_purchase = int(block.lines[~self._known_sales(block)].max(initial=last_purchase))
                yield block.batch("holding", self._content(block))
        sides.warn_of_titles(self._table, last_purchase, has_awards=self._mw == "awarded_mw" or self._is_results)
        if self._uncleared:
            self._table.log.note(f"bids that did not clear were passed over: {self._uncleared:,}")

    def _cleared(self, bids: Block) -> Block:
        """A bid that did not clear has no megawatts and no ID; a row with only an ID is refused later."""
        if not len(bids) or not (self._is_results or self._mw == "awarded_mw" or "bid_type" in self._table):
            return bids
        sizes = bids.clean(self._mw, lambda text: self._table.numbers.read(text) if text.strip() else "")
        kept = sizes.where(lambda mw: not mw or not self._sides.column) & bids.key("crr_id").where(bool)
        cleared = bids.take(sizes.where(lambda mw: mw and Decimal(mw)) | kept)
        self._uncleared += len(bids) - len(cleared)
        return cleared

    def _content(self, block: Block) -> Content:
        crr_types = block.raw(self._type or "crr_type").map(squash)
        is_called_allocation = self._allocations(block, crr_types)
        side = self._sides.of(block, may_lack=is_called_allocation | crr_types.where(_is_allocated))
        given: Content = {"mw": self._megawatts(block, side)}
        if self._sides.column == "direction":
            given["direction"] = columns.constant("", len(block))
        if self._type:
            given["crr_type"] = block.key(self._type, clean=keys.type_code)
        content = holding_columns(block, given)
        if self._table.log.problems:
            return content
        second_columns.check(block, self._mw, content["start_date"], content["end_date"])
        elsewhere = content["auction"].where(lambda name: squash(name) in _NO_AUCTION and name)
        named = content["auction"].map(lambda name: "" if squash(name) in _NO_AUCTION else name)
        market = block.key("market_name") if "market_name" not in self._table.unread else named
        term = columns.zipped(content["start_date"], content["end_date"]).map("..".join)
        # What the row's auction would be called, if it is an award.
        label = columns.zipped(named, market, term).map(lambda names: next(filter(None, names)))
        has_price = columns.from_list(block.filled("price").tolist())
        is_other = columns.from_list((elsewhere | is_called_allocation).tolist())
        parts = (content["crr_type"], named, label, has_price, is_other)
        content["auction"] = block.combine("auction", self._auction, *parts)
        sold = (named.where(bool) | side.equals("SELL")) & columns.matching(content["mw"], "^-.*[1-9]")
        return content | self._sales.named(block, content, sold, label) if sold.any() else content

    def _megawatts(self, block: Block, side: Column[str]) -> pa.Array:
        def signed(mw: str, side: str) -> str:
            if side == "BUY" and Decimal(mw) < 0:
                raise CellError("is negative, but the row is a purchase")
            return "-" + mw.lstrip("-") if side == "SELL" else mw

        if self._sides.column is None:
            return block.numbers(self._mw)
        sizes = block.clean(self._mw, self._table.numbers.read)
        return columns.to_arrow(block.combine(self._mw, signed, sizes, side)).dictionary_decode()

    def _allocations(self, block: Block, crr_types: Column[str]) -> Mask:
        """Mark the rows with no type that their market, side or short unread cell calls an allocation."""
        found = block.raw("auction").where(_ALLOCATION.search) | block.raw("market_name").where(_ALLOCATION.search)
        found |= self._sides.say_allocation(block)
        for name in self._table.unread:
            found |= block.raw(name).where(lambda text: len(text.split()) <= 3 and _ALLOCATION.search(text))
        return found & crr_types.equals("")

    def _auction(self, crr_type: str, named: str, label: str, has_price: bool, is_other: bool) -> str:
        """Give the auction in which a row was bought or sold, or blank if CC 6798 does not charge it.

        `is_other` says that the row names some other way in which it was acquired.
        """
        note = self._table.log.note
        if crr_type and squash(crr_type) not in _CRR_TYPES:
            note(f"the CRR type {shown(crr_type)} is none of CAISO's; a map can rename it under [values.crr_type]")
        if _is_allocated(squash(crr_type)):
            if named or has_price:
                note("rows of CAISO's types but AUC are allocations, and are not charged for their auction or price")
            return ""
        if is_other:
            if named or has_price:
                note("rows that are called allocations, or say that they had no auction, are not charged as awards")
            return ""
        if named:
            return named
        if self._sides.column and (self._is_results or has_price or crr_type == "AUC"):
            return label
        if has_price:
            note("a row with a price but no auction is not charged; add an auction column if it is an award")
        return ""


def _read(table: Table) -> Reading:
    return table.reading(
        "holdings", _Holdings(table).batches(), "every row is cancelled or did not clear, so there is no CRR to load"
    )


HOLDINGS = Layout(
    "holdings",
    _read,
    (
        "ba_id",
        "crr_id",
        "source",
        "sink",
        "mw|awarded_mw",
        "time_of_use",
        "hedge_type",
        "start_date|month",
        "end_date|month",
    ),
    ("crr_type", "constraint_id", "direction", "auction", "market_name", "price", "book", "bid_id", *sides.SYNONYMS),
    {
        **SYNONYMS,
        **sides.SYNONYMS,
        "start_date": (*SYNONYMS["start_date"], "start_date_gmt", "start_gmt", "start_utc"),
        "end_date": (*SYNONYMS["end_date"], "termination_date", "end_date_gmt", "end_gmt", "end_utc"),
        "month": ("delivery_month", "contract_month", "trade_month", "season", "quarter", "term", "period"),
        "awarded_mw": tuple(
            name
            for size in ("mw", "quantity", "qty", "volume")
            for how in ("awarded", "cleared", "award", "won")
            for name in (f"{how}_{size}", f"{size}_{how}")
        ),
        "market_name": MARKET_NAMES,
        "book": ("portfolio", "book_name", "portfolio_name"),
        "bid_id": ("trade_id", "deal_id"),
    },
    ("start_date", "end_date", "month"),
    ("mw", "awarded_mw", "price"),
    MOST_MW,
    excluded=INVENTORY_DATES,
)
