"""The pressure waves that follow a start and a stop, on top of the rigid column's inertia.

They are damped waves at the pipe's own period, not a solution of the water-hammer equations.
"""

import numpy as np

from tests.support.real_mains import water

WAVE_SPEED_M_S = (350, 1200)  # From plastic to iron.
HEIGHT_SHARE = (0.15, 0.5)  # Of the static lift, or of Joukowsky's head if that is less. Chosen.
STOP_DECAY_PERIODS = (1.5, 5)  # Still water damps a wave slowly. Chosen.


def _wave(times, events, period_s, decay_s):
    """Return the wave since the last event. As the slope of a damped sine, it has no mean."""
    last = np.searchsorted(events, times) - 1
    age = np.where(last >= 0, times - events[last], 0.0)
    turn = 2 * np.pi / period_s
    shape = np.cos(turn * age) - np.sin(turn * age) / (turn * decay_s)
    return np.where(last >= 0, shape * np.exp(-age / decay_s), 0.0)


class Surge:
    def __init__(self, plan, pipe, ends, cycles):
        rng, flow, celsius = plan.stream("surge"), pipe.working_flow, pipe.mean_celsius
        speed = rng.uniform(*WAVE_SPEED_M_S)
        joukowsky = speed * flow / pipe.sections[0].area / water.GRAVITY_M_S2
        head = rng.uniform(*HEIGHT_SHARE) * min(ends.usual_lift, joukowsky)
        self._height = head * water.density(celsius) * water.GRAVITY_M_S2
        self._cycles, self._period_s = cycles, 4 * pipe.length / speed
        # In moving water the friction damps a wave, at the rate that its linearised form gives.
        self._start_decay_s = pipe.inertance * flow / pipe.head_drop(flow, celsius)
        self._stop_decay_s = self._period_s * rng.uniform(*STOP_DECAY_PERIODS)

    def pressure(self, times):
        starts, closures = self._cycles.starts, self._cycles.closures
        moving = np.searchsorted(starts, times) > np.searchsorted(closures, times)
        started = _wave(times, starts, self._period_s, self._start_decay_s)
        stopped = _wave(times, closures, self._period_s, self._stop_decay_s)
        return self._height * np.where(moving, started, stopped)
