"""The columns of a holdings sheet that say which rows are sales, and which do not count."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import takewhile

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import CellError, shown
from caiso_settle.readers.table import column as columns
from caiso_settle.readers.table import keys, numbers, row_markers
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, Mask
from caiso_settle.readers.table.sheet import listed

SYNONYMS = {
    "bid_type": ("buy_sell",),
    "side": (
        *("b_s", "buy_or_sell", "sell_buy", "bought_sold", "purchase_sale", "p_s", "long_short", "l_s"),
        *("trade_side", "buy_sell_flag", "buy_sell_indicator"),
    ),
    "status": ("crr_status", "trade_status", "deal_status", "bid_status", "award_status"),
}
_side = keys.one_of({"BUY": f"b p long l bid {row_markers.BUY_WORDS}", "SELL": f"s {row_markers.SELL_WORDS}"})
_status = keys.one_of({"ACTIVE": row_markers.ACTIVE_WORDS, "CANCELLED": row_markers.CANCELLED_WORDS})
_NO_SIDE = {"", "na", "none", "neither"}
_ALLOCATED = {"alloc", "allocated", "allocation"}
_SOLD = re.compile("sold|sale|sell")
_SIDE_WORDS = re.compile(
    r"\b(sales?|(re)?sold|sells?|shorts?\b(?!.term)|cancell?ed|void(ed)?|rejected|pending|proposed|what.if|"
    r"(not |un)(awarded|cleared)|transfer(s|red) out)\b",
    re.IGNORECASE,
)
_BIDS = re.compile(r"^(?!.*(award|clear|won|winning|result)).*\b(bids|offers|nominations)\b", re.IGNORECASE)
_TOTAL = re.compile(r"(.* )?(sub-?)?totals?:?( .*)?", re.IGNORECASE)
_TITLE_WORDS = 10
_MIXED = re.compile(r"purchase|bought|buy|long|net\b|excl|less\b|after|total|negative|minus", re.IGNORECASE)
_PLAIN_WORDS = {"buy", "bought", "bot", "purchase", "purchased", "buybid", "sell", "sold", "sld", "sale", "selloffer"}
# Elsewhere, `Long` and `S` may be about the term.
_SIDE_HEADINGS = {"direction", "position", "positiontype", "tradetype", "transactiontype", "transaction", "action"}


def column_by_cells(table: Table, names: list[str], fits: Callable[[str, set[str]], bool]) -> str | None:
    """Take up the first of these columns whose heading and words, both squashed, fit."""
    for name in names:
        words = {squash(text) for text in table.first.raw(name).distinct() if text.strip()}
        if words and fits(squash(table.heading_of(name)), words):
            table.take_up(name)
            return name
    return None


class Sides:
    """Finds the column that says buy or sell, by its heading or else by its cells."""

    def __init__(self, table: Table) -> None:
        named = [name for name in ("bid_type", "side") if name in table]
        table.pass_over(*(name for name in named[1:] if name in table.places))
        others = [*table.unread, *(["direction"] if "direction" in table.places else [])]
        # A lone `Sold` among blanks is a remark, and may as well mean that the CRR is gone.
        others = [name for name in others if table.first.filled(name).all() or _has_purchase(table.first.raw(name))]
        self.column = named[0] if named else column_by_cells(table, others, _says_side)
        if self.column and not named:
            table.log.note(f"column {table.heading_of(self.column)} was read as saying which rows are sales")

    def of(self, block: Block, may_lack: Mask) -> Column[str]:
        """BUY, SELL, or blank where the sign of the megawatts tells. An allocation was neither bought nor sold."""
        if self.column is None:
            return columns.constant("", len(block))
        name = self.column if self.column in SYNONYMS else "side"
        clean = _with_map_line(_side, name, "BUY", "SELL")

        def side(text: str, is_allocation: bool) -> str:
            if is_allocation and (squash(text) in _NO_SIDE or squash(text) in _ALLOCATED):
                return ""
            if self.column == "bid_type" and not clean(text):
                raise CellError("is empty, but only an allocation may have no side; say Buy or Sell, or its CRR type")
            return clean(text)

        return block.combine(self.column, side, block.raw(self.column), columns.from_list(may_lack.tolist()))

    def say_allocation(self, block: Block) -> Mask:
        return block.raw(self.column or "side").where(lambda text: squash(text) in _ALLOCATED)

    def say_sale(self, block: Block) -> Mask:
        return block.raw(self.column or "side").where(lambda text: _is_side(text) and _side(text) == "SELL")


def take_up_workings(table: Table, mw: str) -> None:
    """Where the megawatts are one column less a column of those sold, neither can change the result."""

    def amounts(name: str) -> list[Decimal | None]:
        cells = table.first.raw(name).map(
            lambda text: numbers.parse(text[:100].strip() or "0", table.numbers.mark or ".")
        )
        return cells.map(Decimal).tolist()

    for sold in (name for name in table.unread if _SOLD.search(squash(table.heading_of(name)))):
        for bought in table.unread.keys() - {sold}:
            rows = zip(amounts(mw), amounts(bought), amounts(sold), strict=True)
            if all(net is None or (a is not None and b is not None and net == a - abs(b)) for net, a, b in rows):
                net, a, b = map(table.heading_of, (mw, bought, sold))
                table.log.note(f"columns {a} and {b} were not read, as {net} is already their difference")
                table.take_up(bought)
                table.take_up(sold)
                return


def without_totals(block: Block) -> Block:
    """Leave out a total that repeats its rows' path and term, so that only its ID tells it from a CRR."""
    ids, log = block.raw("crr_id"), block.table.log
    totals = ids.where(lambda text: _TOTAL.fullmatch(text[:100].strip()))
    likely = ids.where(lambda text: squash(text) in ("net", "all", "sum"))
    for rows, say in ((totals, log.note), (likely, log.warn)):
        if rows.any():
            lines = listed("line", block.lines[rows].tolist())
            say(f"passed over as a total, by column {block.table.heading_of('crr_id')}: {lines}")
    return block.take(~(totals | likely))


