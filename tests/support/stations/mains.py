"""The true flow, pressures and levels of a main at any time."""

import numpy as np

from tests.support.real_mains import water
from tests.support.stations.cycles import make_cycles
from tests.support.stations.ends import Ends
from tests.support.stations.pipe import make_pipe
from tests.support.stations.pump import make_drainage, make_pump
from tests.support.stations.surge import Surge
from tests.support.stations.surroundings import Surroundings

GAUSS_POINTS = np.array([-1, 1]) / np.sqrt(12)  # From a slice's middle. They are exact for a cubic.
SMOOTH_KNOTS = 5  # A town's flow is linear over this many steps of the surroundings. Chosen.
LOWEST_HEAD_M = (10, 35)  # Ordinary service pressures.


class Main:
    """The flow is linear between the knots, and a subclass says what drives it."""

    def __init__(self, plan):
        self.plan, self.pipe = plan, make_pipe(plan)
        self.surroundings = Surroundings(plan, self.pipe.mean_celsius)
        self.knots = self.flows = None

    def celsius(self, times):
        return self.surroundings.at(times, self.surroundings.celsius)

    def flow(self, times):
        return np.interp(times, self.knots, self.flows)

    def wet_share(self, times):
        """Return the share of the length that holds water."""
        return 1.0

    def ringing(self, times):
        """Return the pressure waves at the upstream tap. They add nothing to a mean."""
        return 0.0

    def quadrature(self, edges):
        """Return times, and their weights in seconds, that integrate between any of the edges."""
        cuts = np.union1d(edges, self.knots[(self.knots > edges[0]) & (self.knots < edges[-1])])
        widths = np.diff(cuts)
        times = (cuts[:-1] + widths / 2)[:, None] + widths[:, None] * GAUSS_POINTS
        return times.ravel(), np.repeat(widths / len(GAUSS_POINTS), len(GAUSS_POINTS))

    def _knot_before(self, times):
        return np.searchsorted(self.knots, times, side="right") - 1

    def _drop(self, times, flow, celsius):
        """Return the head that friction, fittings and inertia take between the ends."""
        slopes = np.diff(self.flows) / np.diff(self.knots)
        inertia = self.pipe.inertance * slopes[self._knot_before(times)]
        head = np.sign(flow) * self.pipe.head_drop(np.abs(flow), celsius)
        return self.wet_share(times) * (head + inertia)


class TownMain(Main):
    """A reservoir feeds the main, and the pressure at the far end sags as the town draws more."""

    def __init__(self, plan):
        super().__init__(plan)
        pipe, demand = self.pipe, self.surroundings.demand[::SMOOTH_KNOTS]
        self.knots = self.surroundings.times[::SMOOTH_KNOTS]
        self.flows = pipe.working_flow * demand / np.cbrt(np.mean(demand**3))
        greatest = pipe.rise + pipe.head_drop(self.flows.max(), pipe.mean_celsius)
        self._source_head = max(greatest, 0) + plan.stream("ends").uniform(*LOWEST_HEAD_M)

    def state(self, times):
        flow, celsius = self.flow(times), self.celsius(times)
        weight = water.density(celsius) * water.GRAVITY_M_S2
        head = self._source_head + self.surroundings.at(times, self.surroundings.reservoir_m)
        far = head - self.pipe.rise - self._drop(times, flow, celsius)
        return {
            "flow": flow,
            "upstream_pressure": weight * head,
            "downstream_pressure": weight * far,
        }


class PumpedMain(Main):
    def __init__(self, plan):
        super().__init__(plan)
        pipe = self.pipe
        self.ends = ends = Ends(plan, pipe, self.surroundings)
        self.pump, self.drainage = make_pump(plan, pipe, ends), make_drainage(plan, pipe, ends)
        self.cycles = make_cycles(plan, pipe, ends, self.pump, self.drainage, self.surroundings)
        self.knots, self.flows = self.cycles.knots, self.cycles.flows
        self._surge = Surge(plan, pipe, ends, self.cycles)

    def _since_knot(self, times):
        """Return the last knot, and the volume that has entered the main since."""
        knot = self._knot_before(times)
        return knot, (times - self.knots[knot]) * (self.flows[knot] + self.flow(times)) / 2

    def backlog(self, times):
        knot, pumped = self._since_knot(times)
        now, then = (self.surroundings.at(t, self.ends.arrived) for t in (times, self.knots[knot]))
        return self.cycles.backlogs[knot] + now - then - pumped

    def emptiness(self, times):
        """Return how far the main has drained, from 0 to 1."""
        knot, pumped = self._since_knot(times)
        return np.maximum(self.cycles.drained[knot] - pumped, 0) / self.drainage.volume

    def wet_share(self, times):
        return 1 - self.drainage.length_share * self.emptiness(times) if self.drainage else 1.0

    def ringing(self, times):
        return self._surge.pressure(times)

    def state(self, times):
        flow, celsius, backlog = self.flow(times), self.celsius(times), self.backlog(times)
        weight = water.density(celsius) * water.GRAVITY_M_S2
        far = self.ends.outlet_head(times, backlog, flow)
        head = far + self.pipe.rise + self._drop(times, flow, celsius)
        if self.drainage:
            head -= self.drainage.head * self.emptiness(times)
        begun = np.searchsorted(self.cycles.starts, times)
        return {
            "flow": flow,
            "upstream_pressure": weight * head,
            "downstream_pressure": weight * far,
            "tank_level" if self.ends.has_tank else "wet_well_level": self.ends.level(backlog),
            "pump_run_time": (begun > np.searchsorted(self.cycles.stops, times)).astype(float),
        }


def make_main(plan):
    return TownMain(plan) if plan.duty == "town" else PumpedMain(plan)
