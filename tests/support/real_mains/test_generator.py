"""The generator's own truth, checked against `fluids` and `iapws` without the product."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from fluids.friction import Colebrook
from iapws import IAPWS97

from tests.support.real_mains import CONDITIONS, historian, make_plan, make_record, water
from tests.support.real_mains.chance import DAY_S, HOUR_S
from tests.support.real_mains.instruments import TAPS, Instruments
from tests.support.real_mains.main import Main


def exact_gradient(flow, diameter, roughness, celsius):
    state, velocity = IAPWS97(T=273.15 + celsius, P=0.4), flow / water.area(diameter)
    factor = Colebrook(velocity * diameter / state.nu, roughness / diameter, tol=1e-10)
    return factor * state.rho * velocity**2 / (2 * diameter)


def column(record, heading):
    return next(f.set_index("time")[heading] for f in record.frames if heading in f)


@pytest.mark.parametrize(
    "case", [(0.07, 0.3, 1e-3, 7.3), (0.004, 0.1, 1.5e-6, 19.1), (0.4, 0.6, 4.6e-5, 12.2)]
)
def test_the_table_gives_colebrook(case):
    assert water.gradient(*case) == pytest.approx(exact_gradient(*case), rel=5e-4)


@pytest.mark.parametrize("duty", ["town", "flat", "pumps"])
def test_the_true_cost_is_the_energy_of_the_last_four_weeks(duty):
    record = make_record(5, duty=duty, wall="growing", conditions=[], days=60)
    main, truth = Main(record), record.truth
    times = np.arange(32 * DAY_S, 60 * DAY_S, 20.0)
    state, pipe = main.state(times), main.pipe

    def bill(roughness):
        loss = pipe.length * water.gradient(
            state["flow"], pipe.diameter, roughness, state["temperature"]
        )
        kilowatts = np.mean(loss * state["flow"]) / 1e3 / (0.75 * 0.94)
        return kilowatts * 8760 * record.site["price_per_kwh"]

    whole = bill(truth.roughness_mm / 1e3)
    assert truth.friction_cost_per_year == pytest.approx(whole, rel=2e-3)
    assert truth.excess_cost_per_year == pytest.approx(whole - bill(pipe.baseline), rel=3e-3)
    day = int(truth.crossing_day)
    assert truth.daily_excess_cost[day - 2] <= truth.threshold_per_year
    assert truth.daily_excess_cost[day - 1] > truth.threshold_per_year


def test_a_step_is_twelve_per_cent_of_the_friction():
    pipe = Main(make_plan(2, wall="step", days=30)).pipe
    before, after = (
        exact_gradient(pipe.working_flow, pipe.diameter, roughness, 12)
        for roughness in (pipe.first_roughness, pipe.last_roughness)
    )
    assert after / before == pytest.approx(1.12, abs=1e-3)


def test_a_clock_that_is_ahead_stamps_the_same_flow_later():
    same = {"duty": "town", "days": 20, "spacing_s": 900}
    fault = {"clock": {"kind": "constant", "channel": "flow", "error_s": HOUR_S}}
    sound, wrong = (column(make_record(1, conditions=c, **same), "flow (L/s)") for c in ([], fault))
    lags = range(-8, 9)
    assert min(lags, key=lambda n: np.std(wrong.to_numpy() - np.roll(sound, n))) == 4


def test_daylight_saving_changes_within_the_record():
    for seed in range(4):
        record = make_record(seed, conditions={"clock": {"kind": "daylight_saving"}}, days=60)
        assert np.ptp(record.truth.daily_clock_error_s) == HOUR_S


def test_averages_are_those_of_a_finer_simulation():
    main = Main(make_plan(3, conditions=["averaged", "draining"], days=2))
    begins = np.arange(0.0, 2 * DAY_S, HOUR_S)
    means, fine = main.means(begins, begins + HOUR_S), main.state(np.arange(0.5, 2 * DAY_S))
    for name, slack in (("flow", 0.005 * main.pipe.working_flow), ("upstream_pressure", 1e3)):
        assert means[name] == pytest.approx(fine[name].reshape(-1, HOUR_S).mean(1), abs=slack)


@pytest.mark.parametrize(
    ("thin", "kind"), [(historian.deadband, "held"), (historian.swinging_door, "interpolated")]
)
def test_compression_stays_within_its_band(thin, kind):
    times = np.arange(5000.0)
    values = np.cumsum(np.random.default_rng(0).normal(0, 0.2, len(times)))
    kept = thin(times, values, 1.0, 500)
    _, restored = historian.export(times[kept], values[kept], kind, times)
    assert len(kept) < len(times) / 10
    assert np.abs(restored - values).max() <= 1


def test_zeros_that_follow_the_air_stay_inside_the_stated_accuracy():
    for seed in range(6):
        worst = {"thermal_zero": dict.fromkeys(TAPS, 5e-4)}
        instruments = Instruments(Main(make_plan(seed, conditions=worst, duty="flat")))
        assert all(2e3 < np.abs(instruments.zeros[tap]).max() <= 10_001 for tap in TAPS)


@pytest.mark.parametrize("condition", CONDITIONS)
def test_each_condition_changes_the_readings_and_repeats_from_its_seed(condition):
    same = {"duty": "pumps", "wall": "clean", "days": 40, "spacing_s": 900}
    first, again, healthy = (
        make_record(7, conditions=c, **same) for c in (condition, condition, [])
    )
    assert pd.concat(first.frames).equals(pd.concat(again.frames))
    assert not pd.concat(first.frames).equals(pd.concat(healthy.frames))
    assert (first.truth.excess_cost_per_year, first.truth.crossing_day) == (0, None)
    assert condition in json.loads(json.dumps(first.labels))["conditions"]


def test_the_mix_has_every_condition_and_a_third_of_its_years_unchanged():
    plans = [make_plan(seed) for seed in range(500)]
    counts = Counter(name for plan in plans for name in plan.conditions)
    assert min(counts[name] for name in CONDITIONS) >= 20
    assert 3 * sum(p.days for p in plans if p.wall == "clean") > sum(p.days for p in plans)


@pytest.mark.parametrize(
    "wrong",
    [
        {"conditions": "rust"},
        {"conditions": {"leak": {"size": 1}}},
        {"conditions": "draining", "duty": "town"},
    ],
)
def test_an_impossible_record_is_refused(wrong):
    with pytest.raises(ValueError, match=r"not among|and no|cannot all happen"):
        make_record(0, **wrong)
