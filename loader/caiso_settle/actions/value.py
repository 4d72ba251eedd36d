"""What paths earned, against what they cleared at."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, some
from caiso_settle.server import Connection

if TYPE_CHECKING:
    from caiso_settle.oasis.command import Fetch

Paths = Sequence[Mapping[str, str]]  # source and sink, and if wanted time_of_use, mw and hedge_type


@dataclass(frozen=True)
class Values:
    columns: list[str]
    rows: list[dict[str, Any]]

    def caveats(self) -> Iterator[str]:
        if short := [row for row in self.rows if row["missing_hours"]]:
            yield (
                f"A price is missing in {counted(sum(row['missing_hours'] for row in short), 'hour')} of "
                f"{_named(short)}. The notional leaves those hours out, and there is no margin. Check that the nodes "
                "are spelled as OASIS spells them, in capitals, and load their prices or add --fetch."
            )
        if nodal := [row for row in self.rows if row["nodal_hours"]]:
            yield (
                f"For {_named(nodal)}, an intertie's nodal price stood in for its SP-Tie price in "
                f"{counted(sum(row['nodal_hours'] for row in nodal), 'hour')}. Load those prices, and for a node with "
                "several ties a node-to-tie list."
            )
        if unsold := [row for row in self.rows if row["cost"] is None and row["hedge_type"] == "OBL"]:
            yield f"No auction's clearing prices are loaded for {counted(len(unsold), 'row')}, so there is no cost."
        if any(row["hedge_type"] == "OPT" for row in self.rows):
            yield "An option has no cost here: the auctions' prices are those of obligations."
        yield "The notional is before deficits, so CAISO would have paid less. A positive amount is a gain."


def with_defaults(paths: Paths, tou: str | None, mw: object, is_option: bool) -> Paths:
    """What a path says of itself comes first."""
    usual = {"time_of_use": tou, "mw": mw, "hedge_type": "OPT" if is_option else None}
    return [{**{name: str(cell) for name, cell in usual.items() if cell is not None}, **path} for path in paths]


def value_paths(connection: Connection, paths: Paths, period: Period) -> Values:
    query = "SELECT * FROM settlement.path_values(%s, %s, %s)"
    cursor = connection.cursor(row_factory=dict_row).execute(query, [Jsonb(paths), period.first, period.last])
    return Values([column.name for column in cursor.description or []], cursor.fetchall())


def fetch_prices(
    connection: Connection,
    connect: Callable[[], Connection],
    paths: Paths,
    period: Period,
    folder: Path,
    watch: Callable[["Fetch"], Callable[[int], None]] = lambda _fetch: lambda _count: None,
    note: Callable[[str], None] = lambda _message: None,
) -> list[str]:
    """Download what the paths need, and return what went wrong. `watch` hears of the work before it starts."""
    # Imported here because they are slow to import.
    from caiso_settle.oasis.client import Address, Client
    from caiso_settle.oasis.command import Fetch
    from caiso_settle.oasis.fetching import StoredClock
    from caiso_settle.oasis.needs import needs_of_nodes
    from caiso_settle.server.locks import alone

    nodes = {path[end] for path in paths for end in ("source", "sink")}
    client = Client(Address.from_environment(), StoredClock(connection), note=note)
    with alone(connect, "fetch"):
        work = Fetch(connection, needs_of_nodes(connection, period.days, nodes))
        result = work.run(client, folder, watch(work))
    return result.partial_days() + result.problems(but_for="CRR_CLEARING")


def _named(rows: Sequence[Mapping[str, Any]]) -> str:
    return some(list(dict.fromkeys(f"{row['source']} to {row['sink']}" for row in rows)))
