import pytest

from pipedrift.errors import UserError
from pipedrift.secrets import read_secret, write_private


def test_the_environment_comes_before_the_file(tmp_path, monkeypatch):
    file = tmp_path / "token"
    write_private(file, "\ufefffrom the file\r\n")
    assert read_secret("PIPEDRIFT_TEST_SECRET") is None
    assert read_secret("PIPEDRIFT_TEST_SECRET", file) == "from the file"
    monkeypatch.setenv("PIPEDRIFT_TEST_SECRET", "from the environment")
    assert read_secret("PIPEDRIFT_TEST_SECRET", file) == "from the environment"


def test_a_written_secret_is_for_its_owner_alone(tmp_path):
    file = tmp_path / "secrets" / "token"
    write_private(file, "old")
    file.chmod(0o666)
    write_private(file, "new")
    assert list(file.parent.iterdir()) == [file]
    assert (file.parent.stat().st_mode & 0o777, file.stat().st_mode & 0o777) == (0o700, 0o600)


@pytest.mark.parametrize(
    ("content", "mode", "fix"),
    [
        (b"hunter2", 0o640, "chmod 600"),
        (b"\n", 0o600, "is empty"),
        ("hunter2".encode("utf-16"), 0o600, "UTF-8"),
        (None, None, "No such file"),
    ],
)
def test_an_unusable_file_is_refused_without_showing_it(tmp_path, content, mode, fix):
    file = tmp_path / "token"
    if content:
        file.write_bytes(content)
        file.chmod(mode)
    with pytest.raises(UserError, match=fix) as refusal:
        read_secret("PIPEDRIFT_TEST_SECRET", file)
    assert "hunter2" not in str(refusal.value)
