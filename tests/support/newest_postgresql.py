"""Fetch conda-forge's newest PostgreSQL and print the folder of its programs, for CAISO_SETTLE_PG_BIN."""

import os
import tempfile
from pathlib import Path

from caiso_settle.server.binaries import fetch


def newest_postgresql():
    # Not in the checkout: as root the server runs as another user, who may be unable to reach that.
    folder = Path(tempfile.gettempdir()) / f"caiso-settle-programs-{os.geteuid()}"
    folder.mkdir(exist_ok=True)
    assert folder.lstat().st_uid == os.geteuid(), f"{folder} belongs to another user"
    return fetch(folder)


if __name__ == "__main__":
    print(newest_postgresql())
