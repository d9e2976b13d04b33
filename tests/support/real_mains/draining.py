"""A rising main that runs back through a passing valve at rest, and refills as the pump starts."""

import numpy as np

from tests.support.real_mains import water

BEND_TIME_CONSTANTS = (0.5, 1.2, 2.5, 5)  # Slices that end here average the decay within 1 %.


class Draining:
    def __init__(self, pipe, duty, head_share, drain_s, refill_share):
        self._starts, self._stops = duty.starts, duty.stops
        self._head_share, self._drain_s = head_share, drain_s
        transit_s = pipe.length * water.area(pipe.diameter) / pipe.working_flow
        self._refill_s = min(refill_share * duty.labels["run_s"], head_share * transit_s)
        self._length_share = self._refill_s / transit_s
        self._at_starts = self._after(duty.starts - np.concatenate([[-np.inf], duty.stops[:-1]]))

    def _after(self, rest_s):
        """Return how far the main has emptied after a rest, from 0 to 1."""
        return 1 - np.exp(-np.maximum(rest_s, 0) / self._drain_s)

    def shares(self, times):
        """Return the shares of the rise and of the length that hold no water."""
        run = np.maximum(np.searchsorted(self._starts, times) - 1, 0)
        refilled = np.maximum(times - self._starts[run], 0) / self._refill_s
        rest_s = times - self._stops[run]
        empty = np.where(
            rest_s > 0, self._after(rest_s), np.maximum(self._at_starts[run] - refilled, 0)
        )
        return empty * self._head_share, empty * self._length_share

    def bends(self):
        """Return the times at which an average must be cut to follow the water's level."""
        draining = self._stops[:, None] + self._drain_s * np.array(BEND_TIME_CONSTANTS)
        return np.concatenate([draining.ravel(), self._starts + self._at_starts * self._refill_s])
