"""Notes and progress, on stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from caiso_settle.common.layout import escaped, wrap

QUIET_SECONDS = 30


def note(message: str) -> None:
    sys.stdout.flush()  # keeps the two streams in order when they go to one file
    # Looked up on each call: while a bar is shown, rich stands in for sys.stderr and prints above the bar.
    print(escaped(message, but="\n\t"), file=sys.stderr, flush=True)


def say(sentence: str) -> None:
    """A note. Only a terminal gets it wrapped, so that a log has each on one line."""
    note("\n".join(wrap(sentence)) if sys.stderr.isatty() else sentence)


@contextmanager
def progress(description: str, total: int | None = None, *, in_logs: bool = False) -> Iterator[Callable[[int], None]]:
    """Show a bar, or with no total a pulse, and yield `advance(amount)`.

    Only a terminal shows that. Elsewhere, `in_logs` prints a line whenever the work has been quiet for a while.
    """
    if not sys.stderr.isatty():
        yield _counter(description, total) if in_logs and total else lambda _amount: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda amount: bar.advance(task, amount)


def _counter(description: str, total: int) -> Callable[[int], None]:
    done, last_said = 0, time.monotonic()

    def advance(amount: int) -> None:
        nonlocal done, last_said
        done += amount
        if time.monotonic() - last_said >= QUIET_SECONDS:
            note(f"{description}: {done:,} of {total:,}.")
            last_said = time.monotonic()

    return advance
