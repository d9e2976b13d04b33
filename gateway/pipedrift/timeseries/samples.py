"""Spot samples: where their gaps are, and their values between them and over intervals.

Times are Unix seconds. An interval is given by its ``end`` and its ``duration`` in seconds.
Values keep the unit of their channel.
"""

import numpy as np
from numpy.typing import NDArray

from pipedrift.readings import Floats, Mask
from pipedrift.timeseries.channel import Channel

# Halfway between a normal step and the doubled step that one missing sample leaves.
_MAX_STEP_RATIO = 1.5
# Steps on each side that show the local interval. Chosen so that a few gaps do not pass for a
# change of the logger's interval.
_NEIGHBOUR_STEPS = 5
# Of the samples due in an interval. Chosen so that a long interval survives a lost sample.
_MIN_SAMPLES_FRACTION = 0.9
# Keeps an interval of 4.999 steps, as rounded times give, from counting as one of 4 steps.
_ROUNDING_STEPS = 0.01


def interpolate(samples: Channel, time: Floats) -> Floats:
    """Return the samples' values at these Unix times by linear interpolation, or NaN in a gap."""
    if not len(samples):
        return np.full(len(time), np.nan)
    known = during_steps(samples, unbroken_steps(samples), time) | is_sampled_at(samples, time)
    return np.where(known, np.interp(time, samples.time, samples.value), np.nan)


def at_nearest(samples: Channel, faster: Channel) -> Floats:
    """Return each sample at the nearest time of a faster channel, and NaN at its other times."""
    nearest = np.rint(np.interp(samples.time, faster.time, np.arange(len(faster)))).astype(np.intp)
    is_near = np.abs(faster.time[nearest] - samples.time) <= faster.step_s / 2
    values = np.full(len(faster), np.nan)
    values[nearest[is_near]] = samples.value[is_near]
    return values


def unbroken_steps(samples: Channel) -> Mask:
    """Tell, for each step from one sample to the next, whether no sample is missing from it."""
    steps = np.diff(samples.time)
    unbroken = steps <= _MAX_STEP_RATIO * samples.step_s
    # A logger's interval can be changed, so a long step is judged again by those around it.
    long = np.flatnonzero(~unbroken)
    neighbours = long[:, None] + np.arange(-_NEIGHBOUR_STEPS, _NEIGHBOUR_STEPS + 1)
    local_step = np.median(steps[neighbours.clip(0, len(steps) - 1)], axis=1)
    inside = (long > 0) & (long < len(steps) - 1)
    unbroken[long] = inside & (steps[long] <= _MAX_STEP_RATIO * local_step)
    return unbroken


def is_sampled_at(samples: Channel, time: Floats) -> Mask:
    """Tell at which of these Unix times there is a sample."""
    if not len(samples):
        return np.zeros(len(time), bool)
    following = np.searchsorted(samples.time, time).clip(max=len(samples) - 1)
    return np.asarray(samples.time[following] == time)


def during_steps(samples: Channel, steps: Mask, time: Floats) -> Mask:
    """Tell which of these Unix times fall inside a marked step between samples, or at its end."""
    return np.concatenate([[False], steps, [False]])[np.searchsorted(samples.time, time)]


def count_inside(time: Floats, end: Floats, duration: Floats) -> NDArray[np.intp]:
    """Count the Unix times after the start of each interval and up to its end."""
    return np.searchsorted(time, end, "right") - np.searchsorted(time, end - duration, "right")


def average(samples: Channel, end: Floats, duration: Floats) -> Floats:
    """Return the mean of the samples in each interval, or NaN if too many of them are missing."""
    start = end - duration
    # Most intervals meet end to end, and sharing their edges halves the work.
    meet = len(end) and np.array_equal(start[1:], end[:-1])
    edges = np.append(start[0], end) if meet else np.column_stack([start, end]).ravel()
    wanted = np.s_[:-1] if meet else np.s_[::2]
    rows = np.searchsorted(samples.time, edges, "right")
    count = np.diff(rows, append=0)[wanted]
    total = np.add.reduceat(np.append(samples.value, np.nan), rows)[wanted]
    due = np.floor(duration / (samples.step_s or np.inf) + _ROUNDING_STEPS)
    enough = count >= np.maximum(1, _MIN_SAMPLES_FRACTION * due)
    return np.where(enough, total / count.clip(1), np.nan)
