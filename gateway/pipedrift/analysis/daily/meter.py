"""Two faults of a flow meter that a day's readings can show: a wrong zero, and a missing sign."""

from math import log
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import Z95, mad_sigma, median
from pipedrift.readings import Floats, Mask

# A day's running flow is this quantile of its flows. Chosen to pass over a few spikes.
_RUNNING_FLOW_QUANTILE = 0.98
# A stopped pump's meter reads within this part of the running flow. Chosen as three times the
# accuracy of a class 2 meter; the friction at such a flow is under 0.5 % of that when running.
_MAX_ZERO_FRACTION = 0.06
# A steady reading that is negative may be up to this part. Chosen because so slow a backflow loses
# under 5 % as much, and the interval allows for its being real.
_MAX_NEGATIVE_ZERO_FRACTION = 0.2
# Its readings keep still, to this part of the running flow as a standard deviation, and there are
# at least so many. Chosen so that a town's night flow, which wanders, is not taken for a zero.
_MAX_ZERO_NOISE_FRACTION = 0.006
_MIN_ZERO_READINGS = 4
# A pump passes quickly through the flows up to this part of its own, so they have under this many
# readings for each at rest. Demand lingers there. Chosen.
_PASSING_FLOW_FRACTION = 0.25
_MAX_PASSING_RATIO = 0.25

# The centre of a flow that runs both ways is sought within this many times the accuracy of the
# offset, at so many places. Chosen to admit sensors that are somewhat worse than their data sheet,
# and to be a few kPa apart.
_MAX_OFFSET_ACCURACIES = 2
_OFFSETS_TRIED = 21
# So many readings, and this part of them, must have a drop that is the wrong way by over this part
# of the largest. Chosen so that spikes do not pass for reverse flow.
_MIN_REVERSED_READINGS = 3
_MIN_REVERSED_FRACTION = 0.03
_MIN_REVERSED_DROP_FRACTION = 0.02
# A curve is judged without this part of the readings that lie furthest from it, and as if the rest
# were at most so many independent ones. Chosen to leave out those taken while the flow turned.
_TRIMMED_FRACTION = 0.1
_MAX_INDEPENDENT_READINGS = 20
# The sign must lower the deviance by this much, which is odds of 20 to 1, and leave under this
# part of the drop's variance unexplained. The second is chosen so that a wrong clock does not pass.
_MIN_DEVIANCE = 6
_MAX_UNEXPLAINED_FRACTION = 0.05
# An offset counts against a curve up to this many standard deviations, since a wrongly stated rise
# can put it anywhere. Chosen.
_MAX_OFFSET_SIGMAS = 4


class MeterZero(NamedTuple):
    """What a meter reads while the pump is stopped."""

    reading: float  # m³/s
    at_rest: Mask


def find_meter_zero(flow: Floats) -> MeterZero | None:
    """Return the zero of a meter on a pump that stops, from flows in m³/s with NaN for gaps."""
    known = np.abs(flow[np.isfinite(flow)])
    if len(known) < 2 * _MIN_ZERO_READINGS:
        return None
    running = np.sort(known)[int(_RUNNING_FLOW_QUANTILE * (len(known) - 1))]
    at_rest = np.abs(flow) < _MAX_ZERO_FRACTION * running
    if np.count_nonzero(at_rest) < _MIN_ZERO_READINGS:
        at_rest |= (flow < 0) & (flow > -_MAX_NEGATIVE_ZERO_FRACTION * running)
    count = np.count_nonzero(at_rest)
    passing = np.count_nonzero(known < _PASSING_FLOW_FRACTION * running) - count
    if count < _MIN_ZERO_READINGS or passing > _MAX_PASSING_RATIO * count:
        return None
    reading = median(flow[at_rest])
    if mad_sigma(flow[at_rest] - reading) > _MAX_ZERO_NOISE_FRACTION * running:
        return None
    return MeterZero(reading, at_rest)


def unsigned_reverse_flow(flow: Floats, drop: Floats, offset_accuracy: float) -> Mask:
    """Mark the readings at which the water ran backwards through a meter that gives no sign.

    There the drop falls below the offset as the flow rises. Two steady flows fit a curve either
    way, and then the offset that each curve needs decides. The flow is in m³/s, and the drop and
    the half-width of the offset are in Pa.
    """
    none, limit = np.zeros(len(flow), bool), _MAX_OFFSET_ACCURACIES * offset_accuracy
    enough = max(_MIN_REVERSED_READINGS, _MIN_REVERSED_FRACTION * len(flow))
    if np.count_nonzero((drop < limit) & (flow > 0)) < enough or flow.min() < 0:
        return none
    x = flow**FLOW_EXPONENT
    offsets = np.linspace(-limit, limit, _OFFSETS_TRIED)
    loss = np.abs(drop - offsets[:, None])
    misfit = np.abs(loss - (loss @ x / (x @ x))[:, None] * x).sum(axis=1)
    offset = offsets[np.argmin(misfit)]
    backwards = (drop < offset) & (flow > 0)
    clearly = np.abs(drop - offset) > _MIN_REVERSED_DROP_FRACTION * np.abs(drop - offset).max()
    if min(np.sum(clearly & backwards), np.sum(clearly & ~backwards)) < enough:
        return none
    signed, as_read = _Curve.of(np.where(backwards, -x, x), drop), _Curve.of(x, drop)
    deviances = [curve.deviance(len(x), offset_accuracy) for curve in (as_read, signed)]
    fits = signed.variance < _MAX_UNEXPLAINED_FRACTION * drop.var() and abs(signed.offset) < limit
    return np.asarray(backwards & (fits and deviances[0] - deviances[1] > _MIN_DEVIANCE))


class _Curve(NamedTuple):
    """A straight line of the drop in a power of the flow."""

    offset: float  # Pa
    variance: float  # Pa², about the line

    @classmethod
    def of(cls, x: Floats, drop: Floats) -> "_Curve":
        """Fit the line by least squares, and again without the readings furthest from it."""
        terms = np.column_stack([np.ones(len(x)), x / np.abs(x).max()])
        rows = np.arange(len(x))
        for _ in range(2):
            line = np.linalg.lstsq(terms[rows], drop[rows])[0]
            distance = np.abs(drop - terms @ line)
            rows = np.argsort(distance)[: len(x) - int(_TRIMMED_FRACTION * len(x))]
        return cls(float(line[0]), float(np.mean(distance[rows] ** 2)) + 1.0)

    def deviance(self, readings: int, offset_accuracy: float) -> float:
        """Return twice the negative logarithm of its likelihood, but for a constant."""
        sigmas = min(Z95 * abs(self.offset) / offset_accuracy, _MAX_OFFSET_SIGMAS)
        return min(readings, _MAX_INDEPENDENT_READINGS) * log(self.variance) + sigmas**2
