"""The generator's own physics and truth, checked against `fluids` and `iapws` alone."""

import json

import numpy as np
import pandas as pd
import pytest
from fluids.friction import Colebrook
from iapws import IAPWS97

from tests.support.real_mains import water
from tests.support.real_mains.chance import DAY_S, MINUTE_S
from tests.support.stations import KINDS, make_station
from tests.support.stations.logger import true_readings
from tests.support.stations.mains import make_main
from tests.support.stations.plan import make_plan

DAYS = 2
SECONDS = np.arange(0.5, DAYS * DAY_S)  # The middle of each second of a record.
SETTLED_S = 150  # The longest main has reached its flow by this time after a start.
COLUMNS_AND_KEYS = {
    "free_outfall": ({"flow"}, set()),
    "tank_bottom": ({"flow", "tank_level"}, set()),
    "tank_top": ({"flow", "tank_level"}, {"inlet_height"}),
    "draining": ({"flow"}, set()),
    "averages": ({"flow"}, {"pump_flow"}),
    "run_time": ({"flow", "pump_run_time"}, set()),
    "run_time_alone": ({"pump_run_time"}, {"pump_flow"}),
    "wet_well": ({"wet_well_level"}, {"wet_well_area"}),
    "sections": ({"flow"}, {"section"}),
}


def main_of(seed, kind, wall="rough"):
    return make_main(make_plan(seed, kind, wall, DAYS))


def exact_friction(pipe, added, flows, celsius):
    state, losses = IAPWS97(T=273.15 + celsius, P=0.4), np.zeros(len(flows))
    for section in pipe.sections:
        bore = section.diameter
        speeds = flows / (np.pi * bore**2 / 4)
        relative = (section.baseline + added) / bore
        factors = [Colebrook(v * bore / state.nu, relative, tol=1e-10) for v in speeds.tolist()]
        losses += np.array(factors) * section.length / bore * state.rho * speeds**2 / 2
    return losses


def upstream_head(main, times):
    weight = water.density(main.celsius(times)) * water.GRAVITY_M_S2
    return main.state(times)["upstream_pressure"] / weight


