import math
import re

import fluids
import pytest

from tests.support.command import pipedrift
from tests.support.epanet import head_loss

DENSITY, VISCOSITY = 999.1, 1.1376e-3  # at 15 °C


def measured_head(flow, roughness, bore=0.294):
    """The true bore is 2 % under the model's, as it often is."""
    speed = flow / (math.pi * bore**2 / 4)
    factor = fluids.Clamond(speed * bore * DENSITY / VISCOSITY, roughness / bore)
    return fluids.head_from_K(factor * 2000 / bore + 2.5, speed)


def prepare(folder, model, roughness, time=False):
    table = pipedrift("epanet", "segment", model, "P1", "P2").stdout
    table = table.replace('"300 mm"', '"294 mm"') + 'accuracy = { pressure = "0.5 kPa" }\n'
    (folder / "site.toml").write_text(table)
    head = measured_head(0.07, roughness)
    rows = [f"2026-03-01T{hour:02}:00:00Z," * time + f"70,{head}\n" for hour in range(3)]
    (folder / "test.csv").write_text("time," * time + "flow (L/s),head_loss (m)\n" + "".join(rows))
    return head


@pytest.mark.parametrize(
    ("formula", "units"), [("H-W", "GPM"), ("D-W", "LPS"), ("D-W", "GPM"), ("C-M", "CMH")]
)
def test_the_copy_reproduces_the_measured_loss_in_epanet(tmp_path, model_file, formula, units):
    model = model_file(formula, units)
    head = prepare(tmp_path, model, roughness=1.4e-3)
    before = model.read_bytes()

    result = pipedrift("epanet", "update", model, "test.csv", "--output", "new.inp", cwd=tmp_path)

    assert result.returncode == 0, result.stderr
    assert head_loss(model, "A", "C") < 0.85 * head
    assert head_loss(tmp_path / "new.inp", "A", "C") == pytest.approx(head, rel=1e-3)
    assert model.read_bytes() == before
    old, new = (re.split(rb"(\s+)", text) for text in (before, (tmp_path / "new.inp").read_bytes()))
    changed = [old[index - 10] for index, (a, b) in enumerate(zip(old, new, strict=True)) if a != b]
    assert changed == [b"P1", b"P2"]  # the sixth word of each, and no other byte


def test_the_gateways_readings_serve_without_files(tmp_path, model_file):
    model = model_file()
    head = prepare(tmp_path, model, roughness=1.4e-3, time=True)
    assert pipedrift("import", "test.csv", cwd=tmp_path).returncode == 0
    result = pipedrift("epanet", "update", model, "--output", "new.inp", cwd=tmp_path)
    assert "Hazen-Williams C of P1, P2 goes from 130" in result.stdout
    assert head_loss(tmp_path / "new.inp", "A", "C") == pytest.approx(head, rel=1e-3)


def test_an_unknown_roughness_is_never_written(tmp_path, model_file):
    model = model_file()
    prepare(tmp_path, model, roughness=0)
    (tmp_path / "test.csv").write_text("flow (L/s),head_loss (m)\n70,1.0\n")
    result = pipedrift("epanet", "update", model, "test.csv", "--output", "new.inp", cwd=tmp_path)
    assert result.returncode == 1
    assert "smooth" in result.stderr
    assert not (tmp_path / "new.inp").exists()


def test_the_model_itself_is_never_overwritten(tmp_path, model_file):
    model = model_file()
    prepare(tmp_path, model, roughness=1e-3)
    before = model.read_bytes()
    result = pipedrift("epanet", "update", model, "test.csv", "--output", model.name, cwd=tmp_path)
    assert "is the model itself" in result.stderr
    assert model.read_bytes() == before
