"""The operating-system account that the embedded server runs as. PostgreSQL refuses to run as root."""

import os
import pwd
import subprocess
from dataclasses import dataclass
from pathlib import Path

from caiso_settle.common.errors import UserError

_NOBODY = 65534


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int

    @classmethod
    def for_cluster(cls, data: Path) -> "Account":
        """The user, or for root an unprivileged account: the one that owns `data`, if it has been made."""
        if os.geteuid() != 0:
            return cls(os.geteuid(), os.getegid())
        if data.exists() and data.stat().st_uid != 0:
            return cls(data.stat().st_uid, data.stat().st_gid)
        try:
            entry = pwd.getpwnam("postgres")
        except KeyError:
            return cls(_NOBODY, _NOBODY)
        return cls(entry.pw_uid, entry.pw_gid)

    @property
    def is_borrowed(self) -> bool:
        return self.uid != os.geteuid()

    def run(self, *command: str | Path) -> subprocess.CompletedProcess[str]:
        """Run a program as this account, clear of the user's PG* settings, with its messages in English."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        return subprocess.run(
            command,
            user=self.uid if self.is_borrowed else None,
            group=self.gid if self.is_borrowed else None,
            extra_groups=[] if self.is_borrowed else None,
            cwd="/",
            env=environment | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )

    def can_enter(self, folder: Path) -> bool:
        return self.run("/bin/sh", "-c", 'cd "$0"', folder).returncode == 0

    def take(self, path: Path) -> None:
        if self.is_borrowed:
            os.chown(path, self.uid, self.gid, follow_symlinks=False)

    def make_private_folder(self, folder: Path) -> None:
        """Make a folder that only this account can enter, or check that the one found there is such."""
        try:
            folder.mkdir(mode=0o700)
        except FileExistsError:
            self.check_owns(folder)
            folder.chmod(0o700)
        self.take(folder)

    def check_owns(self, folder: Path) -> None:
        if folder.is_symlink() or folder.lstat().st_uid not in (self.uid, os.geteuid()):
            raise UserError(f"{folder} belongs to another user, so the database cannot use it. Have it removed.")
