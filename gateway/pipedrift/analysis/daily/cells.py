"""A day's sound readings as means over half hours, which keep the order of time that bins lose."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.daily.duty import SLOT_S
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.readings import Floats, Mask
from pipedrift.units import DAY_S

# A half hour is split into rest and this many equal ranges of the loss. Chosen so that a duty pump
# and its assist are not averaged together.
_LOSS_RANGES = 3


class Cells(NamedTuple):
    """Means over a half hour at one range of flow, in order of time."""

    time: Floats  # days since midnight, UTC
    flow: Floats  # m³/s: the flow that gives the mean loss, and 0 at rest
    temperature: Floats  # °C
    drop: Floats  # Pa
    upstream: Floats  # Pa, or 0 where there is no gauge
    readings: Floats  # how many

    @property
    def running(self) -> Mask:
        """Which cells have water flowing."""
        return self.flow > 0


def group_in_cells(
    time: Floats, flow: Floats, temperature: Floats, drop: Floats, upstream: Floats
) -> Cells:
    """Return the cells of readings that have Unix times, and otherwise the units of ``Cells``."""
    x = flow**FLOW_EXPONENT
    loss_range = np.ceil(_LOSS_RANGES * x / x.max())
    time = time - time[0] // DAY_S * DAY_S
    key = (np.floor(time / SLOT_S) * (_LOSS_RANGES + 2) + loss_range).astype(np.intp)
    count = np.bincount(key)
    filled = count > 0
    day, x, temperature, drop, upstream = (
        np.bincount(key, column)[filled] / count[filled]
        for column in (time / DAY_S, x, temperature, drop, upstream)
    )
    flow = x ** (1 / FLOW_EXPONENT)
    return Cells(day, flow, temperature, drop, upstream, count[filled].astype(float))
