"""Finding from a day's readings how far each tap's clock is from the meter's.

Each tap is shifted in time against the meter, and the shifts that leave the least misfit about a
friction curve win. A daily harmonic is fitted along with the curve, so that a zero which follows
the sun is not taken for a lag. Each day is scanned by itself, so the lags follow daylight saving
and drift.
"""

from math import ceil, log, sqrt
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.daily.ramps import sudden_changes, surges
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import (
    RUNNING_MEDIAN_VALUES,
    mad_sigma,
    median,
    noise_sigma,
    running_median,
)
from pipedrift.readings import Floats, Mask
from pipedrift.timeseries.channel import Channel
from pipedrift.timeseries.samples import during_steps, interpolate, is_sampled_at
from pipedrift.timeseries.sudden_changes import sudden_steps
from pipedrift.units import DAY_S, HOUR_S

# The longest lag that is sought: a wrong time zone of two hours, and some drift on top of it.
MAX_LAG_S = 2.25 * HOUR_S
# Lags are tried in steps between these two. A smaller lag than the first is left to the nodes' own
# estimate of timing error, and the second leaves under 0.1 % of error in a town's daily loss.
_LAG_STEP_RANGE_S = (60.0, 300.0)
# The scan uses at least the first number of readings, and thins them to the second. Chosen to leave
# ten degrees of freedom, and to keep the scan to about a millisecond.
_SCANNED_READINGS = (16, 240)
# Nothing is scanned if the misfit is under this part of the drop's standard deviation, or if it is
# under the second part and no more than this many times the noise. Chosen to spare healthy days.
_NEGLIGIBLE_MISFIT_FRACTION = 0.01
_SMALL_MISFIT_FRACTION = 0.1
_NOISE_RATIO = 1.3
# A lag must leave this many times less variance. Interpolating between readings can halve the
# variance of their noise with no lag at all, so this is chosen above 2.
_MIN_IMPROVEMENT_RATIO = 2.5
# Twice the logarithm of its likelihood ratio must also reach this. The best of a few thousand
# shifts reaches about 16 by chance, and this is chosen as half as much again.
_MIN_DEVIANCE = 24
# Two choices of the wrong clock fit equally well if their variances are within this ratio. Chosen.
_NEAR_TIE_RATIO = 1.5
# One tap by itself shows a lag if that leaves it this many times less variance. Chosen as more than
# a tank's level gives, which follows a pump a quarter of a cycle late.
_MIN_OWN_IMPROVEMENT_RATIO = 8
# A pump that keeps a strict rhythm fits as well a whole cycle further out. So the longest lag must
# leave this part less variance than the shortest. Chosen to be more than noise gives.
_LONG_LAG_PENALTY = 0.5
# Of the drop's variance beyond the daily harmonic, the flow must leave this many times less
# unexplained. Otherwise a lag could win only by parting the drop from the meter and its noise.
# Chosen.
_MIN_EXPLAINED_RATIO = 2.0
# Readings this many times the noise from their neighbours are spikes, if they are under this part
# of the day. More of them are a pump's short runs. Chosen.
_SPIKE_SIGMAS = 6
_MAX_SPIKE_FRACTION = 0.04
# The readings beside a sudden change of the flow fit no lag well, so they are left out of the scan
# if so many others have over half of the highest flow. Chosen as a few readings in a few runs.
_MIN_MID_RUN_READINGS = 5
# With them put back, the lag must still leave this many times less variance. Chosen so that a main
# which is slow to fill after each start does not pass for one.
_MIN_OVERALL_RATIO = 1.3


class Lags(NamedTuple):
    """The seconds by which each tap's clock is ahead of the meter's."""

    upstream: float = 0.0
    downstream: float = 0.0


class _Misfits(NamedTuple):
    """Tables with a row for each upstream lag, and a column for each downstream one."""

    of_drop: Floats  # Pa²: the sum of the squared residuals
    unexplained: (
        Floats  # the part of the drop's variance that no loss rising with the flow explains
    )
    of_taps: Floats  # Pa⁴: the product of those sums for each tap by itself


