"""The package installed outside the checkout, from a wheel and from a git URL."""

import json
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.demo import demo, fetch, wait_for_live_readings
from tests.support.servers import program

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def from_a_wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("pipedrift-*.whl"))


def from_git(folder):
    git = [program("git"), "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for name in ("shared_core", "firmware", "gateway"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    return f"git+{folder.as_uri()}"


def install(requirement, folder):
    """Return the command in a new environment that borrows only the dependencies."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    python = folder / "bin" / "python"
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, requirement], check=True)
    wheel = next(folder.glob("pipedrift-*.whl"))
    subprocess.run([*PIP, "--python", python, "install", *OFFLINE, wheel], check=True)
    packages = next(folder.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    (folder / "bin" / "nats-server").symlink_to(Path(sysconfig.get_path("scripts"), "nats-server"))
    where = "import pipedrift, pipedrift_node; print(pipedrift.__file__, pipedrift_node.__file__)"
    origins = subprocess.check_output([python, "-c", where], cwd=folder, text=True).split()
    assert [Path(origin).parents[1] for origin in origins] == [packages, packages]
    assert (packages / "pipedrift_boot" / "main.py").exists()
    return [str(folder / "bin" / "pipedrift")]


@pytest.mark.parametrize("source", [from_a_wheel, from_git])
def test_analyze_and_demo_work_when_installed(tmp_path, source):
    (tmp_path / "source").mkdir()
    command = install(source(tmp_path / "source"), tmp_path / "environment")
    shutil.copytree(ROOT / "examples" / "foster", tmp_path / "foster")

    analysis = subprocess.check_output(
        [*command, "analyze", "15-inch.csv", "--segment", "15-inch", "--json"],
        cwd=tmp_path / "foster",
    )
    assert json.loads(analysis)["roughness_mm"]["value"] == pytest.approx(0.023, abs=0.01)

    with demo(command, tmp_path) as url:
        wait_for_live_readings(url, ["corroding-iron"])
        assert "Corroding iron main" in fetch(f"{url}/segments/corroding-iron")
