"""One staged table of a file becomes one load."""

from collections.abc import Mapping
from dataclasses import dataclass
from uuid import UUID

from caiso_settle.loading import doubling, holdings, ledger, messages, node_ties, records, statements
from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.comparing import Comparison
from caiso_settle.loading.model import Changes, LoadOptions, NewLoad, Outcome
from caiso_settle.loading.staging import Staged, respell
from caiso_settle.loading.values import Stored, store_values
from caiso_settle.readers.model import Catalogue, Reading
from caiso_settle.readers.problems import Problems
from caiso_settle.server import Connection

MOST_UNKNOWN_NAMED = 10


@dataclass(frozen=True)
class StagedReading:
    """A file or worksheet that has been read to its end."""

    name: str
    path: str
    sha256: str
    reading: Reading
    parts: list[Staged]

    @property
    def notes(self) -> list[str]:
        unknown = self.reading.unknown
        said = [*self.reading.notes, *(f"WARNING: {doubt}" for doubt in self.reading.doubts)]
        if not unknown:
            return said
        named = [f"{name} ({count:,})" for name, count in unknown.most_common(MOST_UNKNOWN_NAMED)]
        more = f" and {len(unknown) - len(named):,} more" if len(unknown) > len(named) else ""
        rows, names = messages.counted(unknown.total(), "row"), messages.counted(len(unknown), "unknown name")
        return [*said, f"skipped {rows} with {names}: {', '.join(named)}{more}"]


@dataclass(frozen=True)
class Store:
    """Stores the loads of one command. The caller holds the loads' lock."""

    connection: Connection
    catalogue: Catalogue
    tables: Mapping[str, InputTable]
    command_id: UUID
    options: LoadOptions

    def store(self, file: StagedReading, rivals: Mapping[int, str]) -> Outcome:
        """Raises InputError if the file breaks a rule. `rivals` names the loads that it must agree with."""
        connection, kind = self.connection, file.reading.kind
        label, published = (self.options.statement, self.options.published) if kind == "determinants" else (None, None)
        [(load_id,)] = connection.execute(
            """
            INSERT INTO input.load (command_id, path, sha256, kind, statement_label, published_date, replaces, notes)
            VALUES (%s, %s, %s, %s, %s, %s, %s, %s) RETURNING load_id
            """,
            [self.command_id, file.path, file.sha256, kind, label, published, self.options.replace, file.notes],
        )
        load = NewLoad(load_id, file.name, self.options, list(rivals))
        outcome = Outcome(file.name, "loaded", load_id, kind, label, notes=file.notes)
        stored = self._store_rows(file, load_id)
        if stored.repeats:
            outcome.notes.append(f"{messages.counted(stored.repeats, 'exact repeat')} counted once")
        if stored.summed:
            outcome.notes.append(f"{stored.summed:,} rows that differ only in a column outside their grain were summed")
            outcome.notes += doubling.within_sums(connection, load_id)
        if self.options.replace:
            connection.execute("INSERT INTO input.replacement SELECT %s, * FROM input.coverage(%s)", [load_id] * 2)

        if kind == "holdings":
            outcome.changes, overruled = self._apply_holdings(load, rivals, stored, outcome.notes)
        elif kind == "node_tie":
            outcome.changes, overruled = self._apply_node_ties(load, rivals)
        else:
            if label:
                outcome.notes += statements.place_statement(connection, load)
            outcome.notes += ledger.on_both_sides(connection, load_id)
            outcome.changes, overruled = self._apply_values(file, load, rivals, stored, outcome.notes)
        ledger.record_supersession(connection, overruled, load_id)
        ledger.add_dates(connection, outcome)
        return outcome

    @property
    def _must_choose(self) -> bool:
        return not (self.options.keep or self.options.replace)

    def _store_rows(self, file: StagedReading, load_id: int) -> Stored:
        stored, problems = Stored(), Problems(file.name)
        for part in file.parts:
            respell(self.connection, part)
            if part.table.value_columns:
                store_values(self.connection, self.catalogue, part, load_id, stored, problems)
            else:
                records.store_records(self.connection, part, load_id, stored, problems)
        problems.check()
        return stored

    def _apply_holdings(
        self, load: NewLoad, rivals: Mapping[int, str], stored: Stored, notes: list[str]
    ) -> tuple[Changes, list[int]]:
        if rivals:
            records.refuse_disagreement(self.connection, "holding", load, rivals)
        result = holdings.resolve(self.connection, stored.values["holding"])
        notes += holdings.review(self.connection, load)
        return result

    def _apply_node_ties(self, load: NewLoad, rivals: Mapping[int, str]) -> tuple[Changes, list[int]]:
        if rivals:
            records.refuse_disagreement(self.connection, "node_tie", load, rivals)
        if self._must_choose:
            node_ties.refuse_lacking(self.connection, load)
        return node_ties.changes(self.connection, load.load_id)

    def _apply_values(
        self, file: StagedReading, load: NewLoad, rivals: Mapping[int, str], stored: Stored, notes: list[str]
    ) -> tuple[Changes, list[int]]:
        comparison = Comparison(self.connection, self.tables, load.load_id)
        if rivals:
            comparison.refuse_disagreement(load, rivals)
        [(versions,)] = self.connection.execute("SELECT count(*) FROM input.load WHERE path = %s", [file.path])
        if self._must_choose and versions > 1:
            comparison.refuse_lacking(load)
        result = comparison.changes(stored.values)
        notes += comparison.doubles()
        return result
