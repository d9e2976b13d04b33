"""Readings that average over a pump's start or stop.

Loss goes nearly as the square of the flow, so such a reading has too much loss for its mean flow.
It is left out of the fit, but its water still counts in the duty, at the flow of the running pump.
Flows are in m³/s throughout, and each array holds one day in order of time.
"""

import numpy as np

from pipedrift.readings import Floats, Mask

# A day with this many starts and stops has a cycling pump. Chosen as two whole runs.
_MIN_SWITCHES = 4
# Each changes the flow by at least this part of the highest. Chosen as more than a flow does that
# passes through zero as a tank turns from filling to emptying.
_MIN_SWITCH_FRACTION = 0.1
# A brief stop is a flow under 92 % of the day's upper quartile of running flow, which neither
# neighbour repeats within 3 %. Chosen to lie outside a meter's noise, and the few per cent by which
# one run's flow differs from the next.
_BRIEF_STOP_FRACTION = 0.92
_RUNNING_FLOW_QUANTILE = 0.75
SAME_FLOW_FRACTION = 0.03

# Runs are too short to have a middle if under this part of the running readings lie in one. The
# readings are then instants if this part of them repeat another's flow, as a pump does and a mean
# over a part of a run does not. Both are chosen.
_MIN_MID_RUN_FRACTION = 0.3
_MIN_REPEATED_FRACTION = 0.7


def count_switches(flow: Floats, at_rest: Mask) -> int:
    """Return how often a pump starts or stops."""
    if not at_rest.any():
        return 0
    gentle = np.abs(np.diff(flow)) < _MIN_SWITCH_FRACTION * np.nanmax(np.abs(flow), initial=0.0)
    return int(np.count_nonzero(np.diff(at_rest) & ~gentle))


def beside_starts_and_stops(flow: Floats, at_rest: Mask, kept: Mask) -> Mask:
    """Mark the reading on each side of a start or stop, since either may average over it.

    None is marked where that would leave few, and the readings are plainly instants.
    """
    change = (at_rest[1:] != at_rest[:-1]) & np.isfinite(flow[1:] + flow[:-1])
    beside = np.append(change, False) | np.append(False, change)
    running = kept & ~at_rest
    if not (beside & running).any() or np.mean(~beside[running]) >= _MIN_MID_RUN_FRACTION:
        return np.asarray(beside)
    ordered = np.sort(flow[running])
    repeated = _nearest_change(ordered) < SAME_FLOW_FRACTION * np.abs(ordered)
    are_instants = len(ordered) == 1 or repeated.mean() >= _MIN_REPEATED_FRACTION
    return np.asarray(beside & (not are_instants))


def brief_stops(flow: Floats, at_rest: Mask) -> Mask:
    """Mark a cycling pump's low flows that no neighbour repeats: stops shorter than a reading."""
    running = ~at_rest & (flow > 0)
    if count_switches(flow, at_rest) < _MIN_SWITCHES or not running.any():
        return np.zeros(len(flow), bool)
    repeated = _nearest_change(flow) < SAME_FLOW_FRACTION * flow
    usual = np.quantile(flow[running], _RUNNING_FLOW_QUANTILE)
    return np.asarray(running & ~repeated & (flow < _BRIEF_STOP_FRACTION * usual))


def holds_a_start_or_stop(flow: Floats, at_rest: Mask) -> Mask:
    """Mark the running readings that are beside rest, or that hold a brief stop."""
    return (~at_rest & next_to(at_rest)) | brief_stops(flow, at_rest)


def nearest_steady_flow(flow: Floats, steady: Mask) -> Floats:
    """Return the flow of the steady reading that is nearest in time, or 0 if there is none."""
    rows = np.flatnonzero(steady)
    if len(rows) == 0:
        return np.zeros(len(flow))
    nearest = np.rint(np.interp(np.arange(len(flow)), rows, np.arange(len(rows)))).astype(np.intp)
    return np.asarray(flow[rows[nearest]])


def next_to(marked: Mask) -> Mask:
    """Mark the readings that have a marked one before or after them."""
    return np.asarray(np.append(marked[1:], False) | np.append(False, marked[:-1]))


def _nearest_change(values: Floats) -> Floats:
    """Return how far each value is from the nearer of its two neighbours."""
    change = np.pad(np.abs(np.diff(values)), 1, constant_values=np.inf)
    return np.asarray(np.fmin(change[:-1], change[1:]))
