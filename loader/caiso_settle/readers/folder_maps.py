"""The map that a source is read with: the `caiso-settle.toml` files that stand over it, and then `--map`."""

from collections.abc import Sequence
from functools import reduce

from caiso_settle.common.errors import UserError
from caiso_settle.readers import limits
from caiso_settle.readers.mapping import ANY, FileMap, parse_map, squash
from caiso_settle.readers.model import Catalogue
from caiso_settle.readers.problems import CellError, refusal, shown
from caiso_settle.readers.sources import Source
from caiso_settle.readers.statement import labels
from caiso_settle.readers.statement.attributes import text_keys
from caiso_settle.readers.statement.columns import SYNONYMS
from caiso_settle.readers.table.layout import Layout


def folder_map(source: Source) -> FileMap:
    """Raises InputError for a map that cannot be used, as the file cannot be read without it."""
    try:
        return reduce(FileMap.under, map(_parsed, source.maps), FileMap())
    except UserError as error:
        raise refusal(source.name, f"its folder's map cannot be used: {error}") from error


def map_for(source: Source, given: FileMap, layouts: Sequence[Layout], catalogue: Catalogue) -> FileMap:
    """A fault in `given` ends the command. One in a folder's map refuses only the files under it."""
    if fault := _fault(given, layouts, catalogue):
        raise UserError(f"The map {fault}.")
    of_folder = folder_map(source)
    if fault := _fault(of_folder, layouts, catalogue):
        raise refusal(source.name, f"its folder's map ({', '.join(each.name for each in source.maps)}) {fault}")
    try:
        return labels.joined(of_folder, given)
    except CellError as error:
        raise refusal(source.name, str(error)) from error


def _parsed(file: Source) -> FileMap:
    with file.open() as stream:
        content = stream.read(limits.LINE_BYTES + 1)
    if len(content) > limits.LINE_BYTES:
        raise UserError(f"{file.name}: the map is longer than the limit of {limits.LINE_BYTES // 2**20} MB")
    return parse_map(content, file.name)


def _fault(file_map: FileMap, layouts: Sequence[Layout], catalogue: Catalogue) -> str | None:
    """Find a line that renames to something unknown, which would otherwise be skipped."""
    for ours in filter(None, (*file_map.columns.values(), *file_map.constants, *file_map.values)):
        if not any(squash(ours) in layout.spellings for layout in layouts):
            return f"names the column {shown(ours)}, which no layout has"
    if file_map.determinants.get(ANY):
        return f'gives "{ANY}" a determinant; it can only be "", which leaves the other names out'
    if file_map.determinants:
        known = {squash(name) for each in catalogue.determinants.values() for name in (each.name, *each.aliases)}
        for ours in filter(None, file_map.determinants.values()):
            if squash(ours) not in known:
                return f"names the determinant {shown(ours)}, which is not in the catalogue"
    if file_map.attributes:
        known = {squash(name) for key in text_keys(catalogue) for name in (key, *SYNONYMS.get(key, ()))}
        for ours in filter(None, (key for lines in file_map.attributes.values() for key in lines.values())):
            if squash(ours) not in known:
                return f"makes an attribute {shown(ours)}, which is not a key that an attribute can be"
    return None
