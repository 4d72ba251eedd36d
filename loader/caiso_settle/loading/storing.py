"""One table of a file, read to its end, becomes one load."""

from collections.abc import Mapping
from dataclasses import dataclass
from uuid import UUID

from psycopg.types.json import Jsonb

from caiso_settle.loading import comparing, lists, load_log, messages, statements
from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.folding import Spellings
from caiso_settle.loading.model import Changes, LoadOptions, NewLoad, Outcome
from caiso_settle.loading.reading import File, Sheet
from caiso_settle.loading.staging import Staged
from caiso_settle.loading.values import ValueWriter
from caiso_settle.readers.model import Catalogue
from caiso_settle.readers.problems import Problems
from caiso_settle.server import Connection


@dataclass(frozen=True)
class Store:
    """Stores the loads of one command. The caller holds the loads' lock."""

    connection: Connection
    catalogue: Catalogue
    tables: Mapping[str, InputTable]
    command_id: UUID
    options: LoadOptions

    def store(self, file: File, sheet: Sheet, label: str | None, beside: Mapping[int, str]) -> Outcome:
        """Raises InputError if the file breaks a rule. `beside` names the loads that came with it."""
        connection, reading, options = self.connection, sheet.reading, self.options
        what = [self.command_id, sheet.path, file.sha256, reading.kind, label, reading.published_date]
        digest = file.map_digest(options.read.map)
        flags = [options.replace, options.keep, options.again]
        how = [file.published_at, *flags, digest, sheet.notes, len(reading.unknown)]
        [(load_id,)] = connection.execute(f"SELECT loading.begin_load({', '.join(['%s'] * 13)})", what + how)
        unordered = connection.execute("SELECT * FROM loading.rivals_among(%s, %s::integer [])", [load_id, [*beside]])
        rivals = {other: beside[other] for (other,) in unordered}
        load = NewLoad(load_id, sheet.name, options, rivals, sheet.notes)

        if kind := lists.KINDS.get(reading.kind):
            [part] = sheet.parts
            lists.send(connection, part, self._spellings(part))
            changes, overruled = kind.store(connection, load)
        else:
            changes, overruled = self._store_values(load, sheet.parts, label)
        connection.execute("SELECT loading.supersede(%s::integer [], %s)", [overruled, load_id])
        if reading.warnings:
            connection.execute("SELECT loading.warn_of_reading(%s, %s)", [load_id, reading.warnings])
        warnings = connection.execute("SELECT * FROM loading.warnings(%s, %s)", [load_id, messages.EXAMPLES])
        notes = [*load.notes, *(messages.warning(said) for (said,) in warnings)]
        outcome = Outcome(sheet.name, "loaded", load_id, reading.kind, label, changes=changes, notes=notes)
        outcome.suggestions = reading.suggestions
        load_log.add_dates(connection, outcome)
        return outcome

    def _spellings(self, part: Staged) -> Spellings:
        query = "SELECT * FROM loading.spell(%s, %s)"
        return {
            key: dict(self.connection.execute(query, [key, list(names)]).fetchall())
            for key, names in part.names.items()
            if names
        }

    def _store_values(self, load: NewLoad, parts: list[Staged], label: str | None) -> tuple[Changes, list[int]]:
        connection = self.connection
        writer = ValueWriter(connection, self.catalogue.determinants, load.load_id, Problems(load.name))
        for part in parts:
            writer.store(self.tables[part.table], part, self._spellings(part))
        writer.problems.check()
        load.notes.extend(messages.repeats(writer.repeats))
        if writer.summed:
            load.notes.append(f"{writer.summed:,} rows that differ only in a column outside their grain were summed")
        if self.options.replace:
            connection.execute("SELECT loading.replace_others(%s)", [load.load_id])
            connection.execute("SELECT loading.warn_of_unreplaced(%s)", [load.load_id])
        comparing.rank(connection, load)
        if label:
            statements.place_statement(connection, load, label)
        comparing.refuse_disagreement(connection, load, "disputed_values")
        comparing.refuse_lacking(connection, load, "lacking_values", "value")
        connection.execute("SELECT loading.warn_of_both_sides(%s)", [load.load_id])
        connection.execute("SELECT loading.warn_of_reissue(%s)", [load.load_id])
        applied = connection.execute("SELECT * FROM loading.apply_values(%s, %s)", [load.load_id, Jsonb(writer.counts)])
        return comparing.total(applied)
