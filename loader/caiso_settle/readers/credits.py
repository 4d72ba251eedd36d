"""Which lines of an invoice file are credits. A credit note is often written with no sign, and is not a charge."""

import re
from decimal import Decimal
from itertools import takewhile

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.table import column as columns
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, Mask

_CREDIT = re.compile(r"c[rnm]|crn|cred|credit(ed|note|memo(randum)?|advice|invoice|adjustment)?|refund|paymentadvice")
_IN_A_TEXT = re.compile(r"\b(credit (note|memo|advice)|payment advice)", re.IGNORECASE)
_FLAG = re.compile(r"iscredit(note|memo)?|credit(note|memo)?(flag|yn)")
_MAY_BE_CREDIT = re.compile(r"credit|revers|cancel|void|rebate", re.IGNORECASE)
_CHARGE = re.compile(r"inv|debit|charge|bill|^\s*(dr?|dn)?\s*$", re.IGNORECASE)
_NUMBER = re.compile(r"(C[RNM]N?|CREDIT)[-_ #]*\d", re.IGNORECASE)
_LONGEST_HEAD = 4  # words of a title or cell that names a document, and does not merely mention one


class Credits:
    """The credit lines of one document are negated if none is negative. Otherwise they have their signs already."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._columns = ["document_type"] if "document_type" in table else []
        for name in list(table.unread):
            words = {squash(text) for text in table.first.raw(name).distinct()}
            if any(map(_CREDIT.fullmatch, words)) or words == {"c", "d"}:
                table.take_up(name)
                self._columns.append(name)
        self._flags = [name for name in table.unread if _FLAG.fullmatch(squash(table.heading_of(name)))]
        for name in self._flags:
            table.take_up(name)
        table.asked_for.update(self._columns, self._flags)
        above = takewhile(lambda row: row.line < table.match.heading.line, table.sheet.headings())
        titles = [getattr(table.sheet, "title", ""), *(cell for row in above for cell in row.cells)]
        self._has_title = any(_IN_A_TEXT.match(text.strip()) and len(text.split()) <= _LONGEST_HEAD for text in titles)
        self._is_mentioned = any(_IN_A_TEXT.search(re.sub("[-_]", " ", text)) for text in [table.name, *titles])
        self._signed: set[str] = set()  # the documents that have a negative credit line

    def learn(self, block: Block, numbers: Column[str], amounts: Column[str]) -> None:
        is_negative = amounts.where(lambda amount: Decimal(amount) < 0)
        self._signed.update(numbers.take(self.marked(block) & is_negative).distinct())
        self._signed.update(numbers.take(self._doubtful(block, numbers) & is_negative).distinct())

    def signed(self, block: Block, numbers: Column[str], amounts: Column[str]) -> Column[str]:
        """Call this when every block has been learnt from."""
        log = self._table.log
        is_positive = amounts.where(lambda amount: Decimal(amount) > 0)
        unsigned = is_positive & ~numbers.where(self._signed.__contains__)
        marked = self.marked(block)
        for number in numbers.take(marked & unsigned).distinct():
            log.note(f"the credits on {number} have no sign, and were read as payments to you")
        for number in numbers.take(marked & is_positive & ~unsigned).distinct():
            log.warn(
                f"the credits on {number} have both signs, so each was read as written: a positive one is a charge"
            )
        for number in numbers.take(self._doubtful(block, numbers) & unsigned).distinct():
            log.warn(
                f"{number} may be a credit note, but was read as a charge; "
                "if it is one, make its amounts negative, or say so in a Document Type column"
            )
        for kind in block.raw("document_type").take(~marked).distinct():
            if not _CHARGE.search(kind) and not _MAY_BE_CREDIT.search(kind):
                heading = self._table.heading_of("document_type")
                log.note(f"{kind!r} in column {heading} is not known to mark a credit, so its amounts stand as written")
        turned = columns.zipped(amounts, columns.from_list((marked & unsigned).tolist()))
        return turned.map(lambda row: f"-{row[0].lstrip('+')}" if row[1] else row[0])

    def marked(self, block: Block) -> Mask:
        found = columns.constant("", len(block)).where(lambda _: self._has_title and not self._columns)
        for name in self._columns:
            found |= block.raw(name).map(squash).where(lambda word: word == "c" or _CREDIT.fullmatch(word))
        for name in self._flags:
            found |= block.raw(name).map(squash).where(lambda word: word in ("y", "yes", "true", "1", "x"))
        return found

    def _doubtful(self, block: Block, numbers: Column[str]) -> Mask:
        """The unmarked lines whose number, file name or remarks hint at a credit note."""
        found = numbers.where(lambda number: not self._columns and (self._is_mentioned or _NUMBER.match(number)))
        for name in (*self._table.unread, *self._columns):
            found |= block.raw(name).where(_IN_A_TEXT.search)
        for name in self._columns:
            found |= block.raw(name).where(_MAY_BE_CREDIT.search)
        return found & ~self.marked(block)
