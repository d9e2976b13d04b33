"""Finding how far each tap's clock is from the meter's. Lags are in minutes here."""

import numpy as np
import pytest

from pipedrift.analysis.daily.clocks import find_lags, shift
from pipedrift.analysis.daily.screening import screen
from tests.support.handmade import MIDNIGHT, drop_at, field_test, noise, segment

TIME = MIDNIGHT + 600.0 * np.arange(144)


def town(time):
    angle = 2 * np.pi * time / 86400
    return 0.1 * (1 + 0.35 * np.sin(angle) + 0.15 * np.sin(2 * angle + 1))


def pump(time):
    hours = (time - MIDNIGHT) / 3600
    return np.where(np.sin(1.3 * hours) + np.sin(0.47 * hours + 1) > 0.2, 0.1, 0.0)


def taps(duty, ahead, time=TIME):
    """Return both pressures. The downstream one has friction beyond it, and so follows the flow."""
    up, down = (drop_at(duty(time - 60 * minutes)) for minutes in ahead)
    return [300e3 + 1.5 * up + noise(len(time), 300), 300e3 + down / 2 + noise(len(time), 300, 1)]


def lags(duty, pressures, time=TIME):
    return tuple(lag / 60 for lag in find_lags(time, duty(time), pressures, duty is pump))


@pytest.mark.parametrize("duty", [town, pump])
@pytest.mark.parametrize("ahead", [(0, 0), (60, 60), (-120, -120), (30, 0), (0, -60)])
def test_each_taps_lag_is_found_up_to_two_hours(duty, ahead):
    assert lags(duty, taps(duty, ahead)) == pytest.approx(ahead, abs=5)


def test_two_wrong_clocks_are_told_apart_by_a_pump():
    assert lags(pump, taps(pump, (60, -40))) == (60, -40)


def test_a_single_drop_has_one_lag():
    assert lags(town, [drop_at(town(TIME - 2700)) + noise(144, 300)])[0] == 45


def test_a_lag_is_found_between_hourly_readings():
    assert lags(town, taps(town, (35, 35), TIME[::6]), TIME[::6]) == pytest.approx((35, 35), abs=5)


@pytest.mark.parametrize("hour", range(0, 24, 3))
def test_a_zero_that_follows_the_sun_is_no_lag(hour):
    up, down = taps(town, (0, 0))
    assert lags(town, [up + 5e3 * np.sin(2 * np.pi * (TIME / 86400 - hour / 24)), down]) == (0, 0)


@pytest.mark.parametrize("seed", range(10))
def test_noise_about_a_steady_flow_is_no_lag(seed):
    flow, drop = 0.1 + noise(144, 0.001, seed), 50e3 + noise(144, 500, seed + 100)
    assert find_lags(TIME, flow, [drop], False) == (0, 0)


def test_spikes_do_not_hide_a_lag():
    up, down = taps(town, (60, 60))
    up[[30, 70, 100]] += 200e3
    assert lags(town, [up, down]) == pytest.approx((60, 60), abs=5)


def test_a_shifted_pressure_is_not_interpolated_across_a_start_or_beyond_the_day():
    shifted = shift(TIME, drop_at(pump(TIME)), 300.0)
    assert set(shifted[np.isfinite(shifted)]) == {0.0, 50e3}
    assert np.isnan(shifted[-1])


@pytest.mark.parametrize("duty", [town, pump])
def test_screening_puts_the_drop_back_on_its_curve(duty):
    up, down = taps(duty, (60, 60))
    day = screen(field_test(time=TIME, flow=duty(TIME), upstream=up, downstream=down), segment())
    assert day.set_aside["clock"] == 6
    assert day.drop[day.kept] == pytest.approx(drop_at(duty(TIME))[day.kept], abs=1500)
