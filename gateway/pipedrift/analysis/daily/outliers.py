"""Finding a day's wild readings, and a drop that wanders while the water is at rest.

The tests for spikes are Hampel identifiers (Davies and Gather 1993): a reading is an outlier if it
is further from a median than a multiple of the median absolute deviation.
"""

import numpy as np

from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import MAD_TO_SIGMA, mad_sigma, median, noise_sigma, running_median
from pipedrift.readings import Floats, Mask

# Fewer readings give no trustworthy scatter. Chosen to leave two in each third of the flow range.
MIN_READINGS = 8
# A flow that changes by less than this part of itself has not swung. Chosen to lie above the noise
# of a meter. Binning applies it to the square root of the flow, so a day is a single bin until its
# flows differ by twice as much.
MIN_SWING_FRACTION = 0.06

# Normal noise is this many standard deviations out in fewer than one reading in a million.
_SPIKE_SIGMAS = 5.0
# A spike is also at least this part of the loss. Chosen to cover the gap between Colebrook's curve
# and a plain power of the flow, which quiet sensors would otherwise show up.
_MIN_SPIKE_FRACTION = 0.02
# The same for a field test, whose readings have no neighbours in time to compare with. Chosen so
# that only a gross error, such as a slipped digit, is set aside.
_MIN_UNTIMED_SPIKE_FRACTION = 0.3
# Among fewer readings than give a scatter, two agree if their losses at one flow are within this
# part of each other. Chosen as five times the noise of a poor meter.
_AGREEING_FRACTION = 0.2

# A coarsely rounded drop has no scatter until it flickers by one step, so this many steps are
# allowed. Chosen to cover two gauges that flicker in opposite directions.
_ROUNDING_STEPS = 2.5
# The smallest change counts as that step only if there are at least so many readings, of which more
# than this part change. Chosen so that a few odd readings do not pass for rounding.
_MIN_ROUNDING_READINGS = 50
_MIN_FLICKER_FRACTION = 0.05
# A smaller change is no step: the static head moves that much with the density of the water.
_MIN_ROUNDING_STEP_PA = 1.0
# Readings with no scatter at all still differ by the rounding of a double, which is below this.
_MIN_TOLERANCE_PA = 1e-6

# At rest, both taps see the same water, and sound transducers keep within this of each other for a
# day. Chosen as 0.2 % of a 10 bar span. It applies between these quantiles of the smoothed drop,
# and beyond this many standard deviations of noise.
_MAX_REST_RANGE_PA = 2e3
_REST_RANGE_QUANTILES = (0.05, 0.95)
_REST_NOISE_SIGMAS = 3


