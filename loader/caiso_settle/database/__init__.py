"""Reaching PostgreSQL, the user's own or the embedded one, and keeping its schema up to date."""

from caiso_settle.database.connection import DEFAULT_DATABASE, Connection, connect

__all__ = ["DEFAULT_DATABASE", "Connection", "connect"]
