"""Telling averages over a pump's starts and stops from a friction curve.

Friction goes nearly as the square of the flow. A pump that runs for a part of each reading gives a
mean flow and a mean loss that both go as that part, so its readings lie on a straight line from
rest. The test fits both at once:

    drop = offset + loss ((1 - straightness) q^1.9 + straightness q)

where q is the flow over its mean. Straightness is 0 for a friction curve, 1 for averages of one
pump, and between them for duty and assist.
"""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.readings import Floats, Mask

# The flow must vary by this part of its mean, as a standard deviation, and explain this part of the
# drop's variance. Chosen so that neither a meter's noise nor a change of the wall passes for a
# line.
_MIN_SWING_FRACTION = 0.04
_MIN_EXPLAINED_FRACTION = 0.8
# Readings count as at most this many independent ones, with a scatter of at least this part of the
# drop. Chosen because neighbours share their errors, and because no power law is exact.
_MAX_INDEPENDENT_READINGS = 30
_MIN_SCATTER_FRACTION = 0.002
# Three terms are fitted, and this leaves three degrees of freedom.
_MIN_READINGS = 6
# The bend alone decides if it gives the straightness to this standard deviation. Otherwise the
# stated accuracy of the offset helps, unless the two disagree by this many standard deviations, as
# they do when the rise is wrong. Chosen. A bend that needs an offset larger than the drop is no
# evidence: two pumps on a main that is fouling make one.
_DECISIVE_SIGMA = 0.1
_DISAGREEMENT_SIGMAS = 3
# Averages give a straightness within these limits. The first is chosen to lie above what offtakes
# and a meter's zero error leave, and the second above 1 by as much.
_AVERAGED_STRAIGHTNESS = (0.4, 1.6)
# A curve is proven if its straightness is under this by so many standard deviations. Chosen as less
# than duty and assist pumps give.
_MAX_CURVED_STRAIGHTNESS = 0.35
_CURVED_SIGMAS = 2
# This only keeps a flow that never changes from making the equations singular.
_RIDGE = 1e-12


class Straightness(NamedTuple):
    """The straightness of each set of readings, or NaN where the flow hardly varies."""

    value: Floats
    sigma: Floats
    offset: Floats  # Pa, where the fit meets zero flow

    def shows_a_curve(self) -> Mask:
        """Tell where it is clearly under that of any averages."""
        return self.value + _CURVED_SIGMAS * self.sigma < _MAX_CURVED_STRAIGHTNESS

    def shows_averages(self, sigmas: float) -> Mask:
        """Tell where it is that of averages, and so many standard deviations from a curve's."""
        least, most = _AVERAGED_STRAIGHTNESS
        return (self.value > np.maximum(least, sigmas * self.sigma)) & (self.value < most)


def measure_straightness(
    flow: Floats, drop: Floats, offset_sigma: Floats, flow_following_sigma: Floats
) -> Straightness:
    """Fit each row of a table of flows in m³/s and drops in Pa, which has NaN in unused places.

    ``offset_sigma`` is the standard deviation in Pa of the offset about 0. ``flow_following_sigma``
    is that of any error in the drop that rises and falls with the flow, and so tilts the line.
    """
    used = np.isfinite(flow + drop)
    count = used.sum(axis=1)
    share = used / np.maximum(count, 1)[:, None]
    flow, drop = np.where(used, flow, 0.0), np.where(used, drop, 0.0)
    relative = np.nan_to_num(flow / (share * flow).sum(axis=1, keepdims=True))
    swing = np.sqrt((share * (relative - 1) ** 2).sum(axis=1))
    curve = relative**FLOW_EXPONENT
    terms = np.stack([np.ones_like(curve), curve, relative - curve], axis=2)
    weighted = (terms * share[:, :, None]).transpose(0, 2, 1)
    normal, moments = weighted @ terms + _RIDGE * np.eye(3), weighted @ drop[:, :, None]

    residual = drop - (terms @ np.linalg.solve(normal, moments))[:, :, 0]
    left = (share * residual**2).sum(axis=1) * count / np.maximum(count - 3, 1)
    mean = (share * drop).sum(axis=1)
    varied = (share * (drop - mean[:, None]) ** 2).sum(axis=1)
    noise = left + (_MIN_SCATTER_FRACTION * mean) ** 2
    noise /= np.clip(count, 1, _MAX_INDEPENDENT_READINGS)

    by_bend = _solve(normal, moments, noise)
    offset_variance = offset_sigma**2 + (flow_following_sigma / np.maximum(swing, _RIDGE)) ** 2
    normal[:, 0, 0] += noise / np.maximum(offset_variance, 1.0)
    with_offset = _solve(normal, moments, noise)
    by_bend_alone = (by_bend.sigma < _DECISIVE_SIGMA) | (
        np.abs(by_bend.value - with_offset.value) > _DISAGREEMENT_SIGMAS * by_bend.sigma
    )
    by_bend_alone &= np.abs(by_bend.offset) < np.abs(mean) + np.sqrt(offset_variance)
    by_bend_alone |= with_offset.offset**2 > _DISAGREEMENT_SIGMAS**2 * offset_variance
    value, sigma, offset = np.where(by_bend_alone, by_bend, with_offset)
    is_shown = (count >= _MIN_READINGS) & (swing > _MIN_SWING_FRACTION)
    is_shown &= left < (1 - _MIN_EXPLAINED_FRACTION) * varied
    return Straightness(np.where(is_shown, value, np.nan), sigma, offset)


@np.errstate(all="ignore")
def is_plainly_curved(flow: Floats, drop: Floats) -> bool:
    """Tell whether the bend alone rules averages out. It saves time on a day of a wide swing."""
    if len(flow) < _MAX_INDEPENDENT_READINGS:
        return False
    relative = flow / flow.mean()
    curve = relative**FLOW_EXPONENT
    columns = np.array([curve, relative - curve, drop])
    means = columns.mean(axis=1)
    columns -= means[:, None]
    moments = columns @ columns.T / len(flow)
    on_curve = moments[0] / moments[0, 0]
    (bend, along), (_, left) = (moments - np.outer(moments[0], on_curve))[1:, 1:]
    noise = (left + (_MIN_SCATTER_FRACTION * means[2]) ** 2) / _MAX_INDEPENDENT_READINGS
    loss = on_curve[2] - on_curve[1] * along / bend
    most = abs(along / bend) + _DISAGREEMENT_SIGMAS * np.sqrt(noise / bend)
    return bool(most < _MAX_CURVED_STRAIGHTNESS * loss)


@np.errstate(all="ignore")
def _solve(normal: Floats, moments: Floats, noise_variance: Floats) -> Straightness:
    """Return the ratio of two coefficients, with its error to first order."""
    inverse = np.linalg.inv(normal)
    offset, loss, straight = (inverse @ moments)[:, :, 0].T
    ratio = straight / loss
    variance = inverse[:, 2, 2] - 2 * ratio * inverse[:, 1, 2] + ratio**2 * inverse[:, 1, 1]
    return Straightness(ratio, np.sqrt(noise_variance * np.abs(variance)) / np.abs(loss), offset)
