"""libpq's PG* variables describe some other server of the user's, so the embedded one is reached without them."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_changing = threading.RLock()
_OUR_OPTION = re.compile(r"(?:-c\s*|--)caiso_settle\.\w+=\S*")


@contextmanager
def without_pg_variables() -> Iterator[None]:
    """They are taken out of the environment because no connection parameter can cancel PGSERVICE.

    Our own settings in PGOPTIONS, such as caiso_settle.today, can be meant for no other server, so they stay.
    """
    with _changing:
        hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PG")}
        try:
            if ours := _OUR_OPTION.findall(hidden.get("PGOPTIONS", "")):
                os.environ["PGOPTIONS"] = " ".join(ours)
            yield
        finally:
            os.environ.update(hidden)
