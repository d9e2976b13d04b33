import pytest

from tests.support.alerting import Desk


@pytest.fixture
def make_desk(tmp_path):
    desks = []

    def make(**options):
        desks.append(Desk(tmp_path, **options))
        return desks[-1]

    yield make
    for desk in desks:
        desk.database.close()


@pytest.fixture
def desk(make_desk):
    return make_desk()
