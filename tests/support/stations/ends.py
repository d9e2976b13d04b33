"""The water at each end of a pumped main, and the store whose level switches the pump.

The store is the tank where there is one, and otherwise the wet well. Its backlog is the volume that
the pump must move to bring it to the stop level, so inflow to a well and demand on a tank both add
to the backlog.
"""

import numpy as np

from tests.support.stations.surroundings import STEP_S

LOAD_SHARE = (0.15, 0.32)  # Of the pump's flow: the mean inflow, or the mean demand. Chosen.
PEAK_LOAD_SHARE = 0.6  # One pump always copes. Chosen.
WELL_STOP_M, WELL_BAND_M = (0.4, 0.9), (0.5, 1.5)  # The stop level covers the pump. Chosen.
TRANSDUCER_ABOVE_FLOOR_M = (2.5, 4.0)  # It is in the valve chamber, beside the well. Chosen.
TANK_DEPTHS_M = (3, 4, 5, 6, 8, 10)  # Chosen.
TANK_STOP_SHARE, TANK_BAND_SHARE = (0.88, 0.96), (0.2, 0.45)  # Of the depth. Chosen.
INLET_DOWN_SHARE = (0.25, 0.7)  # Of the band: how far a top inlet is below the stop level. Chosen.
BACK_HEAD_M = (5, 25)  # Over a second transducer, at rest. Chosen.
ONWARD_LOSS_M = (0.2, 3.0)  # Beyond a second transducer, at the working flow. Chosen.


class Ends:
    def __init__(self, plan, pipe, surroundings):
        rng, wander = plan.stream("ends"), surroundings.reservoir_m
        self._surroundings, self._rise = surroundings, pipe.rise
        self.has_tank = plan.outlet == "tank"
        self.volume = plan.emptying_s * pipe.working_flow
        self.load = rng.uniform(*LOAD_SHARE)
        self.inflow = pipe.working_flow * np.minimum(
            self.load * surroundings.demand, PEAK_LOAD_SHARE
        )
        self.arrived = STEP_S * (np.cumsum(self.inflow) - self.inflow)

        self.depth, self.inlet_height = None, 0.0
        self._suction = np.zeros(len(wander))
        self._back = np.zeros(len(wander))
        self.onward_resistance = 0.0
        if self.has_tank:
            self.depth = float(rng.choice(TANK_DEPTHS_M))
            self.stop_level = self.depth * rng.uniform(*TANK_STOP_SHARE)
            band = self.depth * rng.uniform(*TANK_BAND_SHARE)
            self._suction += wander
            if plan.kind == "tank_top":
                self.inlet_height = self.stop_level - band * rng.uniform(*INLET_DOWN_SHARE)
        else:
            self.stop_level, band = rng.uniform(*WELL_STOP_M), rng.uniform(*WELL_BAND_M)
            self._suction -= rng.uniform(*TRANSDUCER_ABOVE_FLOOR_M)
        if plan.outlet == "tap":
            self._back += rng.uniform(*BACK_HEAD_M) + wander
            self.onward_resistance = rng.uniform(*ONWARD_LOSS_M) / pipe.working_flow**2
        self.area = self.volume / band
        self._lifts = (pipe.rise + self._back - self._suction).tolist()

    def level(self, backlog):
        """Return the store's level above its floor."""
        return self.stop_level + (-backlog if self.has_tank else backlog) / self.area

    def suction_head(self, times, backlog):
        head = self._surroundings.at(times, self._suction)
        return head if self.has_tank else head + self.level(backlog)

    def outlet_head(self, times, backlog, flow):
        """Return the pressure head at the height of `rise`.

        A jet keeps its velocity head and a tank destroys it, so neither adds to the pressure.
        """
        if self.has_tank:
            return np.maximum(self.level(backlog), self.inlet_height)
        back = self._surroundings.at(times, self._back)
        return back + self.onward_resistance * flow * np.abs(flow)

    def lift(self, step, backlog):
        """Return the static head across the pump in one step of the surroundings."""
        if self.has_tank:
            return self._lifts[step] + max(self.level(backlog), self.inlet_height)
        return self._lifts[step] - self.level(backlog)

    @property
    def usual_lift(self):
        middle = self.level(self.volume / 2)
        store = max(middle, self.inlet_height) if self.has_tank else -middle
        return float(self._rise + np.mean(self._back - self._suction) + store)