def find_spikes(flow: Floats, drop: Floats, in_time_order: bool) -> Mask:
    """Mark readings far from the day's curve, unless their neighbours in time are there too.

    The flow is in m³/s and the drop in Pa. The curve is Tukey's (1977) resistant line, through
    the medians of the lowest and the highest third of a power of the flow.
    """
    if len(flow) < MIN_READINGS:
        return np.zeros(len(flow), bool)
    # The drop is nearly a straight line in this power of the flow, so that is the fit's x.
    x = np.abs(flow) ** FLOW_EXPONENT
    order = np.argsort(x)
    low, high = order[: len(x) // 3], order[-(len(x) // 3) :]
    x_low, x_high = median(x[low]), median(x[high])
    swings = x_high > (1 + 2 * MIN_SWING_FRACTION) * x_low
    slope = (median(drop[high]) - median(drop[low])) / (x_high - x_low) if swings else 0.0
    residual = drop - slope * x
    residual -= median(residual)
    sigma = np.interp(x, [x_low, x_high], [mad_sigma(residual[low]), mad_sigma(residual[high])])
    tolerance = _SPIKE_SIGMAS * np.maximum(sigma, mad_sigma(residual)) + _rounding_margin(drop)
    tolerance += _MIN_SPIKE_FRACTION * abs(slope) * np.maximum(x, x_high)
    if not in_time_order:
        tolerance += _MIN_UNTIMED_SPIKE_FRACTION * abs(slope) * x
        return np.asarray(np.abs(residual) > tolerance)
    spikes = np.minimum(np.abs(residual), np.abs(residual - running_median(residual))) > tolerance
    if not swings:  # With no slope, a wrong flow leaves no residual, so the flow itself is tested.
        stray = x - running_median(x)
        least = 2 * MIN_SWING_FRACTION * x_high
        spikes |= np.abs(stray) > _SPIKE_SIGMAS * mad_sigma(stray) + least
    return np.asarray(spikes)


def odd_among_few(flow: Floats, loss: Floats, accuracy: float) -> Mask:
    """Mark those of a few readings that disagree with most, or all if there is no majority.

    A slow logger pairs some of a pump's flows with the pressures of its stops. The flow is in m³/s,
    and the loss and a sensor's accuracy are in Pa.
    """
    if not 1 < len(flow) < MIN_READINGS:
        return np.zeros(len(flow), bool)
    x = (flow / flow.max()) ** FLOW_EXPONENT
    usual = np.sort(loss / x)[(len(flow) - 1) // 2]
    is_odd = np.abs(loss - usual * x) > max(_AGREEING_FRACTION * usual, accuracy)
    return np.asarray(is_odd | (is_odd.mean() >= 1 / 2))


def far_from_bin(bin_of: Rows, x: Floats, drop: Floats) -> Mask:
    """Mark readings far from their own bin. A burst of them would pass ``find_spikes``.

    ``bin_of`` numbers each reading's bin from 0, ``x`` is the power of its flow, and the drop is
    in Pa.
    """
    count = np.bincount(bin_of)
    x_median, drop_median = _bin_medians(x, bin_of, count), _bin_medians(drop, bin_of, count)
    slope = weighted_slope(x_median, drop_median, count)
    residual = drop - slope * x
    distance = np.abs(residual - _bin_medians(residual, bin_of, count)[bin_of])
    tolerance = _SPIKE_SIGMAS * MAD_TO_SIGMA * _bin_medians(distance, bin_of, count)
    tolerance += _MIN_SPIKE_FRACTION * abs(slope) * x_median[-1] + _rounding_margin(drop)
    return np.asarray((distance > tolerance[bin_of]) & (count >= MIN_READINGS)[bin_of])


def wandering_peak(drop_at_rest: Floats) -> float | None:
    """Return the highest drop in Pa at rest if the drop wanders, or None if it keeps still.

    It wanders where a valve between the taps lets one side bleed down, or the meter has stopped.
    """
    if len(drop_at_rest) < MIN_READINGS:
        return None
    low, high = np.quantile(running_median(drop_at_rest), _REST_RANGE_QUANTILES)
    noise = max(_REST_NOISE_SIGMAS * noise_sigma(drop_at_rest), _rounding_margin(drop_at_rest))
    return float(high) if high - low > _MAX_REST_RANGE_PA + noise else None


def weighted_slope(x: Floats, y: Floats, weight: Rows) -> float:
    """Return the weighted least-squares slope, in y's unit over x's, or 0 for a single point."""
    centred = x - weight @ x / weight.sum()
    return float((weight * centred) @ y / ((weight * centred) @ centred)) if len(x) > 1 else 0.0


def _rounding_margin(drop: Floats) -> float:
    """Return the Pa by which rounding alone can move a reading."""
    steps = np.abs(np.diff(drop))
    steps = steps[steps > _MIN_ROUNDING_STEP_PA]
    if len(drop) >= _MIN_ROUNDING_READINGS and len(steps) > _MIN_FLICKER_FRACTION * len(drop):
        return _ROUNDING_STEPS * float(steps.min())
    return _MIN_TOLERANCE_PA


def _bin_medians(values: Floats, bin_of: Rows, count: Rows) -> Floats:
    """Return each bin's median with one sort, by first shifting the bins clear of each other."""
    shift = 2 * np.ptp(values) * np.arange(len(count))
    ordered = np.sort(values + shift[bin_of])
    return np.asarray(ordered[np.cumsum(count) - (count + 1) // 2] - shift)
