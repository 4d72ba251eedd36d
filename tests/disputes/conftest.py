import pytest

from support.desk import Desk


@pytest.fixture
def today(monkeypatch):
    def set_today(day):
        monkeypatch.setenv("PGOPTIONS", f"-c caiso_settle.today={day}")

    set_today("2024-03-20")
    return set_today


@pytest.fixture
def desk(cli, tmp_path, today):
    return Desk(cli, tmp_path)
