import pytest

from pipedrift.storage.journal import Journal


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "data") as journal:
        yield journal
