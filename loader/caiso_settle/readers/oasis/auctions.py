"""CRR_CLEARING, the auctions' prices, and CRR_INVENTORY, the public list of who holds which CRR."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from caiso_settle.readers import holdings, terms, trading_day
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, constant, from_list, zipped
from caiso_settle.readers.table.layout import Layout

_PRICE = "CRRAuctionClearingPrice"
_DATES = ("start_date", "end_date")
_FAMILIAR = (*intervals.FAMILIAR, "start_date_gmt", "end_date_gmt", "xml_data_item", "mkt_type")
_SYNONYMS = {**holdings.SYNONYMS, "auction": ("auction_name", *holdings.MARKET_NAMES)}
_offer_type = keys.one_of({"OWNER": "", "SELLER": ""})
_time_of_use = keys.one_of({"ON": "on_peak ON_PRC LT_ON_PRC ON_MW", "OFF": "off_peak OFF_PRC LT_OFF_PRC OFF_MW"})


def _read_clearing(table: Table) -> Reading:
    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            start = block.clean("start_date", lambda text: trading_day.checked(table.dates.day(text)))
            term = terms.checked(block, start, block.clean("end_date", table.dates.day))
            content = {
                "trade_date": term["start_date"],
                "term_end": term["end_date"],
                "auction": block.key("auction", required=True),
                "market_term": block.key("market_term"),
                "time_of_use": block.key("time_of_use", required=True, clean=_time_of_use),
                "node": block.key("apnode_id", required=True),
                "determinant": constant(_PRICE, len(block)),
                "value": block.numbers("apnode_id_price"),
            }
            yield block.batch(table.catalogue.determinants[_PRICE].table, content)

    return table.reading("auction_price", batches())


def _by_time_of_use(block: Block) -> Iterator[tuple[Block, holdings.Content]]:
    """The megawatts are in one column beside a time of use, or in a column for each."""
    if "mw" in block.table:
        yield block, {"mw": block.numbers("mw"), "time_of_use": block.key("time_of_use", True, _time_of_use)}
        return
    block.take(~(block.filled("on_mw") | block.filled("off_mw"))).refuse("on_mw", "the row has no megawatts")
    for period in ("ON", "OFF"):
        name = f"{period.lower()}_mw"
        part = block.take(
            block.clean(name, lambda text: text.strip() and block.table.numbers.read(text)).where(_is_held)
        )
        if len(part):
            yield part, {"mw": part.numbers(name), "time_of_use": constant(period, len(part))}


def _is_held(mw: str) -> bool:
    return bool(mw and Decimal(mw))


def _made_up_ids(block: Block, content: holdings.Content, seen: Counter[tuple[str, ...]]) -> Column[str]:
    """Name each CRR after all that describes it but its size, so that a later inventory replaces it."""
    block.table.log.note("the inventory has no CRR IDs, so each CRR was given one that starts with INV-")
    names = ("ba_id", "source", "sink", "time_of_use", "hedge_type", "crr_type", "start_date", "end_date")
    parts = [content[name] for name in names] + [block.key(name) for name in ("auction", "crr_nsr", "crr_segment")]
    ids: list[str | None] = []
    for row in zipped(block.raw("inventory_date"), *parts).tolist():
        key = row or ()
        seen[key] += 1
        ids.append(f"INV-{hashlib.sha256(repr(key[1:]).encode()).hexdigest()[:12]}-{seen[key]}")
    return from_list(ids)


def _read_inventory(table: Table) -> Reading:
    seen: Counter[tuple[str, ...]] = Counter()

    def award(market: str, crr_type: str) -> str:
        """The inventory names a market for allocations too, and those are not charged."""
        if not market.upper().startswith("AUC") or crr_type not in ("AUC", ""):
            return ""
        table.log.note("CRRs of an AUC market are taken as bought in that auction by the owner shown")
        return market

    def batches() -> Iterator[Batch]:
        sellers = 0
        for every in table.blocks():
            # An owner's row already shows what is left after a sale.
            owners = every.take(~every.key("offer_type", clean=_offer_type).equals("SELLER"))
            sellers += len(every) - len(owners)
            for block, given in _by_time_of_use(owners) if len(owners) else ():
                given["auction"] = block.combine("auction", award, block.key("auction"), block.key("crr_type"))
                given["crr_id"] = block.key("crr_id", required="crr_id" in table)
                content = holdings.holding_columns(block, given)
                if "crr_id" not in table:
                    content["crr_id"] = _made_up_ids(block, content, seen)
                yield block.batch("holding", content)
        if sellers:
            table.log.note(f"SELLER rows, which record a sale and not a holding, were passed over: {sellers:,}")

    return table.reading("holdings", batches(), "the inventory has only SELLER rows, so there is no CRR to load")


CLEARING = Layout(
    "OASIS auction prices",
    _read_clearing,
    ("auction", "time_of_use", *_DATES, "apnode_id", "apnode_id_price"),
    ("market_term",),
    {**_SYNONYMS, "time_of_use": ("tou", "xml_data_item")},
    _DATES,
    ("apnode_id_price",),
    familiar=_FAMILIAR,
)
INVENTORY = Layout(
    "OASIS's CRR inventory",
    _read_inventory,
    ("inventory_date|crr_category", "ba_id", "source", "sink", "mw|on_mw|off_mw", "hedge_type", *_DATES),
    ("crr_id", "crr_type", "time_of_use", "auction", "crr_nsr", "crr_segment", "offer_type"),
    {
        **_SYNONYMS,
        "inventory_date": holdings.INVENTORY_DATES,
        "ba_id": ("owner_name", "crr_owner", "owner", "market_participant", "resource_name"),
        "crr_type": ("status_type",),
        "offer_type": ("crr_offer_type",),
        "time_of_use": ("tou", "xml_data_item"),
        "mw": ("crr_mw", "value"),
    },
    _DATES,
    ("mw", "on_mw", "off_mw"),
    holdings.MOST_MW,
    familiar=(*_FAMILIAR, "market_term"),
)