def find_lags(time: Floats, flow: Floats, taps: list[Floats], switches: bool) -> Lags:
    """Return the lags, which are 0 unless they explain the readings far better than none do.

    The time is in Unix seconds and the flow in m³/s. ``taps`` holds the two pressures in Pa, or
    the one drop between them. Gaps are NaN. Where a pump ``switches``, the lags are multiples
    of the time between readings, because its starts and stops cannot be interpolated.
    """
    known = np.isfinite(flow + sum(taps))
    time, flow, taps = time[known], flow[known], [tap[known] for tap in taps]
    least, most = _SCANNED_READINGS
    if len(time) < least or (spacing := median(np.diff(time))) <= 0:
        return Lags()
    x, settled = np.sign(flow) * np.abs(flow) ** FLOW_EXPONENT, _settled(flow)
    if not _is_worth_scanning(x[settled], (taps[0] - sum(taps[1:]))[settled]):
        return Lags()
    lags = _lags_to_try(spacing, switches)
    inside = (time - time[0] >= lags[-1]) & (time[-1] - time >= lags[-1])
    rows = np.flatnonzero(inside & settled)
    rows = rows[:: max(ceil(len(rows) / most), 1)]
    if len(rows) < least or len(lags) == 1:
        return Lags()
    x, taps = _despiked(x), [_despiked(tap) for tap in taps]

    def misfits(rows: Rows, *tried: Floats) -> _Misfits:
        shifted = [
            np.interp(time[rows] + own[:, None], time, tap)
            for own, tap in zip(tried, [*taps, 0 * time], strict=False)
        ]
        return _misfits(time[rows], x[rows], *shifted)

    def scan(rows: Rows) -> Floats:
        found = misfits(rows, lags, lags)
        found.of_drop[:] *= _penalties(lags, spacing, switches)
        return np.asarray(lags[list(_best_pair(found, len(rows), separately=len(taps) > 1))])

    best = scan(rows)
    if (
        switches
        and not best.any()
        and (surging := surges(flow, taps[0] - sum(taps[1:])))[rows].any()
    ):
        # Surges at the pump can swamp a lag of the far tap, which hardly answers to the flow.
        inside &= ~surging
        best = scan(rows[~surging[rows]])
    if best.any() and not settled.all():
        # Only the readings that were left out can tell a lag from one that is a step away.
        near = best[:, None] + (best != 0)[:, None] * (lags[1] - lags[0]) * np.array([0, -1, 1])
        near = np.column_stack([near, np.zeros(2)])
        best = _refined(near, misfits(np.flatnonzero(inside), *near).of_drop)
    return Lags(*best.tolist())


def shift(time: Floats, pressure: Floats, lag_s: float) -> Floats:
    """Return a pressure in Pa at the meter's times, or NaN in a gap or across a sudden change."""
    if not lag_s:
        return pressure
    samples = Channel(time - lag_s, pressure)
    across: Mask = during_steps(samples, sudden_steps("pressure", samples), time)
    return np.where(across & ~is_sampled_at(samples, time), np.nan, interpolate(samples, time))


def _settled(flow: Floats) -> Mask:
    sudden = sudden_changes(flow)
    settled = ~(np.append(sudden, False) | np.append(False, sudden))
    mid_run = settled & (np.abs(flow) > np.abs(flow).max() / 2)
    return np.asarray(settled | (np.count_nonzero(mid_run) < _MIN_MID_RUN_READINGS))


def _is_worth_scanning(x: Floats, drop: Floats) -> bool:
    x, drop = x - x.mean(), drop - drop.mean()
    if not x @ x > 0:
        return False
    residual = drop - x * (x @ drop) / (x @ x)
    misfit, swing = sqrt(residual @ residual / len(x)), sqrt(drop @ drop / len(x))
    # A meter's noise grows with the flow, so a median alone would understate it.
    jitter = np.abs(np.diff(residual, 2)) / sqrt(6)
    jitter = np.minimum(jitter, _SPIKE_SIGMAS * mad_sigma(jitter))
    is_noise = misfit < _NOISE_RATIO * sqrt(jitter @ jitter / len(jitter))
    return bool(
        misfit > swing * (_SMALL_MISFIT_FRACTION if is_noise else _NEGLIGIBLE_MISFIT_FRACTION)
    )


def _lags_to_try(spacing: float, whole_steps: bool) -> Floats:
    finest, coarsest = _LAG_STEP_RANGE_S
    step = spacing * ceil(finest / spacing)
    if not whole_steps:
        step /= ceil(step / coarsest)
    count = int(MAX_LAG_S / step)
    return np.asarray(np.arange(-count, count + 1) * step)


def _penalties(lags: Floats, spacing: float, switches: bool) -> Floats:
    """Return the factor on the misfit of each pair of lags, for what would favour it unfairly."""
    if switches:
        return np.asarray(
            1 + _LONG_LAG_PENALTY * np.maximum.outer(abs(lags), abs(lags)) / MAX_LAG_S
        )
    # Interpolating smooths a tap's noise, which is taken to be a part of the misfit.
    between = lags / spacing % 1
    kept = 1 - 2 * between * (1 - between)
    return np.asarray((np.add.outer(kept, kept) / 2) ** -0.5)


