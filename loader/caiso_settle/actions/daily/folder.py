"""Loading the folder without a word, and what must then be said of it."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from caiso_settle.actions.daily.notices import LEFT_OUT, Notice, keep_warnings, warn
from caiso_settle.common.layout import escaped
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.load_log import storable
from caiso_settle.loading.model import LoadOptions, Outcome
from caiso_settle.readers.not_records import LeftOut, is_clutter, is_document, kind_of
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.sources import FOLDER_MAP, NO_DATA_FILES, PassedOver, Source, find_sources
from caiso_settle.server import Connection

FETCHED = "oasis"  # the subfolder that --fetch fills

_DOCUMENT = re.compile(r"\.(pdf|docx?)$", re.IGNORECASE)  # it may be a statement or an invoice
_MAP_THEM = "`caiso-settle load FILE --again` suggests a map for them."
_OPTION = re.compile(r" --(map|keep|replace|again|hours|statement|published)\b")
_BY_HAND = f"Those are options of `caiso-settle load FILE`: run it once. A map can also be the folder's {FOLDER_MAP}."


def load_folder(connection: Connection, folder: Path, ba: str | None) -> tuple[list[Notice], list[Notice]]:
    """Return what went wrong, and what was left out."""

    def tell(outcome: Outcome) -> None:
        if outcome.status == "skipped":
            warn(connection, f"{outcome.file}: {'; '.join(outcome.notes)}")
        elif outcome.status == "loaded":
            keep_warnings(connection, outcome.file, outcome.notes)
        elif outcome.status == "already loaded" and outcome.notes:  # its folder's map has changed since
            warn(connection, f"{outcome.file}: {outcome.notes[0]}")
        if outcome.suggestions:  # no file is named, as every statement has the same ones
            names = ", ".join(sorted(outcome.suggestions))
            warn(connection, f"These names are not known, so their rows were not checked: {names}. {_MAP_THEM}")

    passed = PassedOver()
    # A folder with nothing in it yet is no fault. One that is not there is.
    sources = [source for source in find_sources([folder], passed) if source.fault != NO_DATA_FILES]
    for suffix in {found[0].lower() for name in passed.documents if (found := _DOCUMENT.search(name))}:
        warn(connection, f"{folder} has {suffix} files, which are never read.")
    outcomes = load_sources(connection, sources, LoadOptions(ReadOptions(ba=ba)), tell)
    reasons = [str(outcome.error) for outcome in outcomes if outcome.error]
    troubles = [
        *(Notice("refused", f"{reason}\n{_BY_HAND}" if _OPTION.search(reason) else reason) for reason in reasons),
        *_put_back(connection, sources, outcomes),
        *_emptied(connection, folder.resolve(), outcomes),
    ]
    return troubles, [_left_out(connection, each) for each in passed.left_out]


def _put_back(connection: Connection, sources: list[Source], outcomes: list[Outcome]) -> Iterator[Notice]:
    """Tell of files that were passed over as loaded before, though they may be meant to undo a later change."""
    superseded = {outcome.file: outcome.load_id for outcome in outcomes if outcome.status == "superseded"}
    for source in sources:
        if not ((load_id := superseded.get(source.name)) and source.file.exists()):
            continue
        facts = [load_id, storable(source.path), datetime.fromtimestamp(source.file.stat().st_mtime, UTC)]
        [(is_put_back, is_newer)] = connection.execute("SELECT * FROM daily.old_content(%s, %s, %s)", facts)
        said = (
            f"{source.name} is the same as load {load_id}, so it was not loaded, and what has overruled that load is "
            "still in force. If this file is right, run `caiso-settle load FILE --again` on it."
        )
        if is_put_back:
            yield Notice("refused", said)
        elif is_newer:
            warn(connection, said)


def _emptied(connection: Connection, top: Path, outcomes: list[Outcome]) -> Iterator[Notice]:
    """The folders that files were loaded from, and that now hold nothing. Files that were only moved do not count."""
    found = [outcome.load_id for outcome in outcomes if outcome.load_id]
    rows = connection.execute("SELECT * FROM daily.folders_left(%s, %s::integer [])", [storable(str(top)), found])
    left = [Path(folder) for (folder,) in rows if not Path(folder).is_relative_to(top / FETCHED)]
    within = {each for folder in left for each in (folder, *folder.parents) if each.is_relative_to(top)}
    empty = set(filter(_is_empty, within))
    for folder in sorted(empty):
        if folder.parent not in empty:
            yield Notice(
                "empty",
                f"{escaped(storable(str(folder)))} had files, and now has none. Is a share not mounted? What was "
                f"loaded stays in force. If you emptied it yourself, leave an empty {FOLDER_MAP} in it.",
            )


def _is_empty(folder: Path) -> bool:
    try:
        entries = [each for each in folder.iterdir() if not (is_clutter(each.name) or kind_of(each.name))]
    except OSError:
        return False
    return all(
        each.name == FETCHED or _is_empty(each) if each.is_dir() else is_document(each.name) and each.name != FOLDER_MAP
        for each in entries
    )


def _left_out(connection: Connection, what: LeftOut) -> Notice:
    loads = connection.execute("SELECT load_id FROM loading.find_loads(NULL, %s) WHERE is_live", [storable(what.path)])
    numbers = " ".join(str(load_id) for (load_id,) in loads)
    earlier = f" (but it was loaded before, and is in force until you `unload {numbers}`)" if numbers else ""
    return Notice(LEFT_OUT, what.name + earlier, subject=storable(what.path), state=what.kind)
