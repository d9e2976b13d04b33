"""Reducing a day's sound readings to a few means along its range of flow."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.daily.outliers import (
    MIN_READINGS,
    MIN_SWING_FRACTION,
    far_from_bin,
    weighted_slope,
)
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import noise_sigma, variance_inflation
from pipedrift.readings import Floats, Mask

# Chosen as enough to show the shape of a day's curve, while ten years of days stay a small table.
MAX_BINS = 10

# A bin's variance is drawn towards the day's, as if that had been seen in this many more of its
# readings. Chosen so that a bin of two or three readings cannot claim to be exact.
_POOLED_DEGREES_OF_FREEDOM = 10
# A day is one bin if this part of the variance of its flow may be the meter's noise. Regression
# dilution would flatten its curve by the same part, and that would pass for an offset. Chosen.
_MAX_METER_NOISE_VARIANCE_FRACTION = 0.05
# The meter's noise is taken to be at most this part of the loss, or about 5 % of the flow. Chosen
# so that demand that really jumps about is not put down to the meter.
_MAX_METER_NOISE_FRACTION = 0.1
# This only keeps a drop that never changes from dividing by zero.
_MIN_DROP_VARIANCE_PA2 = 1e-12


class Bin(NamedTuple):
    """The means of the readings near one flow."""

    readings: int
    flow: float  # m³/s
    temperature: float  # °C
    drop: float  # Pa
    variance: float  # Pa², of the mean drop, from the scatter within bins
    pressure: float  # Pa at the upstream tap, or 0 where there is no gauge
    share: float = 1.0  # of the time for which the pump ran at that flow, in averages


class SoundReadings(NamedTuple):
    """The readings of a day that screening has kept, in the units of ``Bin``."""

    flow: Floats
    temperature: Floats
    drop: Floats
    pressure: Floats


def bin_by_flow(sound: SoundReadings, in_time_order: bool) -> tuple[tuple[Bin, ...], Mask]:
    """Return the bins in order of flow, and the readings left out as far from their own bin.

    Each bin's variance is a moderated one (Smyth 2004), widened for correlated neighbours. The
    flows are corrected for regression dilution by regression calibration (Fuller 1987).
    """
    # The drop is nearly a straight line in this power of the flow, so that is the fit's x.
    x = np.abs(sound.flow) ** FLOW_EXPONENT
    noise_share = _meter_noise_share(x, sound.drop) if in_time_order else 0.0
    swings = noise_share < _MAX_METER_NOISE_VARIANCE_FRACTION
    bin_of = _assign_bins(np.abs(sound.flow)) if swings else np.zeros(len(x), np.intp)
    outlying = far_from_bin(bin_of, x, sound.drop)
    bin_of = bin_of[~outlying]
    x, temperature, drop, pressure = (
        column[~outlying] for column in (x, sound.temperature, sound.drop, sound.pressure)
    )
    count = np.bincount(bin_of)
    x_mean, temperatures, drops, pressures = (
        np.bincount(bin_of, column) / count for column in (x, temperature, drop, pressure)
    )
    residual = drop - drops[bin_of] - weighted_slope(x_mean, drops, count) * (x - x_mean[bin_of])
    squares = np.bincount(bin_of, residual**2)
    pooled = squares.sum() / max(len(x) - len(count), 1)
    borrowed = _POOLED_DEGREES_OF_FREEDOM
    variance = (squares + borrowed * pooled) / (count - 1 + borrowed) / count
    if in_time_order:
        variance *= variance_inflation(residual)
    # The meter's noise spreads the bins wider than the true flows, so they are drawn back in.
    x_mean += noise_share * (x.mean() - x_mean)
    columns = (count, x_mean ** (1 / FLOW_EXPONENT), temperatures, drops, variance, pressures)
    return tuple(map(Bin, *(column.tolist() for column in columns))), outlying


def _assign_bins(flow: Floats) -> Rows:
    """Number each reading's bin from 0. Bins are equally wide in the square root of the flow."""
    root = np.sqrt(flow)
    least, most = root.min(), root.max()
    if most <= least * (1 + MIN_SWING_FRACTION):
        return np.zeros(len(flow), np.intp)
    bins = min(int((most - least) / (most * MIN_SWING_FRACTION / 2)) + 1, MAX_BINS)
    bin_of = np.minimum((root - least) / (most - least) * bins, bins - 1).astype(np.intp)
    return np.asarray((np.cumsum(np.bincount(bin_of) > 0) - 1)[bin_of])  # Empty bins get no number.


def _meter_noise_share(x: Floats, drop: Floats) -> float:
    """Return the largest part of the variance of the flow that can be the meter's own noise.

    The noise is the least of three: the jitter between readings, the variation that the drop does
    not follow, and ``_MAX_METER_NOISE_FRACTION`` of the mean.
    """
    centred, drop = x - x.mean(), drop - drop.mean()
    variance = float(centred @ centred) / len(x)
    if len(x) < MIN_READINGS or variance == 0:
        return 0.0
    covariance, of_drop = centred @ drop / len(x), drop @ drop / len(x)
    not_followed = variance - covariance**2 / max(of_drop, _MIN_DROP_VARIANCE_PA2)
    largest = (_MAX_METER_NOISE_FRACTION * x.mean()) ** 2
    return float(max(min(noise_sigma(x) ** 2, not_followed, largest), 0.0) / variance)