def standing(block: Block) -> Block:
    """Leave out the rows that the `status` column calls cancelled."""
    cancelled = block.key("status", clean=_with_map_line(_status, "status", "ACTIVE", "CANCELLED")).equals("CANCELLED")
    if cancelled.any():
        lines = block.lines[cancelled].tolist()
        block.table.log.note(
            f"passed over as cancelled, by column {block.table.heading_of('status')}: {listed('line', lines)}"
        )
    return block.take(~cancelled)


def warn_of_titles(table: Table, last_purchase: int, has_awards: bool) -> None:
    """A sheet's name, or a title over some rows, may say what no column says. Call this when all rows are read."""
    above = takewhile(lambda row: row.line < table.match.heading.line, table.sheet.headings())
    titles = {getattr(table.sheet, "title", ""): 0, **{" ".join(row.cells).strip(): row.line for row in above}}
    for title, line in (titles | table.log.remarks).items():
        words = title[:200].replace("_", " ")
        names_a_side = _SIDE_WORDS.search(words) or (not has_awards and _BIDS.search(words))
        if line < last_purchase and len(words.split()) <= _TITLE_WORDS and names_a_side and not _MIXED.search(words):
            table.log.warn(
                f"the rows under the title {shown(title)} were counted as CRRs held; "
                "if they are not, say so in a Side or Status column"
            )


def _says_side(heading: str, words: set[str]) -> bool:
    words = words - _NO_SIDE - _ALLOCATED or words
    return all(map(_is_side, words)) and (heading in _SIDE_HEADINGS or words <= _PLAIN_WORDS or words == {"b", "s"})


def _has_purchase(cells: Column[str]) -> bool:
    return any(_is_side(text) and _side(text) == "BUY" for text in cells.distinct())


def _is_side(text: str) -> bool:
    try:
        return bool(_side(text))
    except CellError:
        return False


def _with_map_line(clean: keys.Cleaner, column: str, *codes: str) -> keys.Cleaner:
    def explained(text: str) -> str:
        word = keys.identifier(text)
        try:
            return clean(word)
        except CellError as error:
            line = " or ".join(f'"{word}" = "{code}"' for code in codes)
            raise CellError(
                f"{error}; say which in a --map file, with the line {line} under [values.{column}]"
            ) from error

    return explained