def settled_times(main):
    """Return the seconds at which the pump has been running for a while."""
    run = np.searchsorted(main.cycles.starts, SECONDS) - 1
    settled = main.cycles.starts[run] + SETTLED_S < SECONDS
    return SECONDS[(run >= 0) & settled & (main.cycles.stops[run] > SECONDS)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_same_seed_gives_the_same_record(kind):
    first, again, other = (make_station(seed, kind, days=DAYS) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first.frame, again.frame)
    assert (first.site, first.truth) == (again.site, again.truth)
    assert json.dumps(first.details) == json.dumps(again.details)
    assert first.truth != other.truth


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_columns_and_keys(kind):
    station, (columns, keys) = make_station(3, kind, days=DAYS), COLUMNS_AND_KEYS[kind]
    if "outlet" not in station.site:
        columns = columns | {"downstream_pressure"}
    names = {heading.split(" (")[0] for heading in station.frame}
    assert names == {"time", "upstream_pressure"} | columns
    assert set(station.site) & {"inlet_height", "pump_flow", "wet_well_area", "section"} == keys
    assert ("tank_depth" in station.site) == ("tank_level (%)" in station.frame)
    assert station.frame["time"].dt.tz is not None
    assert station.frame.notna().all(axis=None)


@pytest.mark.parametrize("kind", ["wet_well", "draining", "tank_top"])
def test_the_store_keeps_its_mass_balance(kind):
    main = main_of(4, kind)
    step = np.searchsorted(main.surroundings.times, SECONDS) - 1
    gained = np.cumsum(main.ends.inflow[step] - main.flow(SECONDS)) / main.ends.area
    state = main.state(np.arange(DAYS * DAY_S + 1.0))
    level = -state["tank_level"] if main.ends.has_tank else state["wet_well_level"]
    np.testing.assert_allclose(level[1:] - level[0], gained, atol=0.005)


@pytest.mark.parametrize("kind", ["wet_well", "averages", "tank_bottom", "tank_top"])
@pytest.mark.parametrize("wall", ["clean", "rough"])
def test_the_pump_runs_on_its_curve(kind, wall):
    main = main_of(5, kind, wall)
    times = settled_times(main)
    head = upstream_head(main, times) - main.ends.suction_head(times, main.backlog(times))
    np.testing.assert_allclose(head, main.pump.head(main.flow(times)), rtol=3e-3)


def test_the_flow_falls_with_the_well_and_with_fouling():
    main = main_of(6, "wet_well")
    state = main.state(settled_times(main))
    assert np.corrcoef(state["flow"], state["wet_well_level"])[0, 1] > 0.9
    assert state["flow"].max() < main.pump.clean_flow


def test_the_inertia_gives_the_water_its_momentum():
    main = main_of(7, "free_outfall")
    start, pipe = main.cycles.starts[3], main.pipe
    times = start + np.arange(0.005, SETTLED_S, 0.01)
    flow = main.flow(times)
    spare = upstream_head(main, times) - pipe.rise - pipe.head_drop(flow, main.celsius(times))
    momentum = pipe.length * flow[-1] / pipe.sections[0].area / water.GRAVITY_M_S2
    assert 0.01 * spare.sum() == pytest.approx(momentum, rel=5e-3)


def test_a_draining_main_is_low_at_each_start_and_full_at_each_stop():
    main = main_of(8, "draining")
    assert (upstream_head(main, main.cycles.starts[1:] - MINUTE_S) < main.pipe.rise - 0.2).all()
    assert not main.emptiness(main.cycles.stops).any()


def test_a_top_inlet_is_sometimes_submerged():
    main = main_of(9, "tank_top")
    submerged = main.state(settled_times(main))["tank_level"] > main.ends.inlet_height
    assert 0.1 < submerged.mean() < 0.9


def test_means_are_those_of_the_seconds():
    main = main_of(10, "run_time")
    state = main.state(SECONDS)
    for name, means in true_readings(main)[1].items():
        expected = state[name].reshape(len(means), -1).mean(axis=1)
        np.testing.assert_allclose(means, expected, atol=5e-3 * state[name].max())


@pytest.mark.parametrize("seed", range(4))
def test_sections_obey_bernoulli(seed):
    main = main_of(seed, "sections")
    pipe, times = main.pipe, settled_times(main) if main.plan.duty == "pumps" else SECONDS
    times = times[:: len(times) // 200]
    state, celsius = main.state(times), main.celsius(times).mean()
    flow, density = state["flow"], IAPWS97(T=273.15 + celsius, P=0.4).rho
    dynamic = [density * (flow / section.area) ** 2 / 2 for section in pipe.sections]
    expected = exact_friction(pipe, pipe.added, flow, celsius) + dynamic[-1] - dynamic[0]
    expected += sum(s.fittings_k * d for s, d in zip(pipe.sections, dynamic, strict=True))
    expected += density * water.GRAVITY_M_S2 * (pipe.rise + pipe.reducer_resistance * flow**2)
    drop = state["upstream_pressure"] - state["downstream_pressure"]
    assert np.mean(drop - expected) == pytest.approx(0, abs=150)


@pytest.mark.parametrize("kind", ["free_outfall", "averages", "tank_bottom", "sections"])
def test_the_true_costs_are_those_that_fluids_gives(kind):
    station, main = make_station(11, kind, days=DAYS), main_of(11, kind)
    flow, pipe = main.flow(SECONDS), main.pipe
    celsius = np.average(main.celsius(SECONDS), weights=flow**3)
    knots = np.linspace(0.02, 1, 200) * flow.max()

    def bill(added):
        loss = np.interp(flow, knots, exact_friction(pipe, added, knots, celsius))
        return np.mean(loss * flow) / 1e3 / (0.75 * 0.94) * 8760 * station.site["price_per_kwh"]

    whole, clean = bill(pipe.added), bill(0.0)
    assert station.truth.friction_cost_per_year == pytest.approx(whole, rel=2e-3)
    assert station.truth.excess_cost_per_year == pytest.approx(whole - clean, rel=3e-3)
    assert station.site["alerts"]["excess_cost_per_year"] == pytest.approx(0.15 * clean, rel=2e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_a_clean_wall_costs_nothing_extra(kind):
    station = make_station(12, kind, wall="clean", days=DAYS)
    assert station.truth.excess_cost_per_year == 0
    assert station.truth.roughness_mm == station.details["baseline_mm"]


@pytest.mark.parametrize("choice", [{"kind": "siphon"}, {"kind": "averages", "wall": "slimy"}])
def test_an_unknown_kind_or_wall_is_refused(choice):
    with pytest.raises(ValueError, match="must be one of"):
        make_station(0, **choice)
