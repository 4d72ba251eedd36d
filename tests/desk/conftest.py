import pytest

from support.desk import today
from support.loads import Loads

__all__ = ["today"]


@pytest.fixture
def loads(cli, db, tmp_path):
    return Loads(cli, db, tmp_path)
