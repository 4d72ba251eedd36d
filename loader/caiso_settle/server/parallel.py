"""Work on several connections at once, since one connection keeps only one of the server's cores busy."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import TypeVar

import psycopg

from caiso_settle.common.errors import UserError
from caiso_settle.server import Connection

MOST_JOBS = 8

Item = TypeVar("Item")
Result = TypeVar("Result")


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_JOBS)


def spread(
    work: Callable[[Connection, Item], Result],
    items: Sequence[Item],
    connection: Connection,
    connect: Callable[[], Connection],
    jobs: int,
) -> Iterator[Result]:
    """Yield each item's result in order. `connection` is one of the `jobs` that are used."""
    with ExitStack() as stack:
        connections = [connection]
        with suppress(UserError, psycopg.OperationalError):  # a login may be allowed only so many
            while len(connections) < jobs:
                connections.append(stack.enter_context(connect()))
        idle: SimpleQueue[Connection] = SimpleQueue()
        for each in connections:
            idle.put(each)

        def on_an_idle_one(item: Item) -> Result:
            mine = idle.get()
            try:
                return work(mine, item)
            finally:
                idle.put(mine)

        pool = stack.enter_context(ThreadPoolExecutor(len(connections)))
        try:
            yield from pool.map(on_an_idle_one, items)
        except BaseException:
            # Ctrl-C reaches only this thread, and the others would carry on to the end of their items.
            pool.shutdown(wait=False, cancel_futures=True)
            for each in connections:
                with suppress(psycopg.Error):
                    each.cancel_safe()
            raise
