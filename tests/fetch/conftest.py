import pytest

from support.loads import Loads
from support.morning import Desk
from support.oasis_server import standing_in


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A stand-in for OASIS, which fails the test if any request breaks one of CAISO's limits."""
    monkeypatch.chdir(tmp_path)
    with standing_in(monkeypatch) as server:
        yield server
    assert server.violations == []


@pytest.fixture
def loads(cli, db, tmp_path):
    return Loads(cli, db, tmp_path)


@pytest.fixture
def today(monkeypatch):
    """Call it with the day that commands are to take for today."""
    return lambda day: monkeypatch.setenv("PGOPTIONS", f"-c caiso_settle.today={day}")


@pytest.fixture
def desk(server, cli, loads, today):
    server.market.fixed |= {"NORTH": -1, "SOUTH": 3}
    return Desk(cli, loads, today)


@pytest.fixture
def one_day(desk):
    desk.hold()
    desk.price()
    assert desk.morning("2025-03-05") == []
