"""Shadow settlement of California ISO congestion charges, computed in PostgreSQL. In a notebook, start with connect."""

from typing import TYPE_CHECKING

from caiso_settle.common.errors import UserError

if TYPE_CHECKING:
    from caiso_settle.api import Database, SettlementWarning, connect

__all__ = ["Database", "SettlementWarning", "UserError", "connect"]


def __getattr__(name: str) -> object:
    """The API is imported when it is first used, so that the commands never wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from caiso_settle import api

    return getattr(api, name)
