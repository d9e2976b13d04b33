"""Channels that a historian stored on change, thinned by the benchmark's own two methods."""

import numpy as np
import pytest

from pipedrift.timeseries.channel import Channel
from pipedrift.timeseries.on_change import is_on_change, restore
from tests.support.real_mains.historian import deadband, swinging_door

TIME = 60.0 * np.arange(3 * 1440)
TOWN = 0.1 * (1 + 0.4 * np.sin(2 * np.pi * TIME / 86400) + 0.2 * np.sin(4 * np.pi * TIME / 86400))
PUMP = np.where(np.sin(TIME / 1500) + np.sin(TIME / 4100) > 0.3, 0.1, 0.0)
BANDS = {"flow": 0.001, "pressure_drop": 2e3}


def restored(flow, thin, keep=None):
    channels = {}
    for name, values in {"flow": flow, "pressure_drop": 1e7 * flow**2}.items():
        rows = thin(TIME, values, BANDS[name], 3 * 3600)
        rows = rows if keep is None else rows[keep(TIME[rows])]
        channels[name] = Channel(TIME[rows], values[rows])
    return restore(channels)


def test_a_regular_log_with_gaps_and_a_short_one_are_not_on_change():
    stored = TIME[deadband(TIME, TOWN, 0.001, 3600)]
    assert is_on_change(stored)
    assert not is_on_change(stored[::10][:49])
    assert not is_on_change(TIME[np.arange(len(TIME)) % 10 > 0])


@pytest.mark.parametrize(
    ("flow", "thin", "held"), [(PUMP, deadband, True), (TOWN, swinging_door, False)]
)
def test_values_are_held_or_joined_whichever_fits_and_stay_within_the_band(flow, thin, held):
    found = restored(flow, thin)
    channel = found.channels["flow"]
    assert found.held == held
    assert channel.value == pytest.approx(np.interp(channel.time, TIME, flow), abs=BANDS["flow"])
    assert np.ptp(np.diff(channel.time)) == 0


def test_a_silence_of_over_six_hours_while_water_runs_is_a_gap():
    time = (
        restored(TOWN, deadband, lambda t: (t < 86400) | (t > 86400 + 7 * 3600))
        .channels["flow"]
        .time
    )
    assert not ((time > 86400) & (time < 86400 + 7 * 3600)).any()
