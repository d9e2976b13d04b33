"""Each kind of real condition through `pipedrift.analyze`, on short simulated records.

The records are the benchmark's, with truth from `fluids`. Their surveys and meters are wrong within
the default accuracies, so a range is meant to miss on one seed in twenty.
"""

import re
from functools import cache

import pytest

import pipedrift
from tests.support.real_mains import make_record

SEED = 7
PIPE_ALERTS = {"cost", "growth", "step", "leak"}
AN_HOUR_AHEAD = {"kind": "constant", "error_s": 3600}


def assessed(conditions, duty="town", wall="clean", days=40, spacing_s=900):
    keys = {"duty": duty, "wall": wall, "days": days, "spacing_s": spacing_s}
    record = make_record(SEED, conditions=conditions, **keys)
    return pipedrift.analyze(record.frames, events=record.events, **record.site), record.truth


def holds(found, truth):
    pairs = [
        (found.roughness_mm, truth.roughness_mm),
        (found.excess_cost_per_year, truth.excess_cost_per_year),
    ]
    return all(estimate.low <= true <= estimate.high for estimate, true in pairs)


def kinds(found):
    return {alert.kind for alert in found.alerts}


@pytest.mark.parametrize("duty", ["town", "flat", "pumps"])
@pytest.mark.parametrize(
    "condition",
    [
        *("clock", "thermal_zero", "meter_drift", "meter_zero", "reverse_signed"),
        *("reverse_unsigned", "deadband", "swinging_door", "wander", "gaps"),
    ],
)
def test_a_clean_main_is_answered_rightly_and_raises_no_pipe_alert(condition, duty):
    found, truth = assessed(condition, duty, days=32)
    assert holds(found, truth)
    assert not kinds(found) & PIPE_ALERTS
    assert "wall_growth" not in [finding.cause for finding in found.findings]


@pytest.mark.parametrize("duty", ["town", "pumps"])
@pytest.mark.parametrize("channel", ["flow", "upstream_pressure"])
def test_a_wrong_clock_is_named_and_a_true_cost_alert_still_comes(duty, channel):
    found, truth = assessed({"clock": AN_HOUR_AHEAD | {"channel": channel}}, duty, "rough", 10)
    [error] = found.clock_errors
    assert (error.channel, error.minutes_ahead) == (channel, 60)
    assert holds(found, truth)
    cost = found.excess_cost_per_year
    assert (cost.high - cost.low) / 2 < 0.2 * truth.friction_cost_per_year
    assert kinds(found) == {"cost"}


@pytest.mark.parametrize("spacing_s", [60, 300, 900, 3600, 4 * 3600, 86400])
def test_averages_over_starts_and_stops_are_refused_or_answered_from_mid_run(spacing_s):
    found, truth = assessed("averaged", "pumps", days=30, spacing_s=spacing_s)
    assert "averages" in found.reason if found.status == "unknown" else holds(found, truth)
    assert found.status == "unknown" or spacing_s < 4 * 3600
    assert not kinds(found)


def test_a_main_that_drains_is_measured_once_it_has_refilled():
    found, truth = assessed("draining", "pumps", "rough", 10, 60)
    assert holds(found, truth)
    assert any("drains" in note for note in found.notes)


@pytest.mark.parametrize("duty", ["town", "flat", "pumps"])
def test_a_low_week_and_its_recovery_are_no_trend_and_no_alert(duty):
    found, truth = assessed({"excursion": {"day": 10, "share": -0.1}}, duty, days=50)
    assert holds(found, truth)
    assert (found.alerts, found.findings) == ([], [])


@pytest.mark.parametrize("duty", ["town", "flat", "pumps"])
@pytest.mark.parametrize("kind", ["burst", "offtake"])
def test_a_leak_is_said_first_and_alerted_and_saves_nothing(duty, kind):
    leak = {"kind": kind, "day": 20.5, "share": 0.25, "position": 0.5}
    found, truth = assessed({"leak": leak}, duty, "rough")
    assert (found.headline, found.findings[0].cause) == ("Possible leak", "leak")
    assert "leak" in found.verdict.split(". ")[0]
    assert {alert.kind for alert in found.alerts if not alert.cleared} == {"cost", "leak"}
    assert not any(event.saving_per_year for event in found.events)
    assert found.roughness_mm.low < truth.roughness_mm < found.roughness_mm.high


