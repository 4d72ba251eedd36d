"""The embedded server's configuration."""

import shutil
from collections.abc import Mapping
from pathlib import Path

import psutil

_MB = 2**20

# The socket is guarded by its folder, which only the owner can enter. The superuser has no password, so no TCP.
HOST_RULES = """\
local all all trust
host all all 127.0.0.1/32 scram-sha-256
"""


def bulk_settings() -> dict[str, str]:
    """Settings for a few connections that each move a day's rows at once, on a machine that has other work too."""
    memory = psutil.virtual_memory().total // _MB
    settings = {
        "shared_buffers": f"{min(max(memory // 8, 128), 2048)}MB",
        "effective_cache_size": f"{memory // 2}MB",
        "work_mem": f"{min(max(memory // 64, 16), 256)}MB",
        "maintenance_work_mem": "256MB",
        "temp_buffers": "256MB",
        "random_page_cost": "1.1",
        "max_wal_size": "4GB",
        "checkpoint_timeout": "15min",
        # There are no replicas, and a table made and filled in one transaction then skips the log.
        "wal_level": "minimal",
        "max_wal_senders": "0",
        # A backup, or a query over years, locks every monthly partition.
        "max_locks_per_transaction": "1024",
        "jit": "off",
        # Without this, a killed command's statement would run to its end, holding its locks.
        "client_connection_check_interval": "1s",
        "log_checkpoints": "off",
        "log_min_error_statement": "panic",
    }
    shared_memory = Path("/dev/shm")
    if shared_memory.is_dir() and shutil.disk_usage(shared_memory).total < 1024 * _MB:
        # Containers often have 64 MB there, too little for a parallel hash join.
        settings["dynamic_shared_memory_type"] = "mmap"
    return settings


def render(settings: Mapping[str, str]) -> str:
    lines = [f"{name} = '{value}'\n" for name, value in settings.items()]
    return "# Rewritten at each start. Put your own settings at the end of postgresql.conf.\n" + "".join(lines)
