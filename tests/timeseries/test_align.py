"""The aligner by itself, on spot samples, on means, and on the two mixed."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from pipedrift.timeseries.align import align, choose_time_base, loss_among
from pipedrift.timeseries.channel import Channel
from pipedrift_core import wire

T0 = 1_750_000_000.0
SPAN_S = 7200
PUMP_START = T0 + 3615


def samples(signal, step_s, phase_s=0):
    time = T0 + np.arange(phase_s, SPAN_S, step_s)
    return Channel(time, signal(time))


def means(signal, step_s, phase_s=0):
    end = T0 + np.arange(phase_s, SPAN_S, step_s)
    seconds = end[:, None] - np.arange(step_s) - 0.5
    return Channel(end, signal(seconds).mean(axis=1), np.full(len(end), float(step_s)))


def steady(time):
    return np.full(time.shape, 0.07)


def ramp(time):
    return 5e4 + (time - T0)


def running(time):
    return 1.0 * (time > PUMP_START)


def without(channel, time):
    kept = channel.time != time
    duration = None if channel.duration is None else channel.duration[kept]
    return Channel(channel.time[kept], channel.value[kept], duration)


each_pair_of_kinds = pytest.mark.parametrize(
    ("base_kind", "kind"), list(product([samples, means], repeat=2))
)


@pytest.mark.parametrize(
    ("flow", "drop", "base"),
    [
        (samples(steady, 60), samples(ramp, 60, 7), "flow"),
        (samples(steady, 60), samples(ramp, 61), "pressure_drop"),
        (samples(steady, 10), means(ramp, 60), "pressure_drop"),
        (means(steady, 60), means(ramp, 90), "flow"),
        (means(steady, 60), means(ramp, 91), "pressure_drop"),
        (means(steady, 60), samples(ramp, 10), "flow"),
        (means(steady, 60), samples(ramp, 1200), "pressure_drop"),
    ],
)
def test_the_slowest_channel_sets_the_times(flow, drop, base):
    assert choose_time_base({"flow": flow, "pressure_drop": drop}) == base


def test_two_pressures_are_the_preferred_loss_and_the_far_one_alone_is_none():
    taps = ("upstream_pressure", "downstream_pressure")
    assert loss_among(["head_loss", *taps]) == taps
    assert loss_among(["flow", "upstream_pressure"]) == taps[:1]
    assert loss_among(["flow", "downstream_pressure"]) == ()


@each_pair_of_kinds
def test_a_ramp_is_followed(base_kind, kind):
    flow = base_kind(steady, 300, 330)
    aligned = align({"flow": flow, "pressure_drop": kind(ramp, 20, 10)})
    # The samples of an interval include its end but not its start, so they are half a step late.
    late_s = 10 if (base_kind, kind) == (means, samples) else 0
    expected = base_kind(ramp, 300, 330).value + late_s
    assert aligned.time.tolist() == flow.time.tolist()
    assert (aligned.duration is None) == (base_kind is samples)
    np.testing.assert_allclose(aligned.values["pressure_drop"], expected, rtol=1e-12)
    assert not aligned.flags.any()


@each_pair_of_kinds
def test_one_missing_value_is_never_bridged(base_kind, kind):
    drop = without(kind(ramp, 60, 50), T0 + 1490)
    aligned = align({"flow": base_kind(steady, 300, 300), "pressure_drop": drop})
    assert aligned.time[~aligned.complete].tolist() == [T0 + 1500]
    assert np.isfinite(aligned.values["flow"]).all()


@each_pair_of_kinds
def test_a_flag_reaches_only_the_readings_made_from_its_value(base_kind, kind):
    drop = kind(ramp, 60, 50)
    flagged = wire.P1_FAULT | wire.APPROXIMATE_TIME
    drop = replace(drop, flags=flagged * (drop.time == T0 + 1490))
    aligned = align({"flow": base_kind(steady, 300, 300), "pressure_drop": drop})
    assert aligned.time[aligned.flags != 0].tolist() == [T0 + 1500]
    assert aligned.flags.max() == flagged


@each_pair_of_kinds
def test_an_empty_channel_leaves_nothing_complete(base_kind, kind):
    aligned = align({"flow": base_kind(steady, 300), "pressure_drop": kind(ramp, 60, SPAN_S)})
    assert len(aligned.time) == SPAN_S / 300
    assert not aligned.complete.any()


@each_pair_of_kinds
@pytest.mark.parametrize("phase_s", [0, 20, 45])
def test_no_steady_reading_holds_part_of_a_pump_start(base_kind, kind, phase_s):
    flow = base_kind(lambda time: 0.07 * running(time), 60, 30)
    drop = kind(lambda time: 5e4 * running(time), 60, phase_s)
    aligned = align({"flow": flow, "pressure_drop": drop})
    kept = aligned.complete & (aligned.flags == 0)
    assert set(aligned.values["pressure_drop"][kept].round(3)) == {0, 5e4}
    np.testing.assert_allclose(
        aligned.values["flow"][kept] / 0.07, aligned.values["pressure_drop"][kept] / 5e4, atol=1e-9
    )
    assert np.sum(aligned.flags == wire.UNSTEADY) <= 4


def test_a_sample_beside_a_pump_start_is_steady_at_its_own_time():
    flow = samples(lambda time: 0.07 * running(time), 60)
    aligned = align({"flow": flow, "pressure_drop": samples(lambda t: 5e4 * running(t), 20)})
    assert not aligned.flags.any()
    assert not aligned.interpolated


@pytest.mark.parametrize("kind", [samples, means])
@pytest.mark.parametrize(
    ("loss", "small", "sudden"), [("pressure_drop", 1900, 2100), ("head_loss", 0.19, 0.21)]
)
def test_a_change_of_loss_is_sudden_only_above_its_floor(kind, loss, small, sudden):
    def aligned(size):
        changing = kind(lambda time: size * running(time), 60, 15)
        return align({"flow": kind(steady, 120, 15 + 30 * (kind is samples)), loss: changing})

    # Both kinds see the whole change in one step: it falls on the edge of the means.
    assert not aligned(small).flags.any()
    assert aligned(sudden).flags.any()


def test_noise_above_the_floor_is_not_sudden():
    random = np.random.default_rng(0)
    drop = samples(lambda time: random.normal(5e4, 3e3, len(time)), 20, 7)
    assert not align({"flow": samples(steady, 60), "pressure_drop": drop}).flags.any()


def test_a_slow_temperature_is_interpolated_but_neither_sets_the_times_nor_flags_them():
    temperature = samples(lambda time: 10 + (time - T0) / 3600, 1800)
    temperature = replace(temperature, flags=np.full(len(temperature), wire.UNSTEADY))
    flow = means(steady, 60)
    aligned = align({"flow": flow, "pressure_drop": means(ramp, 60), "temperature": temperature})
    logged = flow.time <= temperature.time[-1]
    expected = np.where(logged, 10 + (flow.time - T0) / 3600, np.nan)
    np.testing.assert_allclose(aligned.values["temperature"], expected)
    assert aligned.complete.all()
    assert not aligned.flags.any()


def test_a_far_tap_every_20_minutes_beside_a_meter_every_10_seconds_and_a_tap_of_means():
    aligned = align(
        {
            "flow": samples(steady, 10, 3),
            "upstream_pressure": means(lambda time: ramp(time) + 4e4, 60, 17),
            "downstream_pressure": samples(ramp, 1200, 500),
        }
    )
    drop = aligned.values["upstream_pressure"] - aligned.values["downstream_pressure"]
    assert aligned.base == "downstream_pressure"
    assert drop == pytest.approx([4e4] * 6)


@pytest.mark.parametrize("kind", [samples, means])
@pytest.mark.parametrize(("days_before", "flagged"), [(1, False), (3, True)])
def test_the_floor_for_flow_follows_the_highest_flow_within_two_days(kind, days_before, flagged):
    flow = kind(lambda time: 0.07 + 0.01 * running(time), 60, 15)
    long_before = T0 - days_before * 86400
    flow = Channel(
        np.r_[long_before, flow.time],
        np.r_[9.999, flow.value],
        None if flow.duration is None else np.r_[60, flow.duration],
    )
    drop = samples(ramp, 120, 45) if kind is samples else means(ramp, 60)
    aligned = align({"flow": flow, "pressure_drop": drop})
    assert aligned.flags[aligned.time > T0 + 600].any() == flagged


def test_samples_of_the_loss_spare_flagged_mean_flows_next_to_a_pump_start():
    flow = means(lambda time: 0.07 * running(time), 600)
    flow = replace(flow, flags=np.zeros(len(flow), np.int64))
    aligned = align({"flow": flow, "pressure_drop": samples(lambda t: 5e4 * running(t), 60)})
    assert aligned.time[aligned.flags != 0].tolist() == [T0 + 4200]
