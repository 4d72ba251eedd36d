"""Shadow prices of branches and nomograms (PRC_NOMOGRAM) and of interties (PRC_CNSTR)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, FMM, Market
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, constant, zipped
from caiso_settle.readers.table.layout import Layout

_Key = tuple[str, ...]
_Row = tuple[_Key, str, Decimal]  # with its direction and price
_Read = tuple[Block, Market, dict[str, Column[str]], Column[_Row]]

_DIRECTIONS = {"i": "I", "import": "I", "e": "E", "export": "E"}
_FIVE_MINUTE = "no charge code here uses five-minute shadow prices"
_RUNS: Mapping[str, Market | str] = {"DAM": DAY_AHEAD, "RTPD": FMM, "RTD": _FIVE_MINUTE, **intervals.NOT_SETTLED}


def _read(table: Table) -> Reading:
    runs = {**_RUNS, "RTM": _FIVE_MINUTE if intervals.real_time_minutes(table) in ([], [5]) else FMM}
    is_tie = "nomogram_id" not in table
    found = [runs.get(run.strip().upper()) for run in table.first.raw(intervals.RUN).distinct()]
    kind = "_".join(["da" if DAY_AHEAD in found else "fmm", "intertie" if is_tie else "nomogram"])
    parts = intervals.by_market(table, runs)
    return table.reading(f"{kind}_shadow_price", _prices(table, parts, "ti_id" if is_tie else "nomogram_id"))


def _keys(block: Block, market: Market, constraint: str) -> dict[str, Column[str]]:
    return intervals.time_columns(block, market) | {
        "constraint_id": block.key(constraint, required=True),
        "contingency_id": block.key("constraint_cause"),
    }


def _batch(block: Block, name: str, keys: Mapping[str, Column[str]]) -> Batch:
    own = {"determinant": constant(name, len(block)), "value": block.numbers("value")}
    return block.batch(block.table.catalogue.determinants[name].table, {**keys, **own})


def _prices(table: Table, parts: Iterator[tuple[Block, Market]], constraint: str) -> Iterator[Batch]:
    """OASIS gives some keys several prices. Each is then stored as a conflicting price, and none as the price.

    A tie has one shadow price, whichever way it binds, so a 0 yields to a price in the other direction.
    """
    read = []
    given: defaultdict[_Key, set[tuple[str, Decimal]]] = defaultdict(set)
    for block, market in parts:
        keys = _keys(block, market, constraint)
        prices = block.clean("value", table.numbers.read).map(Decimal)
        rows = zipped(zipped(*keys.values()), block.raw("ti_direction"), prices)
        for key, direction, price in rows.distinct():
            given[key].add((direction, price))
        read.append((block, market, keys, rows))
    standing = {key: _standing(prices) for key, prices in given.items()}
    # 0 for a key's only price, 1, 2, ... for one of several, and None for a 0 that yields.
    places = {
        (key, price): n if prices[1:] else 0 for key, prices in standing.items() for n, price in enumerate(prices, 1)
    }
    for block, market, keys, rows in read:
        place = rows.map(lambda row: places.get((row[0], row[2])))
        for name, chosen in (("ShadowPrice", place.equals(0)), ("ConflictingShadowPrice", place.where(bool))):
            if chosen.any():
                content = keys if name == "ShadowPrice" else keys | {"segment": place.map(str)}
                part = {column: cells.take(chosen) for column, cells in content.items()}
                yield _batch(block.take(chosen), market.name + name, part)
    if constraint == "ti_id":
        yield from _by_direction(read, given)
    if several := sum(len(prices) > 1 for prices in standing.values()):
        table.log.note(
            f"intervals in which a constraint has more than one price: {several:,}. All the prices are kept and "
            "none is used; a run that needs one records a gap"
        )


def _by_direction(read: Iterable[_Read], given: Mapping[_Key, set[tuple[str, Decimal]]]) -> Iterator[Batch]:
    """The same prices with their direction, which CC 6750 needs. Each row has its key's lowest and highest."""

    def prices(row: _Row) -> list[Decimal]:
        return sorted(price for direction, price in given[row[0]] if direction == row[1])

    for block, market, keys, rows in read:
        directions = rows.map(lambda row: _DIRECTIONS.get(squash(row[1]), ""))
        firsts = np.unique(zipped(*keys.values(), directions).codes, return_index=True)[1]
        chosen = directions.where(bool) & np.isin(np.arange(len(block)), firsts)
        if chosen.any() and not block.table.log.problems:
            names = f"{market.name}IntertieShadowPrice", f"{market.name}IntertieHighestShadowPrice"
            content = {**keys, "direction": directions}
            content |= {names[0]: rows.map(lambda row: f"{prices(row)[0]:f}")}
            content |= {names[1]: rows.map(lambda row: f"{prices(row)[-1]:f}")}
            table = block.table.catalogue.determinants[names[0]].table
            batch = block.take(chosen).batch(table, {name: cells.take(chosen) for name, cells in content.items()})
            yield replace(batch, spread=names)


def _standing(given: set[tuple[str, Decimal]]) -> list[Decimal]:
    binding = {direction for direction, price in given if price}
    return sorted({price for direction, price in given if direction in binding or not binding})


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
