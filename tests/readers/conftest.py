import pytest

from caiso_settle.database import connect
from caiso_settle.loading.catalogue import read_catalogue
from support.reading import Reader


@pytest.fixture(scope="session")
def catalogue(new_database):
    with new_database() as dsn, connect(dsn, install=False) as connection:
        return read_catalogue(connection)


@pytest.fixture(scope="session")
def read(catalogue, tmp_path_factory):
    return Reader(catalogue, tmp_path_factory.mktemp("readers"))
