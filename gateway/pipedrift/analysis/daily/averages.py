"""A day whose readings are averages over a pump's starts and stops, and those that are not.

Flows are in m³/s throughout, and each array holds one day in order of time.
"""

import numpy as np

from pipedrift.analysis.daily.pump_cycles import SAME_FLOW_FRACTION, next_to
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import THERMAL_ZERO_ACCURACY_FRACTION
from pipedrift.analysis.robust import Z95, median
from pipedrift.analysis.straightness import is_plainly_curved, measure_straightness
from pipedrift.readings import Floats, Mask
from pipedrift.units import DAY_S

# One day's readings are averages if they are this many standard deviations from a friction curve.
# Chosen so that chance does it about once in a century.
_AVERAGED_SIGMAS = 4.0
# A reading over this part of the highest flow was pumped throughout, if the day also has one under
# the second part. Chosen to bound the error in its loss at about 2.5 %, and because the highest is
# not the pump's flow where every reading holds whole cycles.
_FULL_FLOW_FRACTION = 0.975
_NEAR_REST_FRACTION = 0.4
# So many readings at one flow are also a run, if the flow changes by this part within two readings
# of each end. Chosen because demand does not change so sharply, and a pump does.
_MIN_RUN_READINGS = 3
_SHARP_CHANGE_FRACTION = 0.2
# Such readings must carry this part of the day's water. Chosen as more than the peak of a smooth
# daily cycle holds.
_MIN_FULL_VOLUME_FRACTION = 0.3
# Flows are erratic if their second difference is usually over this part of their mean, and this
# part of them needs more than so many ranges of this width. Chosen: hourly demand gives under 0.1,
# averages over pump runs give over 0.3, and spot readings of three pumps fill six ranges.
_MIN_ERRATIC_FRACTION = 0.25
_MOST_READINGS_FRACTION = 0.8
_MAX_PUMP_RANGES = 7
_RANGE_WIDTH_FRACTION = 0.05
# A daily cycle of the zeros bends the curve too, and counts up to this many of its standard
# deviations. Chosen as the most that sensors within their stated accuracy have.
_THERMAL_SIGMAS = 2.5


def are_averages(
    time: Floats, flow: Floats, drop: Floats, offset_accuracy: float, said_spot: bool = False
) -> bool:
    """Tell whether running readings lie on a straight line from rest, not on a friction curve.

    The time is in Unix seconds, and the drop and the half-width of the offset are in Pa. Where the
    user has ``said_spot``, that the readings are instants, only a plain line overrules that.
    """
    if is_plainly_curved(flow, drop):
        return False
    offset_sigma = np.array([offset_accuracy / Z95])
    thermal_sigma = THERMAL_ZERO_ACCURACY_FRACTION * offset_sigma
    found = measure_straightness(flow[None], drop[None], offset_sigma, thermal_sigma)
    if found.shows_averages(_AVERAGED_SIGMAS)[0]:
        angle = 2 * np.pi * time / DAY_S
        cycles = thermal_sigma * np.array([np.cos(angle), np.sin(angle)])
        bent = measure_straightness(
            np.array([flow, flow]), drop + cycles, offset_sigma, thermal_sigma
        )
        if not found.value[0] < _THERMAL_SIGMAS * np.hypot(*(bent.value - found.value)):
            return True
    may_be = np.isfinite(found.value[0]) and not found.shows_a_curve()[0]
    return bool(may_be and not said_spot and _are_erratic(flow))


def flow_jitter(flow: Floats) -> float:
    """Return the part of itself by which a flow jumps to and fro, or 0 if it mostly moves on.

    Averages over whole cycles do that, as each takes in a little more or less of a run.
    """
    flow = flow[np.isfinite(flow)]
    changes = np.diff(flow)
    if len(changes) < _MIN_RUN_READINGS or np.mean(changes[1:] * changes[:-1] < 0) < 1 / 2:
        return 0.0
    return float(median(np.abs(changes)) / np.abs(flow).mean())


def pumped_throughout(flow: Floats, at_rest: Mask) -> Mask:
    """Mark those of a day's averages that hold no start or stop, if they show the pump's flow."""
    flow = np.nan_to_num(flow)
    highest = flow.max()
    mid_run = ~(at_rest | next_to(at_rest))
    at_the_top = (flow > _FULL_FLOW_FRACTION * highest) & (
        flow.min() < _NEAR_REST_FRACTION * highest
    )
    full = mid_run & (at_the_top | _in_sharp_runs(flow) & (flow > _NEAR_REST_FRACTION * highest))
    is_shown = np.count_nonzero(full) >= _MIN_RUN_READINGS
    is_shown &= flow[full].sum() >= _MIN_FULL_VOLUME_FRACTION * flow.sum()
    return np.asarray(full & is_shown)


def _in_sharp_runs(flow: Floats) -> Mask:
    """Mark spells of one flow that begin and end sharply, or with the day."""
    first = np.flatnonzero(np.abs(np.diff(flow, prepend=np.inf)) >= SAME_FLOW_FRACTION * flow)
    last = np.append(first[1:], len(flow)) - 1
    padded = np.pad(flow, 2, constant_values=np.inf)

    def is_sharp(row: Rows, outwards: int) -> Mask:
        beyond = padded[row + 2 + outwards * np.array([[1], [2]])]
        return np.asarray(
            np.abs(beyond - flow[row]).max(axis=0) > _SHARP_CHANGE_FRACTION * flow[row]
        )

    length = last - first + 1
    is_run = is_sharp(first, -1) & is_sharp(last, 1) & (length >= _MIN_RUN_READINGS)
    return np.repeat(is_run & (length < len(flow)), length)


def _are_erratic(flow: Floats) -> bool:
    """Tell whether flows jump about from one reading to the next, and keep to no pump's rate."""
    if not median(np.abs(np.diff(flow, 2))) > _MIN_ERRATIC_FRACTION * flow.mean():
        return False
    _, counts = np.unique(np.log(flow) // _RANGE_WIDTH_FRACTION, return_counts=True)
    return bool(np.sort(counts)[-_MAX_PUMP_RANGES:].sum() < _MOST_READINGS_FRACTION * len(flow))
