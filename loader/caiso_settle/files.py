"""Writing a file so that it is never found half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from caiso_settle.errors import UserError


@contextmanager
def written_whole(file: Path) -> Iterator[Path]:
    """Yield an empty file to write to, which takes the place of `file` only if the block ends well."""
    if file.exists() and not file.is_file():
        raise UserError(f"Cannot write {file}: it is not an ordinary file.")
    target = file.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        partial.touch()
        yield partial
        partial.replace(target)
    except OSError as error:
        raise UserError(f"Cannot write {file}: {error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()
