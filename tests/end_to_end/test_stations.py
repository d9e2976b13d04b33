"""Mains with one transducer, no meter or only averages, through `pipedrift.analyze`.

The records are simulated, with truth from `fluids` and errors as the default accuracies allow.
"""

import numpy as np
import pytest

import pipedrift
from tests.support.stations import KINDS, make_station

SEED, DAYS = 2, 5
OWN_ERRORS = {
    "free_outfall": "outfall",
    "tank_bottom": "tank_level",
    "tank_top": "tank_level",
    "draining": "offset",
    "averages": "pump_flow",
    "run_time": "surge",
    "run_time_alone": "pump_flow",
    "wet_well": "wet_well_area",
    "sections": "diameter",
}


def station(kind, wall="rough", seed=SEED):
    return make_station(seed, kind, wall=wall, days=DAYS)


def holds(found, truth):
    pairs = [
        (found.roughness_mm, truth.roughness_mm),
        (found.excess_cost_per_year, truth.excess_cost_per_year),
    ]
    return all(estimate.low <= true <= estimate.high for estimate, true in pairs)


def column(frame, name):
    return next(heading for heading in frame if heading.startswith(name))


@pytest.mark.parametrize("kind", KINDS)
def test_a_rough_main_is_priced_within_a_fifth_of_its_bill_and_alerted(kind):
    made = station(kind)
    found = pipedrift.analyze(made.frame, **made.site)
    assert holds(found, made.truth)
    cost = found.excess_cost_per_year
    assert (cost.high - cost.low) / 2 < 0.2 * made.truth.friction_cost_per_year
    assert [alert.kind for alert in found.alerts] == ["cost"]
    assert OWN_ERRORS[kind] in [share.source for share in found.error_budget]


@pytest.mark.parametrize("kind", KINDS)
def test_a_clean_main_raises_no_alert(kind):
    made = station(kind, "clean")
    found = pipedrift.analyze(made.frame, **made.site)
    assert holds(found, made.truth)
    assert found.alerts == []


@pytest.mark.parametrize(
    ("kind", "name"),
    [("tank_top", "tank_level"), ("wet_well", "wet_well"), ("run_time", "pump_run")],
)
def test_a_level_or_a_run_time_may_come_in_a_file_of_its_own(kind, name):
    made = station(kind)
    own = column(made.frame, name)
    apart = [made.frame.drop(columns=own), made.frame[["time", own]]]
    together = pipedrift.analyze(made.frame, **made.site).roughness_mm.value
    assert pipedrift.analyze(apart, **made.site).roughness_mm.value == pytest.approx(together, 0.01)


def test_a_run_time_may_be_a_counter_in_tenths_of_an_hour():
    made = station("run_time")
    own = column(made.frame, "pump_run_time")
    hours = made.frame[own] * (made.details["spacing_s"] / 3600 / 100 if "%" in own else 1 / 60)
    counter = {"Pump Run Time (h)": (5000 + hours.cumsum()).round(1)}
    found = pipedrift.analyze(made.frame.drop(columns=own).assign(**counter), **made.site)
    assert holds(found, made.truth)


def test_averages_without_the_pumps_flow_ask_for_it():
    made = station("averages")
    site = {key: value for key, value in made.site.items() if key != "pump_flow"}
    hourly = made.frame.resample("1h", on="time").mean()
    assert "give pump_flow" in pipedrift.analyze(hourly, **site).reason
    assert holds(pipedrift.analyze(hourly, **made.site), made.truth)


def test_a_stated_pump_flow_leaves_spot_readings_as_they_are():
    made = station("free_outfall")
    flow = f"{1.15 * made.details['working_flow_l_s']} L/s"
    stated, plain = (pipedrift.analyze(made.frame, **made.site, pump_flow=q) for q in (flow, None))
    assert stated.roughness_mm == plain.roughness_mm


@pytest.mark.parametrize("interval", ["15min", "1h"])
def test_averages_of_a_main_that_drains_are_refused_for_that_reason(interval):
    made = station("draining", seed=6)
    means = made.frame.resample(interval, on="time").mean()
    found = pipedrift.analyze(
        means, **made.site, pump_flow=f"{made.details['working_flow_l_s']} L/s"
    )
    assert "drains between runs" in found.reason
    assert found.alerts == []


def test_a_wet_wells_lost_echoes_and_gaps_do_no_harm():
    made = station("wet_well")
    frame, level = made.frame.copy(), column(made.frame, "wet_well_level")
    frame.loc[::97, level] = 0.0
    frame.loc[5::311, level] = -9999.0
    frame = frame[np.arange(len(frame)) % 500 > 25]
    assert holds(pipedrift.analyze(frame, **made.site), made.truth)


