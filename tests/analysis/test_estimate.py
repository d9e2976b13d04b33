"""Roughness and offset: what is set aside, and when the answer is "unknown"."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipedrift.analysis.assess import DaySummary, assess_days, summarise_days
from pipedrift.readings import Readings
from pipedrift.text.assessment import Assessment
from pipedrift.text.labels import SET_ASIDE_LABELS
from pipedrift_core import wire
from tests.support import truth
from tests.support.truth import DAY, START, Main, assessed, holds, simulate

SWING = Main(roughness=truth.steady(1e-3), days=10)
PUMPED = replace(SWING, flow=truth.on_and_off())
STEADY = replace(SWING, flow=truth.steady(0.07), zeros=(2e3, 0), spans=(0, 0))


def changed(readings, rows, **values):
    columns = {name: getattr(readings, name).copy() for name in values}
    for name, value in values.items():
        columns[name][rows] = value
    return replace(readings, **columns)


@pytest.mark.parametrize("main", [SWING, PUMPED], ids=["swing", "on or off"])
@pytest.mark.parametrize("interval", [60, 3600])
def test_the_offset_is_separated(main, interval):
    found = assessed(replace(main, interval=interval, zeros=(4e3, -2e3), spans=(0, 0)))
    assert found.roughness_mm.value == pytest.approx(1, rel=0.04)
    assert found.offset_kpa.value == pytest.approx(6.16, abs=0.8)
    assert truth.holds(found.offset_kpa, 6.16)


@pytest.mark.parametrize("noise", [0.004, 0.03])
def test_meter_noise_is_no_swing_of_flow(noise):
    found = assessed(replace(STEADY, flow_noise=noise))
    assert holds(found.roughness_mm, 1)
    assert found.offset_kpa.value == 0
    assert found.error_budget[0].source == "offset"


def test_earlier_days_bound_the_offset():
    main = replace(SWING, flow=lambda day: np.where(day < 5, truth.demand()(day), 0.07))
    found = assessed(main)
    assert found.roughness_mm.value == pytest.approx(1, rel=0.03)
    assert found.offset_kpa.high - found.offset_kpa.low < 4


def test_one_reading_a_day_gives_a_trend():
    main = Main(roughness=truth.corroding(), interval=DAY, drifts=(0, 0), zeros=(1e3, 1e3))
    found = assessed(main)
    assert holds(found.roughness_mm, 1.16)
    assert found.growth_mm_per_year.value == pytest.approx(0.9, rel=0.15)
    assert found.excess_cost_per_year.value == pytest.approx(main.excess_cost(365), rel=0.15)
    assert found.events == []


def averaged(main, minutes):
    readings = simulate(replace(main, interval=60))
    names = ("time", "flow", "upstream", "downstream", "temperature")
    return Readings(**{n: getattr(readings, n).reshape(-1, minutes).mean(axis=1) for n in names})


@pytest.mark.parametrize("cycles", [2.2, 5.3])
@pytest.mark.parametrize("minutes", [15, 60])
def test_a_historians_averages_of_a_cycling_pump(minutes, cycles):
    main = replace(PUMPED, flow=truth.on_and_off(cycles=cycles), days=20)
    found = assessed(main, averaged(main, minutes))
    assert found.roughness_mm.value == pytest.approx(1, rel=0.04)
    assert found.excess_cost_per_year.value == pytest.approx(main.excess_cost(20), rel=0.04)
    assert (found.events, found.alerts) == ([], [])


@pytest.mark.parametrize("cycles", [13.1, 31])
def test_a_pump_that_never_fills_a_reading_is_unknown(cycles):
    main = replace(PUMPED, flow=truth.on_and_off(cycles=cycles))
    assert "shorter readings" in assessed(main, averaged(main, 60)).reason


def test_daily_averages_of_a_pump_are_refused_and_raise_no_alert():
    main = replace(PUMPED, baseline=1e-3, days=30)
    found = assessed(main, averaged(main, 1440), alerts={"excess_cost_per_year": 300})
    assert (found.status, found.alerts) == ("unknown", [])
    assert "averages over a pump's starts and stops" in found.reason


def test_daily_instants_do_raise_alerts():
    keys = {"spot_readings": True, "alerts": {"excess_cost_per_year": 1000}}
    assert [a.kind for a in assessed(replace(SWING, interval=DAY), **keys).alerts] == ["cost"]


def test_daily_averages_widen_the_interval():
    found = assessed(SWING, averaged(SWING, 1440))
    assert holds(found.roughness_mm, 1)
    assert "averaging" in [item.source for item in found.error_budget[:2]]


@pytest.mark.parametrize(
    ("reason", "values"),
    [
        ("error_code", {"upstream": -9999e3}),
        ("error_code", {"downstream": -9999.0}),
        ("error_code", {"flow": -9999 / 3600}),
        ("missing", {"downstream": np.nan}),
        ("reverse_flow", {"flow": -0.05}),
        ("spike", {"upstream": 900e3}),
        ("spike", {"flow": 0.3}),
        ("flagged", {"flags": wire.P2_FAULT}),
        ("unsteady", {"flags": wire.UNSTEADY}),
    ],
)
def test_bad_readings_are_counted_and_change_nothing(reason, values):
    sound = simulate(SWING)
    sound = replace(sound, flags=np.zeros(len(sound), np.int64))
    found, clean = (assessed(SWING, r) for r in (changed(sound, np.s_[7::40], **values), sound))
    assert (found.readings.set_aside, found.readings.used) == ({reason: 72}, 2880 - 72)
    assert reason in SET_ASIDE_LABELS
    assert found.excess_cost_per_year.value == pytest.approx(clean.excess_cost_per_year.value, 0.01)


@pytest.mark.parametrize("channel", ["upstream", "downstream", "flow"])
def test_a_frozen_sensor_is_set_aside_and_alerted(channel):
    readings = simulate(SWING)
    readings = changed(readings, np.s_[700:1500], **{channel: getattr(readings, channel)[700]})
    found = assessed(SWING, readings)
    assert found.readings.set_aside == {"frozen": 800}
    (alert,) = found.alerts
    assert alert.kind == "sensor"
    assert truth.day_of(alert.raised) == pytest.approx(700 / 288 + 0.125, abs=0.01)
    assert truth.day_of(alert.cleared) == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize("main", [SWING, PUMPED], ids=["swing", "on or off"])
def test_a_coarse_or_constant_sensor_is_not_frozen(main):
    readings = simulate(main)
    loss = np.round(readings.upstream - readings.downstream, -3)
    rounded = {"upstream": 4e5 + loss, "downstream": 4e5, "flow": readings.flow.round(3)}
    found = assessed(main, changed(readings, np.s_[:], **rounded))
    assert "frozen" not in found.readings.set_aside
    assert holds(found.roughness_mm, 1)


def test_a_main_that_drains_is_not_zeroed_at_rest():
    main = replace(PUMPED, rise=1.0, zeros=(1e3, 0), spans=(0, 0))
    readings = simulate(main)
    found = assessed(main, changed(readings, readings.flow == 0, upstream=1e3, downstream=0))
    assert found.readings.set_aside["at_rest"] > 1000
    assert found.roughness_mm.value == pytest.approx(1, rel=0.1)


def test_a_check_valve_between_the_taps_is_not_an_offset():
    main = replace(PUMPED, zeros=(1e3, 0), spans=(0, 0))
    readings = simulate(main)
    found = assessed(main, changed(readings, readings.flow == 0, upstream=60e3))
    assert found.roughness_mm.value == pytest.approx(1, rel=0.1)


def test_a_forgotten_rise_is_never_priced():
    assert "rise is wrong" in assessed(PUMPED, rise="0 m").reason
    for found in (assessed(SWING, rise="0 m"), assessed(PUMPED, rise="0 m", stays_full=True)):
        assert found.roughness_mm.value == pytest.approx(1, rel=0.03)
        assert any("check the rise" in note for note in found.notes)


def test_rest_can_be_ruled_out():
    assert assessed(PUMPED, stays_full=False).offset_kpa.value == 0


@pytest.mark.parametrize("main", [SWING, PUMPED, STEADY], ids=["swing", "on or off", "steady"])
def test_swapped_taps(main):
    readings = simulate(main)
    swapped = replace(readings, upstream=readings.downstream, downstream=readings.upstream)
    found = assessed(main, swapped, alerts={"excess_cost_per_year": 1})
    assert (found.status, found.roughness_mm, found.offset_kpa) == ("unknown", None, None)
    assert "swapped" in found.reason
    assert [alert.kind for alert in found.alerts] == ["sensor"]


def test_a_drop_that_ignores_flow():
    readings = simulate(SWING)
    noise = np.random.default_rng(0).normal(0, 120, len(readings))
    found = assessed(SWING, replace(readings, upstream=readings.downstream + 190e3 + noise))
    assert "ignores the flow" in found.reason


def test_a_bore_far_out():
    assert "bore is larger" in assessed(SWING, diameter="250 mm").reason
    assert "more than any roughness" in assessed(SWING, diameter="600 mm").reason


def test_taps_too_close_together():
    found = assessed(replace(STEADY, length=20, rise=0))
    assert (found.status, found.tone) == ("unknown", "unknown")
    assert "too close" in found.reason


def test_the_budget_names_the_limit():
    found = assessed(SWING, accuracy=truth.ACCURACY | {"diameter": "2 %"})
    assert found.limited_by.startswith("survey the bore: 9")
    assert found.error_budget[0].friction_pct == pytest.approx(5.3 * 2, abs=0.3)
    assert sum(item.share_pct for item in found.error_budget) == pytest.approx(100)


def test_clock_error_widens_the_interval():
    readings = simulate(SWING)
    found = assessed(SWING, replace(readings, timing_error=np.full(len(readings), 7e3)))
    assert found.error_budget[0].source == "timing"


def test_meters_that_disagree_are_not_priced():
    readings = simulate(SWING)
    imbalance = 0.1 * readings.flow * (readings.time > START + 4 * DAY)
    found = assessed(SWING, replace(readings, flow_imbalance=imbalance))
    assert "10 % less than the upstream one: an offtake, a leak or meter error" in found.reason
    assert [alert.kind for alert in found.alerts] == ["sensor"]
    assert found.readings.set_aside == {"flow_imbalance": 6 * 288}


def test_cached_days_give_the_same_answer_as_the_whole_record():
    readings, segment = simulate(PUMPED), PUMPED.segment()
    parts = (readings[row : row + 288] for row in range(0, len(readings), 288))
    stored = [day.model_dump_json() for part in parts for day in summarise_days(part, segment)]
    days = list(map(DaySummary.model_validate_json, stored))
    assert assess_days(days, segment, truth.TARIFF, truth.UTC) == assessed(PUMPED, readings)


_VALUES = st.floats() | st.sampled_from([0.0, 0.07, 0.03, 4e5, 5.6e5, 6e5, 12.0])


@settings(max_examples=120)
@given(
    rows=st.lists(st.tuples(_VALUES, _VALUES, _VALUES, _VALUES), max_size=30),
    interval=st.sampled_from([None, 0, 60, 30_000, 40 * DAY]),
    sound=st.booleans(),
)
def test_any_readings_give_valid_json_that_adds_up(rows, interval, sound):
    flow, upstream, downstream, temperature = np.array(rows, float).reshape(-1, 4).T
    if sound:
        flow, downstream = np.resize([0.07, 0.05, 0.09], len(flow)), np.full(len(flow), 4e5)
    time = None if interval is None else START + interval * np.arange(len(flow), dtype=float)
    readings = Readings(
        time=time, flow=flow, upstream=upstream, downstream=downstream, temperature=temperature
    )
    for day in summarise_days(readings, SWING.segment()):
        assert DaySummary.model_validate_json(day.model_dump_json()) == day
    found = assessed(SWING, readings)
    assert Assessment.model_validate_json(found.model_dump_json()) == found
    assert found.readings.used + sum(found.readings.set_aside.values()) == len(rows)
    assert (found.status == "unknown") == (found.roughness_mm is None)