def _refined(near: Floats, misfit: Floats) -> Floats:
    """Return the best of each tap's three near lags, or the last column, which is no lag at all."""
    (ups, downs), lagged = near, misfit[:-1, :-1]
    if ups[0] == downs[0]:  # One clock is out, so the two move together.
        lagged = np.where(np.eye(len(lagged)), lagged, np.inf)
    up, down = np.unravel_index(np.argmin(lagged), lagged.shape)
    is_better = _MIN_OVERALL_RATIO * lagged[up, down] < misfit[-1, -1]
    return np.array([ups[up], downs[down]] if is_better else [0.0, 0.0])


def _despiked(values: Floats) -> Floats:
    if len(values) < RUNNING_MEDIAN_VALUES:
        return values
    smoothed = running_median(values)
    spikes = np.abs(values - smoothed) > _SPIKE_SIGMAS * noise_sigma(values)
    return np.where(spikes & (spikes.mean() < _MAX_SPIKE_FRACTION), smoothed, values)


def _misfits(time: Floats, x: Floats, upstream: Floats, downstream: Floats) -> _Misfits:
    angle = 2 * np.pi * (time % DAY_S) / DAY_S
    basis = np.linalg.qr(np.column_stack([np.ones(len(x)), np.cos(angle), np.sin(angle)])).Q
    x, up, down = (values - values @ basis @ basis.T for values in (x, upstream, downstream))
    total = (up**2).sum(axis=1)[:, None] + (down**2).sum(axis=1) - 2 * up @ down.T
    explained = np.maximum((up @ x)[:, None] - down @ x, 0.0) ** 2 / (x @ x)
    # Readings with no noise at all still differ by a pascal or so once they are interpolated.
    misfit = np.maximum(total - explained, len(x))
    alone = ((tap**2).sum(axis=1) - (tap @ x) ** 2 / (x @ x) + len(x) for tap in (up, down))
    return _Misfits(misfit, misfit / np.maximum(total, misfit), np.outer(*alone))


def _best_pair(found: _Misfits, readings: int, separately: bool) -> tuple[int, int]:
    """Return the simplest pair of lags that will do: none, then one wrong clock, then two."""
    count = len(found.of_drop)
    every, none = np.arange(count), np.full(count, count // 2)
    stages = [[(every, every)]]
    if separately:
        ups, downs = np.indices(found.of_drop.shape).reshape(2, -1)
        stages = [[(every, every), (every, none), (none, every)], [(ups, downs)]]
    best = (count // 2, count // 2)
    for families in stages:
        explains_more = _MIN_EXPLAINED_RATIO * found.unexplained < found.unexplained[best]
        left = np.where(explains_more, found.of_drop, np.inf)
        pairs = [_least(left, *family) for family in families]
        least = min(left[pair] for pair in pairs)
        ratio = found.of_drop[best] / least
        if ratio > _MIN_IMPROVEMENT_RATIO and readings * log(ratio) > _MIN_DEVIANCE:
            # Where the drop hardly tells which clock is out, each tap's own answer to the flow may.
            near = [pair for pair in pairs if left[pair] < _NEAR_TIE_RATIO * least]
            best = min(near, key=lambda pair: left[pair] * found.of_taps[pair])
    return _by_each_tap(found, best) if separately else best


def _by_each_tap(found: _Misfits, best: tuple[int, int]) -> tuple[int, int]:
    """Return better lags where a tap by itself plainly follows the flow at another one.

    That shows a lag which other misfit hides in the drop, as a main's refilling does.
    """
    up, down = best
    own_up, own_down = found.of_taps[:, down], found.of_taps[up]
    if own_up[up] > _MIN_OWN_IMPROVEMENT_RATIO * own_up.min():
        up = int(own_up.argmin())
    if own_down[down] > _MIN_OWN_IMPROVEMENT_RATIO * own_down.min():
        down = int(own_down.argmin())
    pairs = [(up, down), (up, up), (down, down)] if (up, down) != best else []
    has_lag = best != (len(found.of_drop) // 2,) * 2
    most = found.of_drop[best] * (_NEAR_TIE_RATIO if has_lag else 1.0)
    near = [best, *(pair for pair in pairs if found.of_drop[pair] < most)]
    return min(near, key=lambda pair: found.of_drop[pair] * found.of_taps[pair])


def _least(table: Floats, ups: Rows, downs: Rows) -> tuple[int, int]:
    place = np.argmin(table[ups, downs])
    return int(ups[place]), int(downs[place])
