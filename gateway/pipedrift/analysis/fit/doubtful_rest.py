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
    if days.segment.stays_full or not offsets.used_rest.any():
        return np.zeros(len(days))
    # A zero that has drifted there since the first day at rest is a transducer's.
    first = int(offsets.used_rest.argmax())
    shortfall = -np.maximum(offsets.value, offsets.value[first])
    is_beyond = shortfall > Z95 * np.sqrt(offsets.prior_variance)
    by_curve = Z95 * np.sqrt(curves.intercept_variance) < DECIDING_FRACTION**2 * shortfall
    is_open = (days.recent_sum(by_curve) == 0) & (days.recent_sum(offsets.used_rest) > 0)
    return np.where(is_beyond & is_open, shortfall, 0.0)
