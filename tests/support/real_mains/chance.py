"""Units of time, and the random draws that the generator's parts share."""

import zlib

import numpy as np
from scipy.signal import lfilter

MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86_400
WEEK_DAYS = 7
YEAR_DAYS = 365  # The 8,760 hours of docs/assessment.md.
MARGIN_S = 2 * DAY_S  # The main runs this long beyond each end, for wrong clocks and daily means.


def stream(seed, name):
    """Return one part's own random numbers, so that changing one part leaves the others alone."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def pick(rng, options):
    """Choose from a sequence evenly, or from a dict's keys with its values as weights."""
    keys = list(options)
    weights = np.array([options[key] if isinstance(options, dict) else 1.0 for key in keys])
    return keys[rng.choice(len(keys), p=weights / weights.sum())]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def either_sign(rng, low, high):
    return pick(rng, (-1, 1)) * rng.uniform(low, high)


def grid(days, step_s):
    """Return even times over the record and its margins."""
    return np.arange(-MARGIN_S, days * DAY_S + MARGIN_S + step_s, step_s, dtype=float)


def red_noise(rng, count, memory_steps):
    """Return a series of unit variance that forgets its past in about so many steps."""
    kept = np.exp(-1 / memory_steps)
    shocks = rng.standard_normal(count)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], shocks)


def cycle(position, peak, period):
    """Return a wave between -1 and 1 that is highest at `peak`."""
    return np.cos(2 * np.pi * (position - peak) / period)
