"""The `caiso-settle.toml` files that stand over a source, as one map."""

from functools import reduce

from caiso_settle.errors import UserError
from caiso_settle.readers import limits
from caiso_settle.readers.mapping import FileMap, parse_map
from caiso_settle.readers.problems import refusal
from caiso_settle.readers.sources import Source


def folder_map(source: Source) -> FileMap:
    """Raises InputError for a map that cannot be used, as the file cannot be read without it."""
    try:
        return reduce(FileMap.under, map(_parsed, source.maps), FileMap())
    except UserError as error:
        raise refusal(source.name, f"its folder's map cannot be used: {error}") from error


def _parsed(file: Source) -> FileMap:
    with file.open() as stream:
        content = stream.read(limits.LINE_BYTES + 1)
    if len(content) > limits.LINE_BYTES:
        raise UserError(f"{file.name}: the map is longer than the limit of {limits.LINE_BYTES // 2**20} MB")
    return parse_map(content, file.name)
