import pytest

from support.loads import Loads
from support.trial import trial, trial_connection  # noqa: F401


@pytest.fixture
def files(cli, db, tmp_path):
    return Loads(cli, db, tmp_path)
