"""libpq's PG* variables describe some other server of the user's, so the embedded one is reached without them."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_changing = threading.RLock()


@contextmanager
def without_pg_variables() -> Iterator[None]:
    """They are taken out of the environment because no connection parameter can cancel PGSERVICE."""
    with _changing:
        hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PG")}
        try:
            yield
        finally:
            os.environ.update(hidden)
