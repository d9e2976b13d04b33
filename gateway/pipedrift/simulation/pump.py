"""A simulated fixed-speed pump, whose flow falls as its main fouls."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipedrift.readings import Floats
from pipedrift.simulation.history import Signal
from pipedrift.simulation.pipe import Pipe, specific_weight

# The head at shut-off over that at best efficiency, as EPANET takes it for a curve of one point.
_SHUT_OFF_RATIO = 4 / 3
# Duty points are found for water of this temperature in °C, which is the simulated year's mean.
_TEMPERATURE_C = 13.0
# They are found for these roughnesses in m, and among these parts of the best flow. Both are chosen
# fine enough for interpolation to err by less than a simulated meter's noise.
_ROUGHNESSES_M = np.geomspace(1e-6, 1e-2, 60)
_FLOW_RATIOS = np.linspace(0.1, 2.0, 100)


@dataclass(frozen=True)
class SimulatedPump:
    """Parabolas of head and efficiency through the best efficiency point, in m³/s and m."""

    best_flow: float
    best_head: float
    best_efficiency: float

    def head(self, flow: ArrayLike) -> Floats:
        ratio = np.asarray(flow, float) / self.best_flow
        return np.asarray(self.best_head * (_SHUT_OFF_RATIO - (_SHUT_OFF_RATIO - 1) * ratio**2))

    def efficiency(self, flow: ArrayLike) -> Floats:
        ratio = np.asarray(flow, float) / self.best_flow
        return np.asarray(self.best_efficiency * ratio * (2 - ratio))

    def flow_through(
        self, pipe: Pipe, roughness: Signal, running: Signal, delivery_pressure: float = 0.0
    ) -> Signal:
        """Return the flow where the curve meets the main's, times ``running``, which is 0 or 1.

        The pump draws from water that is level with the upstream transducer.
        """
        flows = self.best_flow * _FLOW_RATIOS
        needed = pipe.pressure_drop(flows, _ROUGHNESSES_M[:, None], _TEMPERATURE_C)
        lacking = (needed + delivery_pressure) / specific_weight(_TEMPERATURE_C) - self.head(flows)
        duty = [np.interp(0.0, row, flows) for row in lacking]
        return lambda time: (
            np.interp(np.asarray(roughness(time), float), _ROUGHNESSES_M, duty)
            * np.asarray(running(time))
        )
