"""A rising main that drains between runs, and the readings that are taken while it fills again."""

import numpy as np

from pipedrift.analysis.robust import RUNNING_MEDIAN_VALUES, running_median
from pipedrift.readings import Floats, Mask

# The main is not yet full if the drop is short of that at the same or a lower flow by this part,
# and by this many Pa more. Chosen to lie outside the scatter of a full main's readings.
_SHORTFALL_FRACTION = 0.02
_SHORTFALL_PA = 1e3
# The main drains if this part of the running readings, and so many of them, are short by this many
# times as much. Chosen as more than noise and spikes give.
_PLAIN_SHORTFALL_RATIO = 2.5
_MIN_REFILLING_FRACTION = 0.03
_MIN_REFILLING_READINGS = 3
# Unless this part of them are not, the highest are only the nearest that it came to being full.
# Chosen.
_MIN_FULL_FRACTION = 0.2


def still_refilling(flow: Floats, drop: Floats, mid_run: Mask | None = None) -> Mask:
    """Mark those running readings of a main that drains which were taken before it was full.

    While it fills, the pump lifts less than the whole rise, so the drop is lower than in the full
    main though the flow is as high or higher. The flow is in m³/s, and the drop in Pa. A start
    or a stop may surge above the full main's drop, so that is taken from ``mid_run`` if it can be.
    """
    none = np.zeros(len(flow), bool)
    if len(flow) < RUNNING_MEDIAN_VALUES:
        return none
    order = np.argsort(flow)
    if mid_run is not None and mid_run.sum() >= max(RUNNING_MEDIAN_VALUES, len(flow) / 2):
        order = order[mid_run[order]]
    highest_so_far = np.maximum.accumulate(running_median(drop[order]))
    full_drop = highest_so_far[(np.searchsorted(flow[order], flow, "right") - 1).clip(0)]
    shortfall = (full_drop - drop) / (_SHORTFALL_FRACTION * np.abs(full_drop) + _SHORTFALL_PA)
    enough = max(_MIN_REFILLING_READINGS, _MIN_REFILLING_FRACTION * len(flow))
    if np.count_nonzero(shortfall > _PLAIN_SHORTFALL_RATIO) < enough:
        return none
    short = shortfall > 1
    return np.asarray(short | (np.mean(~short) < _MIN_FULL_FRACTION))
