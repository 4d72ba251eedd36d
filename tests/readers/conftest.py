import pytest

from caiso_settle.loading.catalogue import read_catalogue
from caiso_settle.server.connection import open_connection
from support.reading import Reader


@pytest.fixture(scope="session")
def catalogue(new_database):
    with new_database() as dsn, open_connection(dsn) as connection:
        return read_catalogue(connection)


@pytest.fixture(scope="session")
def read(catalogue, tmp_path_factory):
    return Reader(catalogue, tmp_path_factory.mktemp("readers"))
