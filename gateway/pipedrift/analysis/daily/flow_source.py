"""Where a day's flow comes from: a meter, a wet well's level, or a run time and a stated flow."""

from typing import Literal, NamedTuple

import numpy as np

from pipedrift.analysis.daily.wet_well import DrawDown, draw_down
from pipedrift.analysis.robust import median, row_medians
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.site.segment import Segment

FlowSource = Literal["meter", "wet_well", "pump_flow"]

# A run time may exceed its interval by this part, from rounding and a logger's jitter. Chosen.
_MAX_OVERRUN_FRACTION = 0.1
# The pump runs while the well fills if the drop is over this part of the way to the running one,
# as in a storm. The drop at rest is the second quantile of that while it fills. Both are chosen.
_RUNNING_DROP_FRACTION, _AT_REST_QUANTILE = 0.7, 0.25
_NEARLY_ALL = 0.9  # of the readings, which a wrong clock would not pair so badly
# So many runs are pooled, apart from any that is over this part from the rest. Chosen as a few,
# and as more than a short run's error.
_MIN_POOLED_RUNS, _MAX_POOLED_FRACTION = 5, 0.2
# Runs are pooled if their drops are within this part. Chosen as about 2 % of the flow.
_SAME_DROP_FRACTION = 0.04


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
        found = draw_down(time, level, segment.wet_well_area)
        if found is None or _is_upside_down(found, drop):
            return Flows(readings.flow, "wet_well", none, is_untimed=True)
        flow, unsteady = _pooled(*_with_storms(found, drop), drop)
        return Flows(flow, "wet_well", unsteady)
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


def _running_and_filling(found: DrawDown, drop: Floats) -> tuple[Mask, Mask]:
    known = np.isfinite(drop) & ~found.unsteady
    return known & (found.flow > 0), known & (found.flow == 0)


def _is_upside_down(found: DrawDown, drop: Floats) -> bool:
    """Tell whether the pump runs just as the level rises, as a distance to the water does."""
    running, filling = (drop[rows] for rows in _running_and_filling(found, drop))
    if not (len(running) and len(filling)):
        return False
    return bool(np.quantile(running, _NEARLY_ALL) < np.quantile(filling, 1 - _NEARLY_ALL))


def _with_storms(found: DrawDown, drop: Floats) -> DrawDown:
    """Count the pump's usual flow, for the volume alone, where it ran though the well rose."""
    flow, (running, filling) = found.flow, _running_and_filling(found, drop)
    if not (running.any() and filling.any()):
        return found
    low, high = float(np.quantile(drop[filling], _AT_REST_QUANTILE)), median(drop[running])
    in_a_storm = filling & (drop > low + _RUNNING_DROP_FRACTION * (high - low))
    # A wrong clock also has the pump seem stopped while the well falls.
    in_a_storm &= np.mean(drop[running] < (low + high) / 2) < 1 - _NEARLY_ALL
    return DrawDown(np.where(in_a_storm, median(flow[running]), flow), found.unsteady | in_a_storm)


def _pooled(flow: Floats, unsteady: Mask, drop: Floats) -> DrawDown:
    """Give each run the mean flow of the runs at its drop, since one draw-down is a rough measure.

    This is regression calibration (Fuller 1987). It leaves the mean of the flows as it was. A run
    that is far from the others is kept only for its volume.
    """
    rows = np.flatnonzero((flow > 0) & ~unsteady & np.isfinite(drop))
    starts = np.flatnonzero(np.diff(flow[rows], prepend=0.0))
    if len(starts) < _MIN_POOLED_RUNS:
        return DrawDown(flow, unsteady)
    own, readings = flow[rows[starts]], np.diff(starts, append=len(rows))
    drops = np.array([median(run) for run in np.split(drop[rows], starts[1:])])
    alike = np.abs(drops[:, None] - drops) <= _SAME_DROP_FRACTION * abs(median(drops))
    usual = row_medians(np.where(alike, own, np.nan))
    is_usual = (np.abs(own - usual) < _MAX_POOLED_FRACTION * usual) & (alike.sum(axis=1) > 1)
    weight = alike * is_usual * readings
    pooled = weight @ own / weight.sum(axis=1).clip(1)
    flow[rows] = np.repeat(np.where(is_usual, pooled, own), readings)
    unsteady[rows] = np.repeat(~is_usual, readings)
    return DrawDown(flow, unsteady)
