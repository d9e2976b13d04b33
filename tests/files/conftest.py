import pytest

from tests.support.exports import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
