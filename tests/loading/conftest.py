import pytest

from support.loads import Loads


@pytest.fixture
def loads(cli, db, tmp_path):
    return Loads(cli, db, tmp_path / "data")
