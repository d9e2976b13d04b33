"""The table of days, and what only neighbouring days can settle."""

import numpy as np
import pytest

from pipedrift.analysis.fit.days import tabulate
from pipedrift.analysis.fit.refusals import Refusal
from tests.support.days import DAY, FLOW, at, day, field_test, pumped, segment, unfinished

HOUR = 3600.0


def table(days, **keys):
    return tabulate(days, segment(**keys))


def lone(number):
    """Return a day of one reading, at noon."""
    return day(number, first=at(number + 0.5), last=at(number + 0.5), spacing=None)


def stuck(number, channel="upstream"):
    return day(number, constant_channels=(channel,), varying_channels=())


def test_the_reference_is_where_the_friction_energy_was_spent():
    # Twice the flow spends eight times the energy.
    days = table([day(0, flows=(0.04,), temperature=9.0), day(1, flows=(0.08,), temperature=18.0)])
    assert days.reference.flow == pytest.approx([0.04, 0.04 ** (1 / 9) * 0.08 ** (8 / 9)])
    assert days.reference.temperature == pytest.approx([9.0, 17.0])


def test_recent_means_28_days_of_the_calendar_and_not_28_rows():
    days = table([day(0), day(27), day(28)])
    assert days.recent_sum(np.array([1.0, 10.0, 100.0])).tolist() == [1, 11, 110]


@pytest.mark.parametrize(("intervals", "complete"), [(1.4, True), (1.6, False)])
def test_a_day_is_over_within_an_interval_and_a_half_of_midnight(intervals, complete):
    last = at(1) - intervals * 300
    [complete_at] = table([day(0, last=last)]).complete_at
    assert complete_at == last if complete else np.isnan(complete_at)


def test_a_day_that_stops_early_is_over_at_the_next_reading():
    assert table([unfinished(0), day(3)]).complete_at[0] == day(3).first


def test_a_field_test_is_untimed_and_never_over():
    days = table([field_test()])
    assert (days.timed, np.isnan(days.complete_at[0])) == (False, True)


@pytest.mark.parametrize(
    ("accuracy", "imbalance", "disagree"),
    [
        ("2 %", 0.039, False),
        ("2 %", 0.041, True),
        ("2 %", -0.041, True),
        ("0 %", 0.004, False),
        ("0 %", 0.006, True),
    ],
)
def test_a_day_is_left_out_when_meters_differ_by_both_accuracies_and_half_a_per_cent(
    accuracy, imbalance, disagree
):
    days = table([pumped(0, flow_imbalance=imbalance)], accuracy={"flow": accuracy})
    assert (days.refusal[0] == Refusal.METERS_DISAGREE) == disagree
    assert days.bins.readings.sum() == days.rest.readings.sum() == (0 if disagree else 1000)


def test_a_channel_that_usually_varies_is_frozen_on_a_constant_day():
    days = table([day(0), stuck(1), stuck(2), stuck(3)])
    assert days.frozen_channels == [(), ("upstream",), ("upstream",), ("upstream",)]
    assert days.bins.readings.sum(axis=1).tolist() == [1000, 0, 0, 0]


def test_a_channel_that_varied_on_only_half_its_days_is_not_frozen():
    assert table([day(0), day(1, varying_channels=()), stuck(2)]).frozen_channels[2] == ()


@pytest.mark.parametrize(("channel", "seconds"), [("flow", 0.0), ("upstream", DAY)])
def test_only_a_frozen_meter_loses_the_duty_of_its_day(channel, seconds):
    days = table([day(0), stuck(1, channel)])
    assert (days.seconds[1], days.load[1]) == pytest.approx((seconds, seconds * FLOW**3))


def test_a_first_lone_reading_stands_for_a_minute_and_daily_ones_for_a_day():
    assert table([lone(0), lone(1), lone(5)]).seconds == pytest.approx([60.0, DAY, DAY])


def test_a_lone_reading_after_a_full_day_stands_for_that_days_interval():
    assert table([day(0), lone(1)]).seconds[1] == pytest.approx(300.0)


@pytest.mark.parametrize(
    ("flow", "hours", "held"),
    [(FLOW, 5.9, True), (FLOW, 6.1, False), (0, 95, True), (0, 97, False)],
)
def test_a_log_on_change_holds_a_flow_for_six_hours_and_rest_for_four_days(flow, hours, held):
    before = day(0, duty=day(0).duty._replace(continuing_flow=flow))
    after = day(1 + hours // 24, first=before.last + before.spacing + hours * HOUR)
    days, added = table([before, after]), held * hours * HOUR
    assert days.seconds[1] == pytest.approx(DAY + added)
    assert days.load[1] == pytest.approx(DAY * FLOW**3 + added * flow**3)
