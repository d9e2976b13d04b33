"""Other people's measurements, whose answers are known."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from fluids.friction import Clamond

from pipedrift.analysis.assess import assess
from pipedrift.readings import Readings
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff
from tests.support import kotowski
from tests.support.truth import START, TARIFF, UTC, holds

FOSTER = Path(__file__).parents[2] / "examples" / "foster"
IMPERIAL_GPM = 4.54609e-3 / 60
stated_or_default = pytest.mark.parametrize("stated", [True, False], ids=["stated", "default"])


def field_test(readings, tariff=TARIFF, **keys):
    segment = Segment.model_validate({"id": "a", "baseline_roughness": "0.0015 mm"} | keys)
    return assess(readings, segment, tariff, UTC)


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def mussels(folder, name, bore, pressure):
    flow, drop = columns(folder / "mussel-fouling" / f"{name}.csv")
    return field_test(
        Readings(flow=flow / 3600, pressure_drop=drop * 1e3),
        length="1.1 m",
        diameter=bore,
        temperature="20 degC",
        accuracy={"pressure": pressure} if pressure else {},
    )


@stated_or_default
def test_clean_and_fouled_pipe(reference_data, stated):
    clean = mussels(reference_data, "dn200-clean", "170.4 mm", stated and "50 Pa")
    fouled = mussels(reference_data, "dn200-fouled", "170.4 mm", stated and "1 kPa")
    assert clean.roughness_mm.value == pytest.approx(0.004, abs=0.0005)
    assert fouled.roughness_mm.value == pytest.approx(1.4, abs=0.05)
    assert fouled.status == "measured"


@stated_or_default
def test_an_offset_is_not_taken_for_roughness(reference_data, stated):
    found = mussels(reference_data, "dn250-sensor-offset", "226.2 mm", stated and "3 kPa")
    assert found.offset_kpa.value == pytest.approx(1.97, abs=0.02)
    assert found.roughness_mm.value == pytest.approx(24, abs=0.5)
    assert any("beyond the Moody chart" in note for note in found.notes)


@stated_or_default
def test_less_loss_than_smooth_is_unknown(reference_data, stated):
    found = mussels(reference_data, "dn250-clean-below-smooth", "226.2 mm", stated and "50 Pa")
    assert (found.status, found.roughness_mm, found.excess_cost_per_year) == ("unknown", None, None)
    assert "less loss than a smooth pipe" in found.reason


@stated_or_default
def test_stanton_and_pannells_brass_is_smooth(reference_data, stated):
    flow, drop, temperature = columns(reference_data / "stanton-pannell" / "brass-pipe-16.csv")
    found = field_test(
        Readings(flow=flow / 1e3, pressure_drop=drop, temperature=temperature),
        length="0.5296 m",
        diameter="12.55 mm",
        accuracy={"pressure": "20 Pa", "diameter": "0.5 %", "flow": "1 %"} if stated else {},
    )
    assert (found.status, found.roughness_mm.low) == ("upper_bound", 0)
    assert found.roughness_mm.high < 0.002
    assert found.readings.set_aside == {"transitional": 11}


def test_a_laminar_tube_is_unknown(reference_data):
    head, flow = columns(reference_data / "laminar-tube" / "dosing-tube.csv")
    found = field_test(
        Readings(flow=flow / 6e7, head_loss=head),
        length="2 m",
        diameter="0.125 in",
        temperature="22 degC",
    )
    assert (found.status, found.readings.set_aside) == ("unknown", {"laminar": 20})
    assert "laminar" in found.reason


def foster(name, rows, stated, gallon=IMPERIAL_GPM):
    tables = tomllib.loads((FOSTER / "site.toml").read_text())["segment"]
    table = next(table for table in tables if table["id"] == name)
    flow, head = columns(FOSTER / f"{name}.csv")[:, rows]
    segment = Segment.model_validate(table if stated else table | {"accuracy": {}})
    return assess(Readings(flow=flow * gallon, head_loss=head * 0.3048), segment, TARIFF, UTC)


@stated_or_default
@pytest.mark.parametrize(
    ("name", "row", "roughness", "vallentine"),
    [
        ("15-inch", 0, 0.097, 1.12),
        ("15-inch", 1, 0.023, 1.03),
        ("21-inch-1967", 0, 0.037, 1.06),
        ("21-inch-1967", 1, 0.005, 0.99),
        ("21-inch-1968", 0, 0.0, 0.93),
        ("21-inch-1968", 1, 0.013, 1.01),
    ],
)
def test_fosters_points_alone(name, row, roughness, vallentine, stated):
    found = foster(name, [row], stated)
    assert found.roughness_mm.value == pytest.approx(roughness, abs=0.0006)
    assert found.equivalents.vallentine_ratio.value == pytest.approx(vallentine, abs=0.006)
    assert found.equivalents.within_installed_allowance


@stated_or_default
@pytest.mark.parametrize(
    ("name", "at_high_flow"), [("15-inch", 0.023), ("21-inch-1967", 0.005), ("21-inch-1968", 0.013)]
)
def test_fosters_pairs_follow_the_high_flow(name, at_high_flow, stated):
    found = foster(name, [0, 1], stated)
    assert found.roughness_mm.value == pytest.approx(at_high_flow, abs=0.01)
    assert holds(found.roughness_mm, 0.015)
    assert holds(found.excess_friction_pct, 0)


def test_the_wrong_gallon_gives_the_known_false_excess():
    found = foster("15-inch", [1], stated=True, gallon=3.785412e-3 / 60)
    assert found.roughness_mm.value == pytest.approx(0.43, abs=0.005)
    assert not found.equivalents.within_installed_allowance


@pytest.mark.parametrize(
    ("reynolds", "cost"), [(25e3, 1.57), (50e3, 17.52), (100e3, 180.18), (150e3, 723.64)]
)
def test_duz_table_5_for_aluminium(reynolds, cost):
    speed = reynolds * 85e-5 / 996 / 0.026
    drop = Clamond(reynolds, 0.0278 / 26) * 100 / 0.026 * 996 * speed**2 / 2
    found = field_test(
        Readings(flow=np.array([speed * np.pi * 0.026**2 / 4]), pressure_drop=np.array([drop])),
        Tariff(price_per_kwh=0.25),
        length="100 m",
        diameter="26 mm",
        temperature="27 degC",
        pump_efficiency=1,
        motor_efficiency=1,
        hours_per_year=5000,
    )
    assert found.excess_cost_per_year.value == pytest.approx(cost, rel=0.03)


@stated_or_default
@pytest.mark.parametrize("before_midnight", [None, 50, 32, 30, 16, 3, 1])
def test_kotowskis_interval_holds_his_mean(before_midnight, stated):
    flow, head, temperature = np.array([point[:3] for point in kotowski.POINTS]).T
    readings = Readings(flow=flow, head_loss=head, temperature=temperature)
    if before_midnight:
        readings = Readings(
            time=START + 60 * (np.arange(33.0) - before_midnight),
            flow=flow,
            upstream=2e5 + head * 9795,
            downstream=np.full(33, 2e5),
            temperature=temperature,
        )
    table = tomllib.loads((kotowski.FOLDER / "site.toml").read_text())["segment"][0]
    found = field_test(readings, **(table if stated else table | {"accuracy": {}}))
    assert holds(found.roughness_mm, 0.0057)
    assert found.roughness_mm.value == pytest.approx(0.005, abs=0.0012)
    assert found.roughness_mm.high < (0.008 if stated else 0.02)
    assert (found.readings.used, found.alerts) == (33, [])
