"""What each rule says, as a digest that comments, layout and the place of its file do not change."""

import hashlib
import re
from functools import lru_cache
from typing import Any

import psycopg
from sqlglot import TokenType
from sqlglot.dialects.postgres import Postgres

from caiso_settle.schema.code import Code

_NAME = re.compile(r"(?=\b(\w+) \. (\w+))")
_THRESHOLD = re.compile(r"value_of \( '(\w+)'")
# A rule takes what these give as it finds it. Whether that has changed is told by the run's inputs.
_NOT_OF_RULES = ("catalog.", "engine.", "input.", "state.", "used.")


class _Tokenizer(Postgres.Tokenizer):
    COMMANDS = set()  # noqa: RUF012  # it would take the rest of such a statement whole, with its comments


def record_digests(connection: psycopg.Connection[Any]) -> None:
    """Fill in the views of meta.code_rule that have not been read yet, of this code version or an earlier one."""
    unread = "SELECT code_version, array_agg(DISTINCT name) FROM meta.code_rule WHERE digest IS NULL GROUP BY 1"
    for version, names in connection.execute(unread).fetchall():
        code = Code(connection, version)
        connection.cursor().executemany(
            "UPDATE meta.code_rule SET digest = %s, reads = %s WHERE code_version = %s AND name = %s",
            [(*_read(code, name), version, name) for name in names],
        )


def _read(code: Code, view: str) -> tuple[str, list[str]]:
    """Follow a view into the views and functions that it uses. A view that feeds another is a rule of its own."""
    texts: dict[str, str] = {}
    waiting = {view}
    while waiting:
        name = waiting.pop()
        is_followed = name not in code.totals and not name.startswith(_NOT_OF_RULES)
        texts[name] = _words(code.views.get(name, "") + code.functions.get(name, "")) if is_followed else ""
        waiting |= {".".join(parts) for parts in _NAME.findall(texts[name])} - texts.keys()
    whole = "\n".join(text for _, text in sorted(texts.items()))
    reads = {name for name in texts if name.startswith(("used.", "result."))} | set(_THRESHOLD.findall(whole))
    return hashlib.sha256(whole.encode()).hexdigest()[:16], sorted(reads)


@lru_cache(maxsize=1024)
def _words(sql: str) -> str:
    words = []
    for token in _Tokenizer(Postgres()).tokenize(sql):
        match token.token_type:
            case TokenType.HEREDOC_STRING:  # a function's body
                words.append(_words(token.text))
            case TokenType.STRING | TokenType.BYTE_STRING | TokenType.IDENTIFIER:
                words.append(repr(token.text))
            case _:
                words.append(token.text.lower())
    return " ".join(words)
