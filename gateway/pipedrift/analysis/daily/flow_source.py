"""Where a day's flow comes from: a meter, a wet well's level, or a run time and a stated flow."""

from typing import Literal, NamedTuple

import numpy as np

from pipedrift.analysis.daily.wet_well import draw_down
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.site.segment import Segment

FlowSource = Literal["meter", "wet_well", "pump_flow"]

# A run time may exceed its interval by this part, from rounding and a logger's jitter. Chosen.
_MAX_OVERRUN_FRACTION = 0.1
# The pump runs while the well fills if the drop is over this part of the way to the running one,
# as in a storm. A wrong clock does that to more than the second part of the fills. Both are chosen.
_RUNNING_DROP_FRACTION, _MAX_STORM_FRACTION = 0.7, 0.25
# So many runs are pooled, apart from any that is over this part from the rest. Chosen as a few more
# than a line needs, and as more than a short run's error.
_MIN_POOLED_RUNS, _MAX_POOLED_FRACTION = 5, 0.2


class Flows(NamedTuple):
    """One day's flows."""

    flow: Floats  # m³/s, with NaN where it is not known
    source: FlowSource
    unsteady: Mask
    is_untimed: bool = False  # the well has levels, but they show no runs that can be timed


def find_flows(readings: Readings, segment: Segment, drop: Floats) -> Flows:
    """Return the meter's flows or, on a day with none, what stands in. The drop is in Pa."""
    none, time, level = np.zeros(len(readings), bool), readings.time, readings.wet_well_level
    if np.isfinite(readings.flow).any():
        return Flows(readings.flow, "meter", none)
    if segment.wet_well_area and time is not None and level is not None:
        if (found := draw_down(time, level, segment.wet_well_area)) is None:
            return Flows(readings.flow, "wet_well", none, is_untimed=True)
        flow = _pooled(_without_storms(found.flow, found.unsteady, drop), found.unsteady, drop)
        return Flows(flow, "wet_well", found.unsteady)
    if segment.pump_flow and (fraction := run_fractions(readings)) is not None:
        return Flows(fraction * segment.pump_flow, "pump_flow", none)
    return Flows(readings.flow, "meter", none)


def run_fractions(readings: Readings) -> Floats | None:
    """Return the part of each reading's interval for which the pump ran, or None if not known."""
    fraction, seconds = readings.pump_run_fraction, readings.pump_run_time
    if seconds is not None and readings.time is not None and len(readings) > 1:
        steps = np.diff(readings.time)
        interval = median(steps) if readings.duration is None else readings.duration
        known = seconds[np.isfinite(seconds)]
        is_over = np.mean(seconds > (1 + _MAX_OVERRUN_FRACTION) * interval) > 1 / 2
        if is_over and np.mean(np.diff(known) >= 0) > 1 - _MAX_OVERRUN_FRACTION:  # It is a counter.
            from_time = np.append(np.nan, np.diff(seconds) / steps)
        else:
            from_time = seconds / interval
        fraction = (
            from_time if fraction is None else np.where(np.isnan(fraction), from_time, fraction)
        )
    if fraction is None:
        return None
    is_possible = (fraction >= 0) & (fraction <= 1 + _MAX_OVERRUN_FRACTION)
    return np.where(is_possible, fraction.clip(max=1.0), np.nan) if is_possible.any() else None


def _without_storms(flow: Floats, unsteady: Mask, drop: Floats) -> Floats:
    """Take as unknown the flow at which the well rose though the pump was running."""
    known = np.isfinite(drop) & ~unsteady
    running, filling = known & (flow > 0), known & (flow == 0)
    if not (running.any() and filling.any()):
        return flow
    low, high = float(np.quantile(drop[filling], _MAX_STORM_FRACTION)), median(drop[running])
    in_a_storm = filling & (drop > low + _RUNNING_DROP_FRACTION * (high - low))
    is_rare = in_a_storm.sum() < _MAX_STORM_FRACTION * filling.sum()
    return np.where(in_a_storm & is_rare, np.nan, flow)


def _pooled(flow: Floats, unsteady: Mask, drop: Floats) -> Floats:
    """Give each run the mean flow of the runs at its drop, since one draw-down is a rough measure.

    This is regression calibration (Fuller 1987). It leaves the mean of the flows as it was.
    """
    rows = np.flatnonzero((flow > 0) & ~unsteady & np.isfinite(drop))
    starts = np.flatnonzero(np.diff(flow[rows], prepend=0.0))
    if len(starts) < _MIN_POOLED_RUNS:
        return flow
    own, readings = flow[rows[starts]], np.diff(starts, append=len(rows))
    drops = np.array([median(run) for run in np.split(drop[rows], starts[1:])])
    terms = np.column_stack([np.ones(len(own)), drops - drops.mean()])
    is_usual = np.ones(len(own), bool)
    for _ in range(2):
        fitted = terms @ np.linalg.lstsq(terms[is_usual], own[is_usual])[0]
        is_usual = np.abs(own - fitted) < _MAX_POOLED_FRACTION * own
    flow[rows] = np.repeat(np.where(is_usual, fitted, own), readings)
    return flow
