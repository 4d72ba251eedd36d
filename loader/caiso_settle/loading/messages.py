"""Wording that determinants, holdings and the dated lists share."""

from collections.abc import Iterable, Mapping
from typing import Any

from caiso_settle.common.wording import counted
from caiso_settle.loading.model import Disagreement, NewLoad
from caiso_settle.readers import limits
from caiso_settle.readers.problems import BadRow, InputError, refusal

EXAMPLES = 3


def warning(said: str) -> str:
    return f"WARNING: {said}"


def repeats(count: int) -> list[str]:
    return [f"{counted(count, 'exact repeat')} counted once"] if count else []


def describe_key(key: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in key.items() if value not in ("", None))


def such_as(examples: Iterable[str], count: int) -> str:
    return "; ".join(examples) + (f"; and {count - EXAMPLES:,} more" if count > EXAMPLES else "")


def lacks(load: NewLoad, earlier: int, what: str, examples: str) -> InputError:
    return refusal(
        load.name,
        f"has changed since load {earlier}, and lacks {what} that it had, for days that it still covers: {examples}. "
        "Load it with --replace to drop what it lacks, or with --keep to keep it",
    )


def disagreement(load: NewLoad, differences: list[tuple[int, int, str]]) -> Disagreement:
    """Each difference is the other load, the line here, and what differs."""
    shown = sorted(differences, key=lambda difference: difference[1])[: limits.BAD_ROWS_SHOWN]
    advice = "nothing says which of the two is the later. Load the earlier first, and the later in a second command"
    rows = [BadRow(load.name, line, None, None, cause) for _, line, cause in shown]
    error = Disagreement([*rows, BadRow(load.name, None, None, None, advice)], more=len(shown) < len(differences))
    error.load_ids = tuple(sorted({load_id for load_id, _, _ in differences}))
    return error
