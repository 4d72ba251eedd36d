import pytest

from caiso_settle.schema import installer
from support.trial import trial, trial_connection  # noqa: F401


@pytest.fixture
def use(monkeypatch):
    """Call it with sources, and from then on commands run as that product."""
    return lambda sources: monkeypatch.setattr(installer, "read_sources", lambda: sources)
