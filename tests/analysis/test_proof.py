"""A quick seeded sample of tests/benchmarks/analysis.py."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import truth, truth_epanet
from tests.support import truth_trials as trials
from tests.support.truth import assessed, holds, simulate, with_random_sensors


def test_a_damaged_year_of_corrosion_beats_the_formula():
    main = replace(trials.CORRODING, days=200)
    readings = trials.damaged(simulate(main), seed=1)
    found = assessed(main, readings, alerts={"growth_per_year": "100 %"})
    assert np.all(np.abs(trials.errors(main, *trials.figures(found))) < [0.05, 0.03, 0.05])
    assert trials.errors(main, *trials.by_the_reading(main, readings))[1] > 0.2
    assert [(alert.kind, bool(alert.cleared)) for alert in found.alerts] == [("sensor", True)]
    assert found.events == []


def test_a_pigged_rising_main():
    main = with_random_sensors(replace(trials.rising_main(60.4), days=150), 2)
    found = assessed(main, seed=2)
    assert np.all(np.abs(trials.errors(main, *trials.figures(found)[:2])) < [0.05, 0.04])


def test_a_main_cut_from_epanet(tmp_path):
    main, readings = truth_epanet.run(tmp_path, 60, seed=3)
    found = assessed(main, readings)
    assert holds(found.roughness_mm, 1e3 * main.roughness(60))
    assert holds(found.excess_cost_per_year, main.excess_cost(60))
    assert holds(found.growth_mm_per_year, 0.9)


def test_one_cost_alert_comes_soon_after_the_crossing():
    delay, alerts = trials.cost_alert_delay(4, days=150)
    assert (abs(delay) < 21, alerts) == (True, 1)


@pytest.mark.parametrize("logged", [False, True])
def test_a_cleaning_is_dated_and_clears_the_alert(logged):
    dated, cleared = trials.cleaning_delays(5, logged, days=100)
    assert abs(dated) < 2
    assert 0 < cleared < 7


@pytest.mark.parametrize("name", ["demand swing", "pump on or off", "one steady flow"])
def test_a_step_is_alerted_within_three_days(name):
    assert 0 < trials.step_alert_delay(replace(trials.UNCHANGED[name], days=30), 6) < 3


@pytest.mark.parametrize("name", trials.UNCHANGED)
def test_an_unchanged_main_raises_no_pipe_alert(name):
    main = replace(trials.UNCHANGED[name], days=120, interval=900)
    assert trials.unchanged_year(main, seed=7)[0] == []


def test_intervals_hold_the_truth_and_are_not_padded():
    misses = []
    for seed in range(24):
        found, real = trials.surveyed_badly(seed)
        band, roughness = found.roughness_mm, 1e3 * real.roughness(real.days)
        reach = band.high - band.value if roughness > band.value else band.value - band.low
        misses.append(abs(roughness - band.value) / reach)
    assert np.sum(np.array(misses) > 1) <= 3
    assert 0.2 < np.median(misses) < 0.55  # a third, for an honest 95 % interval


def test_the_simulators_table_follows_fluids():
    from_table = truth.friction_factor(np.array([7.7e3, 3.1e5]), np.array([3e-6, 4e-3]))
    exact = [truth.Clamond(7.7e3, 3e-6), truth.Clamond(3.1e5, 4e-3)]
    assert from_table == pytest.approx(exact, rel=1e-5)
