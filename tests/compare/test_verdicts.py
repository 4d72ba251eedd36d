"""The model-worked cases in verdicts/: what is a claim, what is a question, and what is taken on trust."""

from pathlib import Path

import pytest

from support.desk import today  # noqa: F401
from support.stories import Story

CASES = sorted(Path(__file__).with_name("verdicts").glob("*.toml"))


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_case(case, cli, db, today, tmp_path, monkeypatch):  # noqa: F811
    folder = tmp_path / "files"
    folder.mkdir()
    monkeypatch.chdir(folder)
    Story(case, cli, db, today).tell()
