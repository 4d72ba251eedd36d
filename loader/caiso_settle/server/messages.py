"""Database errors as one line for the user."""

import re

import psycopg

_CONNECTION_LOST = ("server closed the connection", "terminating connection", "connection is lost")


def describe(error: psycopg.Error) -> str:
    """Say what went wrong in one line, without the SQL context that only a developer could use."""
    diagnostics = error.diag
    message = diagnostics.message_primary or str(error).strip().partition("\n")[0]
    if isinstance(error, psycopg.errors.DiskFull) or "No space left on device" in message:
        return "The database's disk is full. Free some space and run the command again; nothing stored was lost."
    if any(sign in message for sign in _CONNECTION_LOST):
        return "The connection to the database was lost, and unfinished work was undone. Run the command again."
    if lacks_temp(error):
        return f"This needs the TEMP privilege: {message}. Have the database's owner grant it to this login."
    if message.startswith("permission denied for"):
        return f"This login may not do that: {message}. Use the owner's."
    message = re.sub(r"^connection (failed|is bad): ", "", message).replace("FATAL: ", "")
    parts = [part for part in (message, diagnostics.message_detail, diagnostics.message_hint) if part]
    sentences = [part if part.endswith((".", "?", ":")) else f"{part}." for part in parts[:-1]] + parts[-1:]
    return " ".join(" ".join(sentences).split())


def lacks_temp(error: psycopg.Error) -> bool:
    """Whether all that the login lacked was the right to make temporary tables."""
    return "permission denied to create temporary tables" in str(error)
