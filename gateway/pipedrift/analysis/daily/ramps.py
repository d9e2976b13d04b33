"""Sudden changes of the flow, such as a pump's start or a reversal.

While the water gathers or loses speed, its inertia adds to the drop or takes from it. Flows are in
m³/s, and each array holds one day in order of time, with NaN in its gaps.
"""

import numpy as np

from pipedrift.analysis.daily.pump_cycles import SAME_FLOW_FRACTION
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask

# A change from one reading to the next is sudden if it is this many times the day's usual one, and
# over this part of the highest flow. Chosen so that a town's morning rise never is.
_SUDDEN_RATIO = 10
_SUDDEN_FRACTION = 0.05
# The main has settled at a flow if so many readings are at the same one. Chosen as more than
# a day's starts and stops leave at any one flow on the way.
_MIN_SETTLED_READINGS = 4
# A reading is a surge if its drop is off by over the first part of the pump's loss, and under the
# second part of the readings are so. More of them are a lag or averages. Both are chosen.
_SURGE_LOSS_FRACTION = 0.4
_MAX_SURGES_FRACTION = 0.2


def sudden_changes(flow: Floats) -> Mask:
    """Tell, for each reading but the last, whether the flow changes suddenly after it."""
    change = np.abs(np.diff(flow))
    large: Mask = change > _SUDDEN_FRACTION * np.fmax.reduce(np.abs(flow), initial=0.0)
    if not large.any():
        return large
    return large & (change > _SUDDEN_RATIO * median(change[np.isfinite(change)]))


def on_ramps(flow: Floats) -> Mask:
    """Mark the readings between two sudden changes, at a flow where the main does not settle."""
    sudden = sudden_changes(flow)
    between = np.append(sudden, False) & np.append(False, sudden)
    if not between.any():
        return np.asarray(between)
    ordered, margin = np.sort(flow), SAME_FLOW_FRACTION * np.abs(flow)
    alike = np.searchsorted(ordered, flow + margin, "right") - np.searchsorted(
        ordered, flow - margin
    )
    return np.asarray(between & (alike < _MIN_SETTLED_READINGS))


def surges(flow: Floats, drop: Floats) -> Mask:
    """Mark the few spot readings that fell on a pump's start or stop. The drop is in Pa."""
    running, at_rest = flow > 0, flow == 0
    if not (running.any() and at_rest.any()):
        return np.zeros(len(flow), bool)
    loss, x = drop - median(drop[at_rest]), np.abs(flow) ** FLOW_EXPONENT
    expected = median(loss[running] / x[running]) * x
    is_off = np.abs(loss - expected) > _SURGE_LOSS_FRACTION * median(expected[running])
    return np.asarray(is_off & (is_off.mean() < _MAX_SURGES_FRACTION))
