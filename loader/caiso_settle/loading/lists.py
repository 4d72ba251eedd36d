"""The kinds of file whose rows are stored as they are, and not folded into a column per determinant."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pyarrow as pa

from caiso_settle.loading import dated_lists, holdings, invoices
from caiso_settle.loading.columns import copy_rows, escaped, plain, text_column
from caiso_settle.loading.folding import Spellings
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.loading.staging import Staged
from caiso_settle.readers.table.column import to_arrow
from caiso_settle.server import Connection


@dataclass(frozen=True)
class Kind:
    """Both functions return the changes, and the loads overruled."""

    store: Callable[[Connection, NewLoad], tuple[Changes, list[int]]]  # from pg_temp.staged
    # Of a load in force. Holdings have none: what they undo is known only once they are unloaded.
    changes: Callable[[Connection, int], tuple[Changes, list[int]]] | None


KINDS = {
    "holdings": Kind(holdings.store, None),
    "node_tie": Kind(partial(dated_lists.store, "node_tie", "node"), dated_lists.changes),
    "resources": Kind(partial(dated_lists.store, "resource", "resource_id"), dated_lists.changes),
    "contracts": Kind(partial(dated_lists.store, "contract", "contract_id"), dated_lists.changes),
    "invoice": Kind(invoices.store, invoices.changes),
}


def send(connection: Connection, part: Staged, spellings: Spellings) -> None:
    """Copy the rows to pg_temp.staged, which lasts until the transaction ends."""
    connection.execute("SELECT loading.make_staged(%s)", [part.table])
    for rows in part.batches():
        _send_batch(connection, rows, spellings)


def _send_batch(connection: Connection, rows: pa.Table, spellings: Spellings) -> None:
    def texts(name: str) -> pa.Array:
        if spelling := spellings.get(name):
            return to_arrow(text_column(rows, name).map(lambda text: spelling.get(text, text))).dictionary_decode()
        return plain(rows[name])

    columns = {name: escaped(texts(name)) for name in rows.column_names}
    copy_rows(connection, "pg_temp.staged", rows.num_rows, lambda part: {name: columns[name][part] for name in columns})
