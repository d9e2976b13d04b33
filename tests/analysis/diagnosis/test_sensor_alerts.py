"""The sensor alert. Pressures are in Pa, between gauges that are each good to 4 kPa."""

import pytest

from pipedrift.analysis.codes import Diagnosis, Statement, Trigger
from pipedrift.analysis.diagnosis.drift import offset_drift
from pipedrift.analysis.diagnosis.sensor_alerts import sensor_alerts
from tests.support.days import (
    EXACT,
    FLOW,
    alert_days,
    at,
    day,
    fitted,
    logged,
    loss,
    pumped,
    record,
    unfinished,
)
from tests.support.handmade import marked


def alerts(days, events=(), **keys):
    fit = fitted(days, events, **keys)
    return sensor_alerts(fit, offset_drift(fit)).episodes


def failing_on(numbers, count):
    return [day(n, failed_at=at(n + 0.25) if n in numbers else None) for n in range(count)]


def moved(offsets, **keys):
    """Return three days at no offset, and then days at these."""
    return [pumped(n, offset=offset, **keys) for n, offset in enumerate([0, 0, 0, *offsets])]


def test_sound_sensors_raise_nothing():
    assert alerts(record([1.0] * 10, pumped)) == []


def test_failed_readings_raise_an_alert_at_once_with_their_commonest_fault():
    set_aside = {"spike": 90, "flagged": 40, "frozen": 3}
    [alert] = alerts([unfinished(0, failed_at=at(0.25), set_aside=set_aside)])
    assert (alert.raised.timestamp(), alert.finding.code) == (at(0.25), Diagnosis.SENSOR_FAILED)
    assert alert.trigger == Statement(Trigger.READINGS_FAILED, {"reason": "flagged"})


@pytest.mark.parametrize(
    ("numbers", "expected"), [({0, 2, 4}, [(0, 6)]), ({0, 3}, [(0, 2), (3, 5)])]
)
def test_a_failure_clears_after_two_sound_days(numbers, expected):
    assert alert_days(alerts(failing_on(numbers, 8))) == expected


def test_a_day_that_is_not_over_clears_nothing():
    assert alert_days(alerts([*failing_on({0}, 2), unfinished(2)])) == [(0, None)]


def test_a_frozen_channel_raises_an_alert_after_three_hours():
    def frozen_for(hours):
        last = day(1).first + hours * 3600
        return alerts([day(0), day(1, last=last, constant_channels=("downstream",))])

    [alert] = frozen_for(3.1)
    assert frozen_for(2.9) == []
    assert alert.raised.timestamp() == day(1).first + 3 * 3600
    assert alert.trigger == Statement(Trigger.CHANNEL_FROZEN, {"channel": "downstream"})


@pytest.mark.parametrize("offset", [8100, -8100])
def test_a_jump_beyond_both_accuracies_raises_an_alert_on_its_second_day(offset):
    [alert] = alerts(moved([offset] * 4))
    assert alert_days([alert]) == [(4, None)]
    assert (alert.trigger.code, alert.figure.value) == (
        Trigger.OFFSET_MOVED,
        pytest.approx(offset / 1e3),
    )


@pytest.mark.parametrize(
    ("accuracy", "differential", "offset", "count"),
    [
        (4000, False, 7900, 0),
        (4000, True, 3900, 0),
        (4000, True, 4100, 1),
        (10, False, 190, 0),
        (10, False, 210, 1),
    ],
)
def test_drift_is_allowed_the_accuracy_of_each_transducer_and_at_least_200_pa(
    accuracy, differential, offset, count
):
    days = moved([offset] * 3, differential=differential, noise=1.0)
    assert len(alerts(days, accuracy={"pressure": f"{accuracy} Pa"})) == count


@pytest.mark.parametrize(("later", "cleared"), [(4100, None), (3900, 8)])
def test_a_drift_alert_clears_below_half_of_what_raises_it(later, cleared):
    assert alert_days(alerts(moved([9000] * 3 + [later] * 4))) == [(4, cleared)]


def test_zeroing_the_taps_clears_a_drift_alert_in_three_days():
    assert alert_days(alerts(moved([9000] * 7), [logged("rezeroed", 6.5)])) == [(4, 8)]


def test_three_contradictory_days_raise_an_alert_and_three_sound_ones_clear_it():
    [alert] = alerts([day(n, flow_imbalance=0.1 * (1 <= n <= 3)) for n in range(8)])
    assert alert_days([alert]) == [(3, 6)]
    assert alert.trigger.code is Trigger.READINGS_CONTRADICT
    assert alert.finding.code is Diagnosis.METERS_DISAGREE


@pytest.mark.parametrize(("failing", "expected"), [({2}, (2, 6)), ({4}, (3, 6)), ({5}, (3, 7))])
def test_faults_that_overlap_are_one_alert_from_the_first_to_the_last(failing, expected):
    days = [
        day(n, flow_imbalance=0.1 * (1 <= n <= 3), failed_at=at(n) if n in failing else None)
        for n in range(9)
    ]
    assert alert_days(alerts(days)) == [expected]


def test_slow_drift_raises_an_alert_on_its_third_day_beyond_both_and_is_no_failure():
    fit = fitted(moved([1000 * n + 100 for n in range(12)]))
    found = sensor_alerts(fit, offset_drift(fit))
    assert (alert_days(found.episodes), found.failed.any()) == ([(13, None)], False)


def test_a_jump_is_a_failure_until_the_offset_is_back():
    fit = fitted(moved([12e3] * 5 + [0] * 5))
    assert marked(sensor_alerts(fit, offset_drift(fit)).failed) == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("later", "cause"),
    [({"offset": 40e3}, Diagnosis.DROP_JUMPED), ({"offset": -30e3}, Diagnosis.DROP_JUMPED)],
)
def test_a_large_step_that_the_flow_did_not_answer_is_a_transducers(later, cause):
    [alert] = alerts([day(n, **later) if n >= 10 else day(n) for n in range(16)])
    assert (alert.finding.code, alert.cleared) == (cause, None)


@pytest.mark.parametrize("factor", [0.8, 1.1, 1.6])
def test_a_flow_that_changes_while_the_drop_goes_on_is_the_meters(factor):
    rescaled = [
        pumped(n, loss() / loss(factor * FLOW), flows=(factor * FLOW,)) for n in range(10, 16)
    ]
    [alert] = alerts(record([1.0] * 10, pumped) + rescaled)
    assert alert.finding.code is Diagnosis.FLOW_JUMPED


def test_a_transducer_that_jumps_on_a_main_surveyed_just_below_smooth_has_failed():
    below = 0.9 * loss(roughness=0.0) / loss()
    fit = fitted([day(n, below, offset=40e3 * (n >= 10)) for n in range(16)], accuracy=EXACT)
    assert sensor_alerts(fit, offset_drift(fit)).failed[-1]