@pytest.mark.parametrize("minutes", [5, 15])
def test_levels_too_far_apart_for_the_runs_are_refused(minutes):
    made = station("wet_well")
    found = pipedrift.analyze(made.frame[::minutes], **made.site)
    assert "four times in each run" in found.reason


def test_a_frozen_wet_well_level_raises_a_sensor_alert():
    made = station("wet_well", "clean")
    frame = made.frame.copy()
    frame.loc[2 * 1440 :, column(frame, "wet_well_level")] = 0.8
    assert [alert.kind for alert in pipedrift.analyze(frame, **made.site).alerts] == ["sensor"]


def test_one_pressure_with_no_outlet_is_offered_the_outlets():
    made = station("free_outfall")
    site = {key: value for key, value in made.site.items() if key != "outlet"}
    with pytest.raises(pipedrift.UserError, match=r'outlet="free".*outlet="tank"'):
        pipedrift.analyze(made.frame, **site)


def test_the_only_pressure_and_a_tanks_level_are_known_by_their_usual_names():
    made = station("tank_bottom")
    level = column(made.frame, "tank_level")
    names = {"upstream_pressure (kPa)": "Delivery Pressure [kPa]"}
    frame = made.frame.rename(
        columns=names | {level: level.replace("tank_level", "Reservoir Level")}
    )
    assert holds(pipedrift.analyze(frame, **made.site), made.truth)


def test_a_level_in_per_cent_needs_the_tanks_depth():
    made = station("tank_bottom")
    frame = made.frame.rename(columns={column(made.frame, "tank_level"): "tank_level (%)"})
    site = {key: value for key, value in made.site.items() if key != "tank_depth"}
    with pytest.raises(pipedrift.UserError, match='tank_depth="6 m"'):
        pipedrift.analyze(frame, **site)


def test_other_levels_in_a_plants_export_are_passed_over():
    made = station("free_outfall")
    frame = made.frame.assign(**{"Tank 1 Level": 3.0, "Tank 2 Level": 4.0, "Run Time": "n/a"})
    assert holds(pipedrift.analyze(frame, **made.site), made.truth)


@pytest.mark.parametrize(
    ("keys", "is_said"),
    [
        ({"diameter": "300 mm"}, True),
        ({"diameter": "12 in"}, True),
        ({"diameter": "288 mm"}, False),
        ({"diameter": "300 mm", "accuracy": {"diameter": "1 %"}}, False),
    ],
)
def test_a_nominal_bore_is_named_beside_the_cost_and_in_its_alert(keys, is_said):
    made = station("free_outfall")
    scale = (0.29e3 / made.details["diameters_mm"][0]) ** 2.6
    frame = made.frame.assign(**{"flow (L/s)": made.frame["flow (L/s)"] * scale})
    found = pipedrift.analyze(frame, **made.site | keys)
    assert ("nominal size" in found.verdict and "baseline_period" in found.verdict) == is_said
    assert ("nominal size" in found.alerts[0].cause) == is_said


def test_levels_are_all_used_though_the_pressure_is_logged_less_often():
    made = station("wet_well")
    level = column(made.frame, "wet_well_level")
    apart = [made.frame[["time", level]], made.frame.drop(columns=level)[::7]]
    assert holds(pipedrift.analyze(apart, **made.site), made.truth)


def test_a_level_that_is_upside_down_is_named():
    made = station("wet_well")
    level = column(made.frame, "wet_well_level")
    frame = made.frame.assign(**{level: 3 - made.frame[level]})
    assert "must rise as the well fills" in pipedrift.analyze(frame, **made.site).reason


@pytest.mark.parametrize("kind", ["averages", "run_time_alone"])
def test_a_pump_flow_in_the_wrong_unit_is_named_and_raises_no_cost_alert(kind):
    made = station(kind, "clean")
    wrong = made.site | {"pump_flow": made.site["pump_flow"].replace("L/s", "m3/h")}
    found = pipedrift.analyze(made.frame, **wrong)
    assert "unit" in found.reason
    assert "cost" not in [alert.kind for alert in found.alerts]


def test_a_forgotten_rise_is_named():
    made = station("free_outfall", "clean")
    found = pipedrift.analyze(made.frame, **made.site | {"rise": "0 m"})
    assert "the rise is missing or wrong" in found.reason


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(1006, id="it runs back for most of each stop"),
        pytest.param(1015, id="its starts surge above the full main's drop"),
    ],
)
def test_a_rough_main_that_drains_awkwardly_is_measured_and_alerted(seed):
    made = station("draining", seed=seed)
    found = pipedrift.analyze(made.frame, **made.site)
    assert holds(found, made.truth)
    assert [alert.kind for alert in found.alerts] == ["cost"]
