"""Writing a file so that it is never found half written."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from caiso_settle.common.errors import UserError

_SUFFIX = ".caiso-settle-partial"


@contextmanager
def written_whole(file: Path) -> Iterator[Path]:
    """Yield an empty file to write to, which takes the place of `file` only if the block ends well.

    A process that is killed cannot remove that file, so the next one to write in the same folder does.
    """
    if file.exists() and not file.is_file():
        raise UserError(f"Cannot write {file}: it is not an ordinary file.")
    target = file.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}{_SUFFIX}")
    try:
        _remove_abandoned(target.parent)
        partial.touch()
        with _claimed(partial):
            yield partial
            partial.replace(target)
    except OSError as error:
        raise UserError(f"Cannot write {file}: {error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()


def _remove_abandoned(folder: Path) -> None:
    for partial in folder.glob(f".*{_SUFFIX}"):
        with suppress(OSError), _claimed(partial) as is_ours:
            if is_ours:
                partial.unlink()


@contextmanager
def _claimed(partial: Path) -> Iterator[bool]:
    """Try to lock a file, for as long as this process lives. Windows itself guards a file that is being written."""
    if sys.platform == "win32":
        yield True
        return
    import fcntl

    with partial.open("r+b") as opened:
        try:
            fcntl.flock(opened, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_locked = True
        except OSError:
            is_locked = False
        yield is_locked
