"""A throw-away server with the product's own settings, and timing whole commands against it."""

import compileall
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import psutil

import caiso_settle
from caiso_settle.schema import connect
from caiso_settle.server.cluster import Cluster


@dataclass(frozen=True)
class Timed:
    seconds: float
    megabytes: float  # the process's peak resident memory
    stdout: str
    processor_seconds: float


def run(*command: str | Path, status: int = 0) -> Timed:
    """Time a whole process, start-up included. It must end with this exit status."""
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=stdout, stderr=stderr)
        _, ended, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(ended)
        stdout.seek(0)
        stderr.seek(0)
        if process.returncode != status:
            raise SystemExit(f"{command} ended with {process.returncode}, not {status}:\n{stderr.read()}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Timed(seconds, megabytes, stdout.read(), usage.ru_utime + usage.ru_stime)


def peak_megabytes(pid: int) -> float | None:
    """A running process's peak resident memory, with the shared buffers that it has touched. Only Linux tells."""
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024 / 1e6
    return None


class Bench:
    def __init__(self, folder: Path, repeat: int, size: float, counts_processor: bool) -> None:
        folder.chmod(0o755)  # under root the server runs as another user
        self.folder = folder
        self.repeat = repeat
        self.size = size
        self._counts_processor = counts_processor
        self.profiles: list[str] = []
        self._cluster = Cluster(folder / "home")
        self._database = "bench"

    def __enter__(self) -> Self:
        compileall.compile_dir(Path(caiso_settle.__file__).parent, quiet=1)  # as an install would have
        self.empty()
        self.server = "PostgreSQL " + self.query("SHOW server_version")[0][0].split()[0]
        return self

    def __exit__(self, *_: object) -> None:
        self._cluster.destroy()

    @property
    def dsn(self) -> str:
        return self._cluster.url(self._database)

    def use(self, database: str) -> None:
        self._database = database

    def empty(self, scope: str = "participant") -> None:
        """Start again from a database that has the schema and nothing else."""
        self._cluster.drop_database(self._database)
        self._cluster.connect(self._database).close()
        self.query("UPDATE state.setting SET scope = %s RETURNING scope", scope)

    def query(self, text: str, *values: object) -> list[tuple[Any, ...]]:
        with connect(self.dsn) as connection:
            return connection.execute(text.encode(), values or None).fetchall()

    def command(self, *arguments: str | Path, status: int = 0) -> Timed:
        return self.python("-m", "caiso_settle", "--dsn", self.dsn, *arguments, status=status)

    def watched_command(self, *arguments: str | Path) -> tuple[Timed, float]:
        """Also give the peak megabytes of the command's largest backend, or NaN if that cannot be read.

        A backend's peak is lost when it ends, so it is read every 50 ms until then. Parallel workers are not counted.
        """
        server = psutil.Process(self._cluster.server_pid())
        earlier = set(server.children())
        peaks = []
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self.command, *arguments)
            while wait([running], timeout=0.05).not_done:
                for process in set(server.children()) - earlier:
                    with suppress(psutil.Error):
                        is_backend = f" {self._database} [local]" in " ".join(process.cmdline())
                        if is_backend and (peak := peak_megabytes(process.pid)):
                            peaks.append(peak)
        return running.result(), max(peaks, default=math.nan)

    def python(self, *arguments: str | Path, status: int = 0) -> Timed:
        if not self._counts_processor:
            return run(sys.executable, *arguments, status=status)
        before = self._server_seconds()
        timed = run(sys.executable, *arguments, status=status)
        return replace(timed, seconds=timed.processor_seconds + self._server_seconds() - before)

    def _server_seconds(self) -> float:
        """The processor time of the server's ended sessions and workers, after a moment for them to end."""
        time.sleep(0.3)
        times = psutil.Process(self._cluster.server_pid()).cpu_times()
        return float(times.children_user + times.children_system)

    def stored_bytes(self) -> int:
        return int(self.query("SELECT pg_database_size(current_database())")[0][0])

    def bare_copy(self, file: Path) -> float:
        """Seconds to COPY a CSV into an ordinary table of text, with no index and no checks, and commit."""
        with connect(self.dsn) as connection, file.open("rb") as source:
            columns = ", ".join(f"c{n} text" for n, _ in enumerate(source.readline().split(b",")))
            connection.execute(f"CREATE TABLE public.bare ({columns})".encode())
            began = time.perf_counter()
            with connection.cursor().copy("COPY public.bare FROM STDIN (FORMAT csv)") as copy:
                while chunk := source.read(1 << 20):
                    copy.write(chunk)
            seconds = time.perf_counter() - began
            connection.execute("DROP TABLE public.bare")
        return seconds

    def medians(self, measure: Callable[[], tuple[float, ...]]) -> list[float]:
        """Repeat a measurement of several things, so that each pass takes them side by side."""
        return [statistics.median(column) for column in zip(*(measure() for _ in range(self.repeat)), strict=True)]

    def profile(self, title: str) -> None:
        """Keep the slowest steps of all the runs, to print under the table."""
        steps = self.query("""
            SELECT step, sum(row_count), extract(EPOCH FROM sum(elapsed)) FROM result.run_step
            GROUP BY step ORDER BY sum(elapsed) DESC
        """)
        self.profiles.append(f"{title}: {sum(step[2] for step in steps):.2f} s in {len(steps)} steps")
        self.profiles += [f"  {seconds:6.2f} s {rows:>10,} rows  {step}" for step, rows, seconds in steps[:8]]


def compare(work: str, seconds: float, against: str, base: float, most: float | None = None) -> None:
    ratio = seconds / base
    target = "" if most is None else f"at most {most}x: {'met' if ratio <= most else 'missed'}"
    print(f"| {work} | {seconds:.3g} s | {against}, {base:.3g} s | {ratio:.2f}x | {target} |", flush=True)


def state(work: str, measured: str, target: str = "", *, met: bool = True) -> None:
    print(f"| {work} | {measured} | | | {target and f'{target}: ' + ('met' if met else 'missed')} |", flush=True)
