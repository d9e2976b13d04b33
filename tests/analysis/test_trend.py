"""Growth, steps, their causes, and the alerts that they raise."""

from dataclasses import replace

import numpy as np
import pytest

from pipedrift.analysis.diagnosis.hysteresis import alert_spans
from pipedrift.events import LoggedEvent
from tests.support import truth
from tests.support.truth import DAY, START, Main, after, assessed, day_of, holds, simulate

SWING = Main(days=40, interval=900, drifts=(0, 0))
PUMPED = replace(SWING, flow=truth.on_and_off())
STEADY = replace(SWING, flow=truth.steady(0.07), zeros=(0, 0), spans=(0, 0))
BOTH = replace(SWING, flow=lambda day: truth.demand()(day) * (day % 1 > 0.15))


def shifted(readings, when, pascals):
    return replace(readings, upstream=readings.upstream + pascals * (readings.time > when))


def causes(assessment):
    return [finding.cause for finding in assessment.findings]


def test_a_new_main_says_how_long_until_a_trend():
    found = assessed(replace(SWING, days=10))
    assert (found.growth_mm_per_year, found.days_until_trend, found.forecast) == (None, 18, [])
    assert "18 more days" in found.verdict


@pytest.mark.parametrize("measured", [True, False])
def test_autumn_is_not_growth(measured):
    main = Main(baseline=1.5e-6, roughness=truth.steady(1.5e-6), interval=1800)
    readings = simulate(main)
    readings = readings[readings.time > START + 220 * DAY]
    found = assessed(main, readings if measured else replace(readings, temperature=None))
    assert holds(found.growth_mm_per_year, 0)
    assert (found.alerts, found.events) == ([], [])


def test_the_trend_restarts_at_a_step():
    main = replace(SWING, days=90, roughness=truth.corroding(), throttle=after(30.5, 0.12))
    found = assessed(main)
    assert holds(found.events[0].friction_change_pct, 12)
    assert 0.9 < found.growth_mm_per_year.value < 1.5  # the throttle scales the wall's loss too
    assert causes(found) == ["sudden_loss", "wall_growth"]


@pytest.mark.parametrize(
    ("main", "cause", "words"),
    [
        (replace(SWING, throttle=after(20.5, 0.2)), "sudden_loss", "valve or a blockage"),
        (replace(BOTH, throttle=after(20.5, 0.2)), "sudden_loss", "valve or a blockage"),
        (replace(BOTH, air=after(20.5, 12e3)), "air", "trapped air"),
        (replace(PUMPED, air=after(20.5, 12e3)), "sudden_loss", "cannot tell which"),
        (replace(STEADY, throttle=after(20.5, 0.2)), "undetermined", "from a transducer"),
    ],
)
def test_the_likely_cause_of_a_step(main, cause, words):
    found = assessed(main)
    (step,), (alert,) = found.events, found.alerts
    assert (step.kind, step.cause, alert.kind, found.tone) == ("step_up", cause, "step", "act")
    assert words in alert.cause
    assert day_of(step.time) == pytest.approx(20.5, abs=1)


def test_air_is_not_taken_for_roughness():
    found = assessed(replace(BOTH, air=after(20.5, 12e3)))
    assert found.roughness_mm.value == pytest.approx(0.26, rel=0.05)


@pytest.mark.parametrize(("main", "cause"), [(PUMPED, "sensor_drift"), (SWING, "undetermined")])
def test_a_shifted_transducer_is_no_step(main, cause):
    found = assessed(main, shifted(simulate(main), START + 20.5 * DAY, 12e3))
    (alert,) = found.alerts
    assert (alert.kind, found.events, causes(found)) == ("sensor", [], [cause])
    assert alert.figure.value == pytest.approx(12, abs=1)


def test_drift_is_blamed_on_the_sensor_until_it_is_zeroed():
    main = replace(SWING, days=60, drifts=(110e3, 0))
    drifting = assessed(main)
    assert (causes(drifting), [a.kind for a in drifting.alerts]) == (["sensor_drift"], ["sensor"])
    zeroed = START + 50.2 * DAY
    readings = shifted(simulate(main), zeroed, -15e3)
    found = assessed(main, readings, events=[LoggedEvent("rezeroed", zeroed)])
    assert 50 < day_of(found.alerts[0].cleared) < 55


