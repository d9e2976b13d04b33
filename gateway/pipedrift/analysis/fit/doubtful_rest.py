"""A drop at rest that is lower than the stated accuracy allows.

Either the rise is wrong, and that drop is the offset, or the main loses a part of its head within
minutes of each stop, and it is not. At one pumping rate the readings cannot tell which.
"""

import numpy as np

from pipedrift.analysis.fit.curves import Curves
from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.parameters import DECIDING_FRACTION
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats


def rest_in_doubt(days: Days, curves: Curves, offsets: Offsets) -> Floats:
    """Return the Pa by which each day's loss is too high, if the main drains at rest."""
    shows_rest = offsets.used_rest | days.are_averages & offsets.measured
    if days.segment.stays_full or not shows_rest.any():
        return np.zeros(len(days))
    # A zero that has drifted there since the first day at rest is a transducer's.
    first = int(shows_rest.argmax())
    shortfall = -np.maximum(offsets.value, offsets.value[first])
    # With an open end, even a shortfall within the accuracy may be a last length that empties.
    allowed = 0.0 if days.segment.is_open_to_the_air else Z95 * np.sqrt(offsets.prior_variance)
    by_curve = Z95 * np.sqrt(curves.intercept_variance) < DECIDING_FRACTION**2 * shortfall
    is_open = days.recent_sum(by_curve & ~days.are_averages) == 0
    is_open &= days.recent_sum(shows_rest) > 0
    return np.where((shortfall > allowed) & is_open, shortfall, 0.0)
