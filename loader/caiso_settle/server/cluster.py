"""A private PostgreSQL cluster: making, starting and stopping it.

home/lock             held while the cluster is made, started or stopped
home/server/data      PostgreSQL's data directory
home/server/run       the socket and the log
home/server/tcp.json  the port and password, while TCP is on
"""

import fcntl
import hashlib
import json
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psycopg
from psycopg import pq, sql

from caiso_settle.common.errors import UserError
from caiso_settle.server import binaries, pid_file, settings
from caiso_settle.server.account import Account
from caiso_settle.server.environment import without_pg_variables
from caiso_settle.server.session import Session

SUPERUSER = "postgres"
OWNER = "caiso_settle"
DEFAULT_PORT = 5432
ROOT_SERVERS = Path("/var/lib/caiso-settle")
LONGEST_SOCKET_FOLDER = 85  # with "/.s.PGSQL.65535", within the 103 bytes that macOS allows
PATIENCE_SECONDS = 600  # recovery after a crash may have gigabytes of log to replay


class Cluster:
    def __init__(self, home: str | Path, overrides: Mapping[str, str] | None = None) -> None:
        self.home = Path(home).expanduser().resolve()
        self.overrides = dict(overrides or {})

    @property
    def folder(self) -> Path:
        return (self.home / "server").resolve()

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def log(self) -> Path:
        return self.folder / "run" / "server.log"

    @cached_property
    def account(self) -> Account:
        return Account.for_cluster(self.data)

    @property
    def socket_folder(self) -> Path:
        """Beside the data, unless that path is too long for a socket or would need quoting."""
        beside = self.folder / "run"
        if re.fullmatch(rf"[\w/.+-]{{1,{LONGEST_SOCKET_FOLDER}}}", str(beside), re.ASCII):
            return beside
        return Path("/tmp") / f"caiso-settle-{hashlib.sha256(bytes(beside)).hexdigest()[:16]}"

    @property
    def tcp(self) -> dict[str, Any]:
        """The `port` and `password`; empty while TCP is off."""
        file = self.folder / "tcp.json"
        return dict(json.loads(file.read_text())) if file.exists() else {}

    @property
    def port(self) -> int:
        return int(self.tcp.get("port", DEFAULT_PORT))

    def url(self, database: str, user: str = OWNER) -> str:
        """A URL through the socket."""
        return f"postgresql://{quote(user, safe='')}@/{quote(database)}?host={self.socket_folder}&port={self.port}"

    def tcp_url(self, database: str) -> str | None:
        tcp = self.tcp
        return f"postgresql://{OWNER}:{tcp['password']}@127.0.0.1:{tcp['port']}/{quote(database)}" if tcp else None

    def is_named_by(self, dsn: Mapping[str, Any]) -> bool:
        """Whether a DSN's parameters lead to this server, as those that `db url` and the demo print do."""
        host, port = str(dsn.get("host", "")), str(dsn.get("port", DEFAULT_PORT))
        if host.startswith("/"):
            return Path(host).resolve() == self.socket_folder.resolve()
        return host in ("127.0.0.1", "localhost") and bool(self.tcp) and port == str(self.port)

    def connect(self, database: str) -> Session:
        """Connect as the owner, first making whatever is missing: the cluster, its server or the database."""
        if pid_file.says_ready(self.data) and self.socket_folder.exists():
            self.account.check_owns(self.socket_folder)
            with suppress(psycopg.OperationalError):
                return self._connect(database, OWNER)
        with self._locked():
            self._start()
            with self._connect("postgres", SUPERUSER) as admin:
                if not admin.execute("SELECT 1 FROM pg_database WHERE datname = %s", [database]).fetchone():
                    name, owner = sql.Identifier(database), sql.Identifier(OWNER)
                    admin.execute(sql.SQL("CREATE DATABASE {} OWNER {}").format(name, owner))
        return self._connect(database, OWNER)

    def drop_database(self, database: str) -> None:
        self.start()
        with self._connect("postgres", SUPERUSER) as admin:
            admin.execute(sql.SQL("DROP DATABASE IF EXISTS {} WITH (FORCE)").format(sql.Identifier(database)))

    def start(self) -> None:
        with self._locked():
            self._start()

    def start_if_stopped(self) -> None:
        if self._ping() != pq.Ping.OK:
            self.start()

    def stop(self) -> bool:
        """Return whether there was a server to stop."""
        if not self.data.exists():
            return False
        with self._locked():
            return self._stop()

    def listen(self, port: int | None) -> None:
        """Turn TCP on loopback on, or with None off, restarting the server if that is a change."""
        with self._locked():
            self._create()
            before = self.tcp
            if port == before.get("port"):
                return
            self._stop()
            self._save_tcp({"port": port, "password": before.get("password") or secrets.token_hex(16)} if port else {})
            try:
                self._start()
            except UserError:
                self._save_tcp(before)
                raise

    def destroy(self) -> None:
        """Stop the server and delete everything, data included."""
        self.stop()
        for folder in (self.socket_folder, self.folder, self.home):
            shutil.rmtree(folder, ignore_errors=True)

    def programs(self) -> Path:
        """The folder of PostgreSQL's programs. A data directory can only be read by the major version that made it."""
        version = self.data / "PG_VERSION"
        major = int(version.read_text()) if version.exists() else None
        return binaries.find("postgres", self.folder, major=major, run=self.account.run)

    def server_pid(self) -> int | None:
        process = pid_file.named_process(self.data)
        return process.pid if process and pid_file.is_server(process, self.data) else None

    def _connect(self, database: str, user: str) -> Session:
        with without_pg_variables():
            return Session.connect(self.url(database, user), autocommit=True, application_name="caiso-settle")

    def _ping(self) -> int:
        with without_pg_variables():
            return pq.PGconn.ping(self.url("postgres", SUPERUSER).encode())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self.home.mkdir(parents=True, exist_ok=True)
        with (self.home / "lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _make_folder(self) -> None:
        link = self.home / "server"
        if link.is_symlink() and not link.exists():
            raise UserError(f"{link} points to {link.readlink()}, which is gone. Delete the link to start afresh.")
        if not link.exists() and self.account.is_borrowed and not self.account.can_enter(self.home):
            ROOT_SERVERS.mkdir(parents=True, exist_ok=True)
            ROOT_SERVERS.chmod(0o711)
            link.symlink_to(tempfile.mkdtemp(prefix="server-", dir=ROOT_SERVERS))
            print(f"Only root can enter {self.home}, so the database is kept in {self.folder}.", file=sys.stderr)
        self.folder.mkdir(exist_ok=True)
        self.folder.chmod(0o711 if self.account.is_borrowed else 0o700)

    def _create(self) -> None:
        """Make the data directory under another name and then rename it, so that it is never found half made."""
        if self.data.exists():
            return
        self._make_folder()
        for abandoned in self.folder.glob("new-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        initdb = self.programs() / "initdb"
        new = self.folder / f"new-{os.getpid()}"
        self.account.make_private_folder(new)
        sync = ["--no-sync"] if self.overrides.get("fsync") == "off" else []
        done = self.account.run(initdb, "-D", new, "-U", SUPERUSER, "-A", "trust", "-E", "UTF8", "--locale=C", *sync)
        if done.returncode:
            raise UserError(f"Cannot make a database in {self.folder}: {binaries.complaint(done.stderr)}")
        (new / "pg_hba.conf").write_text(settings.HOST_RULES)
        with (new / "postgresql.conf").open("a") as configuration:
            configuration.write("include 'caiso-settle.conf'\n")
        new.rename(self.data)

    def _start(self) -> None:
        self._create()
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (state := self._ping()) != pq.Ping.OK:
            if time.monotonic() > deadline:
                raise UserError(f"The database server does not answer. See {self.log}.")
            if state == pq.Ping.NO_ATTEMPT:
                raise UserError(f"Cannot try to connect to the database server in {self.socket_folder}.")
            if self.server_pid() is None:
                self._launch()
            elif state == pq.Ping.NO_RESPONSE and self._lost_its_socket():
                self._stop()
            else:
                time.sleep(0.05)
        self.account.check_owns(self.socket_folder)
        with self._connect("postgres", SUPERUSER) as admin:
            # Not a superuser: the embedded server allows what a managed service allows, and no more.
            if not admin.execute("SELECT 1 FROM pg_roles WHERE rolname = %s", [OWNER]).fetchone():
                admin.execute(sql.SQL("CREATE ROLE {} LOGIN CREATEDB CREATEROLE").format(sql.Identifier(OWNER)))
            password = self.tcp.get("password")
            admin.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(sql.Identifier(OWNER), password))

    def _lost_its_socket(self) -> bool:
        """Whether the server is up but its socket was deleted, as cleaners of /tmp do."""
        return pid_file.says_ready(self.data) and not (self.socket_folder / f".s.PGSQL.{self.port}").exists()

    def _launch(self) -> None:
        for folder in (self.log.parent, self.socket_folder):
            self.account.make_private_folder(folder)
        pid_file.clear_if_misleading(self.data, self.socket_folder)
        address = {
            "unix_socket_directories": str(self.socket_folder),
            "listen_addresses": "127.0.0.1" if self.tcp else "",
            "port": str(self.port),
        }
        configuration = self.data / "caiso-settle.conf"
        configuration.write_text(settings.render(settings.bulk_settings() | address | self.overrides))
        self.account.take(configuration)
        if self.log.exists():
            self.log.replace(self.log.with_suffix(".log.old"))
        failure = self._pg_ctl("start", "--log", self.log)
        if failure is None or self.server_pid():  # a command that was killed may have left one starting
            return
        log = self.log.read_text(errors="replace") if self.log.exists() else ""
        if "pre-existing shared memory block" in log:
            time.sleep(0.5)  # a process of the crashed server is still ending
            return
        raise UserError(f"The database server did not start: {binaries.complaint(log or failure)} (see {self.log})")

    def _stop(self) -> bool:
        if self.server_pid() is None:
            return False
        if (failure := self._pg_ctl("stop", "--mode", "fast")) and self.server_pid():
            raise UserError(f"The database server did not stop: {binaries.complaint(failure)}")
        return True

    def _pg_ctl(self, *arguments: str | Path) -> str | None:
        """Return pg_ctl's complaint, or None if it has none."""
        pg_ctl = self.programs() / "pg_ctl"
        done = self.account.run(pg_ctl, "-D", self.data, "--wait", f"--timeout={PATIENCE_SECONDS}", *arguments)
        return done.stderr if done.returncode else None

    def _save_tcp(self, tcp: Mapping[str, Any]) -> None:
        with tempfile.NamedTemporaryFile("w", dir=self.folder, delete=False) as file:
            json.dump(tcp, file)
        Path(file.name).replace(self.folder / "tcp.json")
