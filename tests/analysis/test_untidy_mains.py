"""Pumps that run irregularly, valves that bleed, dead meters and historians' habits."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import truth
from tests.support.truth import DAY, START, Main, after, assessed, holds, simulate

ROUGH = Main(roughness=truth.steady(1e-3), days=14, drifts=(0, 0), spans=(0, 0))
PUMPED = replace(ROUGH, flow=truth.on_and_off())


def irregular_pump(minutes, variation=0.03):
    """Runs and rests of random length, each run at a slightly different rate."""
    random = np.random.default_rng(1)
    switches = np.cumsum(random.gamma(3, minutes / 3 / 1440, 20_000))
    rates = 0.08 * np.exp(variation * random.normal(size=20_001)) * (np.arange(20_001) % 2)
    return lambda day: rates[np.searchsorted(switches, day)]


def means(main, minutes):
    fine = simulate(replace(main, interval=minutes * 6))
    columns = ("time", "flow", "upstream", "downstream", "temperature")
    return replace(fine, **{name: getattr(fine, name).reshape(-1, 10).mean(1) for name in columns})


def kinds(assessment):
    return [alert.kind for alert in assessment.alerts]


@pytest.mark.parametrize(("run", "reading"), [(15, 5), (60, 15)])
def test_runs_of_a_few_readings(run, reading):
    main = replace(ROUGH, flow=irregular_pump(run), interval=30)
    found = assessed(main, means(main, reading))
    assert found.excess_cost_per_year.value == pytest.approx(main.excess_cost(14), rel=0.03)
    daily = [row.roughness_mm.value for row in found.history if row.roughness_mm]
    assert len(daily) >= 12
    assert daily == pytest.approx([1] * len(daily), rel=0.03)


def test_a_valve_that_bleeds_at_rest_does_not_zero_the_taps():
    main = replace(PUMPED, roughness=truth.steady(0.26e-3))
    readings = simulate(main)
    rested = ((readings.time - START) / DAY * 5.3 % 1 - 0.45).clip(0)
    bled = replace(readings, upstream=readings.upstream - 30e3 * rested)
    found = assessed(main, bled, alerts={"excess_cost_per_year": 200})
    assert holds(found.roughness_mm, 0.26)
    assert found.alerts == []


@pytest.mark.parametrize("flow", [truth.demand(), truth.on_and_off(share=0.3)])
def test_a_meter_that_dies_at_zero_is_a_fault_and_not_idle_time(flow):
    main = replace(ROUGH, flow=flow)
    readings = simulate(main)
    found = assessed(
        main, replace(readings, flow=readings.flow * (readings.time < START + 8 * DAY))
    )
    assert kinds(found) == ["sensor"]
    assert "meter" in found.alerts[0].cause
    assert found.excess_cost_per_year.value == pytest.approx(main.excess_cost(8), rel=0.03)


def test_air_on_a_rising_main_is_one_alert_that_stays_open():
    main = replace(ROUGH, flow=irregular_pump(180, 0.04), air=after(10.4, 25e3), days=50)
    found = assessed(main)
    assert [(alert.kind, alert.cleared) for alert in found.alerts] == [("step", None)]
    assert "air" in [finding.cause for finding in found.findings]
    assert [row.roughness_mm.value for row in found.history[-20:]] == pytest.approx(
        [1] * 20, rel=0.3
    )


def test_a_historians_deadband_is_not_a_frozen_sensor():
    def held(values, band):
        values = values.copy()
        for row in range(1, len(values)):
            if abs(values[row] - values[row - 1]) < band:
                values[row] = values[row - 1]
        return values

    readings = simulate(PUMPED)
    just_started = (readings.time - START) / DAY * 5.3 % 1 < 0.08
    surges = np.random.default_rng(0).normal(0, 8e3, len(readings)) * just_started
    logged = {tap: held(getattr(readings, tap) + surges, 2e3) for tap in ("upstream", "downstream")}
    found = assessed(PUMPED, replace(readings, **logged))
    assert "frozen" not in found.readings.set_aside
    assert found.alerts == []


def test_one_absurd_duration_does_not_move_the_cost():
    readings = simulate(PUMPED)
    duration = np.full(len(readings), 300.0)
    duration[np.flatnonzero(readings.flow)[[0, 900]]] = 2.0**53
    found = assessed(PUMPED, replace(readings, duration=duration))
    assert found.excess_cost_per_year.value == pytest.approx(PUMPED.excess_cost(14), rel=0.03)


def test_a_valve_that_was_opened_again_raises_no_cost_alert():
    main = Main(throttle=lambda day: 0.3 * ((day > 20.4) & (day < 23.2)), days=30, interval=900)
    assert kinds(assessed(main, alerts={"excess_cost_per_year": 300})) == ["step"]