@pytest.mark.parametrize("duty", ["town", "flat", "pumps"])
@pytest.mark.parametrize("kind", ["rescaled", "shifted", "frozen"])
def test_a_failed_transducer_holds_back_pipe_alerts_and_the_headline(duty, kind):
    failure = {"kind": kind, "channel": "upstream_pressure", "day": 15.5, "mended_day": None}
    found, _ = assessed({"failed_sensor": failure | {"factor": 1.6, "shift": 0.1}}, duty, days=30)
    assert [(alert.kind, alert.cleared) for alert in found.alerts] == [("sensor", None)]
    assert found.headline == "A sensor needs attention"


@pytest.mark.parametrize("spacing_s", [300, 900])
def test_a_pumps_deadband_that_is_exported_as_straight_lines_is_named(spacing_s):
    found, _ = assessed({"deadband": {"export": "interpolated"}}, "pumps", "rough", 20, spacing_s)
    assert "straight lines from each start" in found.reason
    assert not kinds(found)


@pytest.mark.parametrize("seed", [910028, 910152, 910179])
def test_a_reading_that_a_deadband_holds_through_the_night_has_not_failed(seed):
    record = make_record(seed, days=35)
    found = pipedrift.analyze(record.frames, **record.site)
    assert found.readings.set_aside["frozen"]
    assert "sensor" not in kinds(found)


def test_the_far_taps_clock_is_found_though_the_pumps_surges_swamp_the_drop():
    record = make_record(356, duty="pumps", conditions="clock", wall="rough", days=14)
    [error] = pipedrift.analyze(record.frames, **record.site).clock_errors
    assert (error.channel, error.minutes_ahead) == ("downstream_pressure", -60)


def test_a_pumps_meter_whose_zero_shifts_far_down_is_no_step():
    failure = {"kind": "shifted", "channel": "flow", "day": 15.5, "mended_day": None}
    found, truth = assessed({"failed_sensor": failure | {"shift": -0.06}}, "pumps", days=30)
    assert holds(found, truth)
    assert not kinds(found) & PIPE_ALERTS


@pytest.mark.parametrize(
    ("seed", "expected"),
    [
        pytest.param(920098, set(), id="hourly readings of a pump on a drifting clock"),
        pytest.param(920443, set(), id="a steady backflow through a meter with no sign"),
        pytest.param(920307, {"cost", "growth", "leak"}, id="a burst on a growing, wandering main"),
    ],
)
def test_a_mix_of_conditions_raises_only_its_true_alerts(seed, expected):
    record = make_record(seed)
    found = pipedrift.analyze(record.frames, events=record.events, **record.site)
    assert holds(found, record.truth)
    assert kinds(found) & PIPE_ALERTS == expected


@cache
def mixed(seed):
    record = make_record(seed, days=60 + 10 * (seed % 5), spacing_s=1800)
    return pipedrift.analyze(record.frames, events=record.events, **record.site)


def sentences(thing):
    if isinstance(thing, str):
        return [thing]
    parts = thing.values() if isinstance(thing, dict) else thing if isinstance(thing, list) else []
    return [sentence for part in parts for sentence in sentences(part)]


@pytest.mark.parametrize("seed", range(200, 240))
def test_an_assessment_never_contradicts_itself(seed):
    found = mixed(seed)
    text = " ".join(sentences(found.to_dict()))
    standing = {alert.kind for alert in found.alerts if not alert.cleared}
    causes = {finding.cause for finding in found.findings}
    if "growth" in standing or "wall_growth" in causes:
        assert "no clear trend" not in found.verdict
    if standing & PIPE_ALERTS:
        assert "no pipe alert is raised" not in text
        assert "No excess friction is proven" not in found.verdict or "cost" not in standing
        assert found.next_step != "Nothing to do."
    if "leak" in causes:
        assert found.headline in ("Possible leak", "A sensor needs attention")
    if found.status == "unknown":
        assert (found.roughness_mm, found.excess_cost_per_year) == (None, None)
    assert not re.search(r"\([-−][\d,.]+ to [\d,.]*[1-9][\d,.]*\)", text)
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_those_assessments_have_every_kind_of_alert_to_contradict():
    found = [mixed(seed) for seed in range(200, 240)]
    assert {alert.kind for each in found for alert in each.alerts} == {*PIPE_ALERTS, "sensor"}
    assert any("no clear trend" in each.verdict for each in found)
