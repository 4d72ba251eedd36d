"""A data directory's postmaster.pid. After a crash or a reboot it may name a zombie, or some other program."""

from pathlib import Path

import psutil


def says_ready(data: Path) -> bool:
    return _words(data)[-1:] == ["ready"]


def named_process(data: Path) -> psutil.Process | None:
    try:
        return psutil.Process(int(_words(data)[0]))
    except (IndexError, ValueError, psutil.NoSuchProcess):
        return None


def is_server(process: psutil.Process, data: Path) -> bool:
    try:
        if process.status() == psutil.STATUS_ZOMBIE or process.name() != "postgres":
            return False
        return str(data) in process.cmdline() or data.samefile(process.cwd())
    except (psutil.Error, OSError):
        return False


def clear_if_misleading(data: Path, socket_folder: Path) -> None:
    """PostgreSQL clears its lock files itself when their process is gone, but takes any that exists for a server."""
    process = named_process(data)
    if process and not is_server(process, data):
        for stale in (data / "postmaster.pid", *socket_folder.glob(".s.PGSQL.*")):
            stale.unlink(missing_ok=True)


def _words(data: Path) -> list[str]:
    try:
        return (data / "postmaster.pid").read_text(errors="replace").split()
    except FileNotFoundError:
        return []
