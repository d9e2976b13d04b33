from tests.support.command import pipedrift


def test_help_shows_no_value_beside_a_flag():
    lines = pipedrift("analyze", "-h").stdout.splitlines()
    (line,) = (line for line in lines if line.lstrip().startswith("--json"))
    assert line.split()[:2] == ["--json", "Print"]


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "folder").write_text("")
    result = pipedrift("init", "--host", "127.0.0.1", "--config", "folder/site.toml", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (1, "error: folder: File exists\n")


def test_help_describes_each_command_in_full():
    assert "then a verdict on each sensor and link." in " ".join(
        pipedrift("node", "--help").stdout.split()
    )
