"""The pump's runs, from the momentum of a rigid column of water and the balance of the store.

Each run depends on the one before, so this alone is a loop. It takes short steps only while the
flow changes quickly, and crosses the rest of a full main in one.
"""

from bisect import bisect
from dataclasses import dataclass
from math import sqrt

import numpy as np

from tests.support.real_mains.chance import DAY_S, HOUR_S
from tests.support.stations.pump import FIRST_SPEED_SHARE
from tests.support.stations.surroundings import STEP_S

LEAD_S = DAY_S / 2  # The pump cycles this long before the record begins. Chosen.
TAIL_S = 2 * HOUR_S  # It goes on this long after the end, which covers the longest mean.
SWITCH_SCATTER_M = 0.005  # Ripples make a level switch act a little early or late. Chosen.
FIRST_STEP_S, STEP_GROWTH_FACTOR = 1.0, 1.35  # About 13 steps cover a start of two minutes.
STEPS_A_RUN, STEPS_A_DRAINING_RUN, STEPS_A_STOP = 6, 40, 6  # The fewest in each. Chosen.
SHORTEST_STEP_S = 0.05  # A switch level that is nearer than this has been reached. Chosen.
FIT_SHARES = (0.95, 1.05)  # Of the working flow. The loss is exact at these two flows.


@dataclass(frozen=True)
class Cycles:
    """The flow is linear between the knots."""

    knots: np.ndarray
    flows: np.ndarray
    backlogs: np.ndarray
    drained: np.ndarray  # The volume that is missing from the main.
    starts: np.ndarray  # These two are the commands, between which a run-time counter counts.
    stops: np.ndarray
    closures: np.ndarray  # The check valve shuts when the water has come to rest.


def _loss_terms(pipe, ends, surroundings):
    """Return, for each step of the surroundings, the head lost to the flow and to its square."""
    low, high = (share * pipe.working_flow for share in FIT_SHARES)
    at_low, at_high = (pipe.head_drop(q, surroundings.celsius) / q for q in (low, high))
    square = (at_high - at_low) / (high - low)
    return (at_low - square * low).tolist(), (square + ends.onward_resistance).tolist()


class _Column:
    def __init__(self, pipe, ends, pump, drainage, surroundings):
        self.ends, self.pump, self.drainage = ends, pump, drainage
        self.inertance, self.origin = pipe.inertance, float(surroundings.times[0])
        self.linear, self.square = _loss_terms(pipe, ends, surroundings)
        self.inflow, self.arrived = ends.inflow.tolist(), ends.arrived.tolist()
        steps = STEPS_A_DRAINING_RUN if drainage else STEPS_A_RUN
        self.longest_s = min(ends.volume / pipe.working_flow / steps, 5 * STEP_S)
        coasting_s = self.inertance * pipe.working_flow / ends.usual_lift
        self.stopping_s = (pump.ramp_s + coasting_s) / STEPS_A_STOP
        self.time, self.flow, self.backlog, self.drained = -LEAD_S, 0.0, 0.0, 0.0
        self.step, self.total = self._arrived_by(self.time)
        self.rows = [(self.time, 0.0, 0.0, 0.0)]

    def _arrived_by(self, time):
        step, part = divmod(time - self.origin, STEP_S)
        step = int(step)
        return step, self.arrived[step] + part * self.inflow[step]

    def _move(self, seconds, flow):
        """Go on to a knot with this flow, keeping account of the water."""
        pumped, before = seconds * (self.flow + flow) / 2, self.total
        self.time, self.flow = self.time + seconds, flow
        self.step, self.total = self._arrived_by(self.time)
        self.backlog += self.total - before - pumped
        if self.drainage:
            self.drained = max(self.drained - pumped, 0.0)
        self.rows.append((self.time, flow, self.backlog, self.drained))

    def _push(self, seconds, speed):
        """Take one implicit step of the momentum equation, which is a quadratic in the new flow."""
        step, flow, wet = self.step, self.flow, 1.0
        lift = self.ends.lift(step, self.backlog + seconds * (self.inflow[step] - flow))
        if self.drained:
            empty = max(self.drained - seconds * flow, 0.0) / self.drainage.volume
            lift -= empty * self.drainage.head
            wet -= empty * self.drainage.length_share
        inertia, head = wet * self.inertance / seconds, self.pump.shutoff_head * speed * speed
        drive = inertia * flow + head - lift
        if drive <= 0:
            self._move(seconds * inertia * flow / (lift - head) if flow > 0 else seconds, 0.0)
            return
        linear, square = inertia + wet * self.linear[step], wet * self.square[step]
        droop = self.pump.droop
        new = 2 * drive / (linear + sqrt(linear * linear + 4 * (square + droop) * drive))
        if head < droop * new * new:  # The column draws water past a pump that is too slow for it.
            drive -= head
            new = 2 * drive / (linear + sqrt(linear * linear + 4 * square * drive))
        self._move(seconds, new)

    def rest(self, start_backlog, end):
        """Wait for the start level, but not beyond the end."""
        while self.drainage and self.time < end:
            backflow = (self.drainage.volume - self.drained) / self.drainage.time_constant_s
            left_s = (start_backlog - self.backlog) / (self.inflow[self.step] + backflow)
            if left_s < FIRST_STEP_S:
                return
            self._move(min(left_s, STEP_S), -backflow)
        wanted = self.total + start_backlog - self.backlog
        step = bisect(self.arrived, wanted) - 1
        due = self.origin + step * STEP_S + (wanted - self.arrived[step]) / self.inflow[step]
        self._move(max(min(due, end) - self.time, FIRST_STEP_S), 0.0)

    def run(self, stop_backlog):
        start, seconds, ramp_s = self.time, FIRST_STEP_S, self.pump.ramp_s
        while seconds >= SHORTEST_STEP_S:
            ramped = (self.time + seconds - start) / ramp_s
            self._push(seconds, min(FIRST_SPEED_SHARE + (1 - FIRST_SPEED_SHARE) * ramped, 1.0))
            seconds = min(seconds * STEP_GROWTH_FACTOR, self.longest_s)
            if (net := self.flow - self.inflow[self.step]) > 0:
                seconds = min(seconds, (self.backlog - stop_backlog) / net)

    def coast(self):
        stop = self.time
        while self.flow > 0:
            ramped = (self.time + self.stopping_s - stop) / self.pump.ramp_s
            self._push(self.stopping_s, 1 - (1 - FIRST_SPEED_SHARE) * ramped if ramped < 1 else 0.0)


def make_cycles(plan, pipe, ends, pump, drainage, surroundings):
    rng, end = plan.stream("switches"), plan.days * DAY_S + TAIL_S
    column = _Column(pipe, ends, pump, drainage, surroundings)
    scatter = SWITCH_SCATTER_M * ends.area
    runs = []
    column.rest(ends.volume * rng.random(), end)
    while column.time < end - FIRST_STEP_S:
        start = column.time
        column.run(rng.normal(0, scatter))
        stop = column.time
        column.coast()
        runs.append((start, stop, column.time))
        column.rest(rng.normal(ends.volume, scatter), end)
    return Cycles(*np.array(column.rows).T.copy(), *np.array(runs).T.copy())
