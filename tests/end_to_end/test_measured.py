"""Measured data with known answers, through `pipedrift analyze`."""

import json
import math
import shlex
from pathlib import Path

import fluids
import pytest

from tests.analysis.papers.test_duz import BORE, PIPES, TABLE_5
from tests.support.command import pipedrift

ROOT = Path(__file__).parents[2]
FOSTER = ROOT / "examples" / "foster"


def analyze(file, folder, keys):
    site = folder / "site.toml"
    site.write_text(f'[tariff]\nprice_per_kwh = 0.25\n[[segment]]\nid = "a"\n{keys}\n')
    result = pipedrift("analyze", file, "--config", site, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_the_readmes_example_prints_what_the_readme_shows():
    example = (ROOT / "README.md").read_text("utf-8").split("```console\n$ ")[1].split("```")[0]
    command, shown = example.split("\n", 1)
    assert pipedrift(*shlex.split(command)[1:], cwd=ROOT).stdout.startswith(shown)


@pytest.mark.parametrize(
    ("name", "at_high_flow"), [("15-inch", 0.023), ("21-inch-1967", 0.005), ("21-inch-1968", 0.013)]
)
def test_fosters_mains_show_no_excess(name, at_high_flow):
    arguments = (f"{name}.csv", "--segment", name, "--json")
    found = json.loads(pipedrift("analyze", *arguments, cwd=FOSTER).stdout)
    assert found["roughness_mm"]["value"] == pytest.approx(at_high_flow, abs=0.01)
    assert found["excess_friction_pct"]["low"] < 0 < found["excess_friction_pct"]["high"]


@pytest.mark.parametrize("pipe", PIPES)
@pytest.mark.parametrize("reynolds", [1e5, 15e4])
def test_duz_table_5(tmp_path, pipe, reynolds):
    measured, new = PIPES[pipe]
    speed = reynolds * 85e-5 / 996 / BORE
    head = fluids.head_from_K(fluids.Clamond(reynolds, measured) * 100 / BORE, speed)
    file = tmp_path / "duz.csv"
    file.write_text(f"flow (m3/s),head_loss (m)\n{speed * math.pi * BORE**2 / 4},{head}\n")
    found = analyze(
        file,
        tmp_path,
        f'length = "100 m"\ndiameter = "26 mm"\nbaseline_roughness = "{new * BORE} m"\n'
        'temperature = "27 degC"\nhours_per_year = 5000\npump_efficiency = 1\nmotor_efficiency = 1',
    )
    printed = TABLE_5[pipe][reynolds]
    assert found["excess_cost_per_year"]["value"] == pytest.approx(printed, rel=0.035)


@pytest.mark.parametrize(
    ("file", "length", "bore", "pressure", "status", "roughness"),
    [
        ("mussel-fouling/dn200-clean", 1.1, 170.4, 50, "measured", 0.004),
        ("mussel-fouling/dn200-fouled", 1.1, 170.4, 1000, "measured", 1.4),
        ("mussel-fouling/dn250-sensor-offset", 1.1, 226.2, 3000, "measured", 24),
        ("mussel-fouling/dn250-clean-below-smooth", 1.1, 226.2, 50, "unknown", None),
        ("stanton-pannell/brass-pipe-16", 0.5296, 12.55, 20, "upper_bound", 0),
        ("laminar-tube/dosing-tube", 2, 3.175, 20, "unknown", None),
    ],
)
def test_laboratory_sets(reference_data, tmp_path, file, length, bore, pressure, status, roughness):
    found = analyze(
        reference_data / f"{file}.csv",
        tmp_path,
        f'length = "{length} m"\ndiameter = "{bore} mm"\nmaterial = "plastic"\n'
        f'temperature = "20 degC"\naccuracy.pressure = "{pressure} Pa"',
    )
    assert found["status"] == status
    expected = None if roughness is None else pytest.approx(roughness, rel=0.03, abs=0.0005)
    assert (found["roughness_mm"] or {}).get("value") == expected


@pytest.mark.parametrize("route", ["woodland-15", "woodland-30", "stoke-12"])
def test_a_live_route_with_no_lasting_rise_is_measured_and_is_not_said_to_grow(
    reference_data, route
):
    folder = reference_data / "bristol"
    result = pipedrift("analyze", f"{route}.csv", "--config", f"{route}.toml", "--json", cwd=folder)
    found = json.loads(result.stdout)
    assert (found["status"], found["alerts"], found["findings"]) == ("measured", [], [])
    assert found["growth_mm_per_year"]["low"] < 0 < found["growth_mm_per_year"]["high"]