def test_at_one_flow_growth_cannot_be_told_from_drift():
    assert causes(assessed(replace(STEADY, days=90, drifts=(5e3, 0)))) == ["undetermined"]


def test_a_replaced_sensor_is_no_step():
    replaced = START + 20.5 * DAY
    readings = shifted(simulate(STEADY), replaced, 5e3)
    assert assessed(STEADY, readings).events
    found = assessed(STEADY, readings, events=[LoggedEvent("sensor_replaced", replaced, "new")])
    assert (found.events, found.alerts, found.logged[0].note) == ([], [], "new")


@pytest.mark.parametrize("fouled", [1e-3, 0.3e-3])
def test_a_logged_cleaning_gives_its_saving(fouled):
    main = replace(SWING, roughness=after(20.5, 0.26e-3, before=fouled))
    (step,) = assessed(main, events=[LoggedEvent("cleaned", START + 20.5 * DAY)]).events
    assert (step.kind, step.cause) == ("step_down", "cleaning")
    assert holds(step.saving_per_year, main.bill(23, fouled) - main.bill(23, 0.26e-3))


def test_a_cleaning_that_did_nothing_is_reported():
    found = assessed(SWING, events=[LoggedEvent("cleaned", START + 20.5 * DAY)])
    assert found.events == []
    assert any("no measurable difference" in note for note in found.notes)
    assert found.days_until_trend == 9


def test_a_step_alert_clears_when_the_valve_is_opened():
    main = replace(SWING, throttle=lambda day: 0.3 * ((day > 12.3) & (day < 25.6)))
    found = assessed(main)
    assert [event.kind for event in found.events] == ["step_up", "step_down"]
    assert 25.6 < day_of(found.alerts[0].cleared) < 28.6


def test_one_bad_day_is_no_step():
    found = assessed(replace(SWING, throttle=lambda day: 0.3 * (day // 1 == 20)))
    assert (found.events, found.alerts) == ([], [])


def test_alerts_replay_as_they_would_have_been_raised():
    main = replace(PUMPED, days=100, roughness=truth.slime(70.3), throttle=after(50.4, 0.15))
    readings, keys = simulate(main), {"alerts": {"excess_cost_per_year": 900}}
    whole = assessed(main, readings, **keys).alerts
    assert {alert.kind for alert in whole} == {"cost", "growth", "step", "leak"}
    moments = {t for alert in whole for t in (alert.raised, alert.cleared) if t}
    for now in sorted(t.timestamp() + shift for t in moments for shift in (-7200, 0, 30_000)):
        expected = [
            alert
            if alert.cleared and alert.cleared.timestamp() <= now
            else alert.model_copy(update={"cleared": None})
            for alert in whole
            if alert.raised.timestamp() <= now
        ]
        assert assessed(main, readings[readings.time <= now + 1], **keys).alerts == expected


def test_a_cost_alert_needs_its_low_end_too():
    main = replace(SWING, roughness=truth.steady(0.4e-3))
    keys = {"alerts": {"excess_cost_per_year": 0.8 * main.excess_cost(40)}}
    assert [alert.kind for alert in assessed(main, **keys).alerts] == ["cost"]
    assert assessed(main, accuracy={"diameter": "2 %"}, **keys).alerts == []


def test_one_rise_is_one_episode():
    level = np.array([9, 11, 9, 11, 11, 9, 11, 7, 11, 7, 7, 11])
    assert list(alert_spans(range(12), level > 10, level < 8, delay=2)) == [(4, 10)]


@pytest.mark.parametrize("logged", [None, 70.3, 72.0])
def test_a_cleaning_ends_the_growth_alert_whenever_it_was_logged(logged):
    main = replace(PUMPED, days=125, roughness=truth.slime(70.3))
    events = [LoggedEvent("cleaned", START + logged * DAY)] if logged else []
    first, again = (a for a in assessed(main, events=events).alerts if a.kind == "growth")
    assert 70.3 < day_of(first.cleared) < 90
    assert again.cleared is None
