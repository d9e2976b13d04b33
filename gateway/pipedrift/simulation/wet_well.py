"""A simulated wet well, whose level starts and stops a pump."""

from typing import NamedTuple, Self

import numpy as np

from pipedrift.readings import Floats
from pipedrift.simulation.history import daily_demand

# The inflow swings through the day by this part of its mean, as a town's demand does.
_INFLOW_SWING_FRACTION = 0.45
# The inflow is kept under this part of the pump's flow, so that every run ends.
_MAX_INFLOW_FRACTION = 0.99
# The inflow is worked out this often, and held through each fill and each run. Chosen as short
# beside the hours over which it changes.
_INFLOW_STEP_S = 300.0


class Cycles(NamedTuple):
    """A pump's stops and starts."""

    switches: Floats  # Unix times: a stop, a start, a stop and so on

    @classmethod
    def between(
        cls, start: float, end: float, pump_flow: float, volume: float, share_on: float
    ) -> Self:
        """Cycle a pump of a flow in m³/s, with a volume in m³ between its two levels."""
        swing = _INFLOW_SWING_FRACTION * min(1.0, 1 / share_on - 1)
        demand = daily_demand(share_on, swing)(np.arange(start, end, _INFLOW_STEP_S))
        inflows = (pump_flow * np.minimum(demand, _MAX_INFLOW_FRACTION)).tolist()
        switches = [start]
        while switches[-1] < end:
            inflow = inflows[int((switches[-1] - start) // _INFLOW_STEP_S)]
            is_filling = len(switches) % 2
            switches.append(switches[-1] + volume / (inflow if is_filling else pump_flow - inflow))
        return cls(np.array(switches))

    def running(self, time: Floats) -> Floats:
        """Return 1 while the pump runs, and otherwise 0."""
        return np.asarray(1.0 - np.searchsorted(self.switches, time, side="right") % 2)

    def fullness(self, time: Floats) -> Floats:
        """Return the level, from 0 where the pump stops to 1 where it starts."""
        return np.asarray(np.interp(time, self.switches, np.arange(len(self.switches)) % 2))
