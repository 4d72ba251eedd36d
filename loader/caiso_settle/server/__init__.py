"""Reaching PostgreSQL, the user's own or the embedded one: connecting, backups and logins."""

from caiso_settle.server.connection import DEFAULT_DATABASE, Connection

__all__ = ["DEFAULT_DATABASE", "Connection"]
