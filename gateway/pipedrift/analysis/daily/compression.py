"""The marks that a historian's compression leaves on one day of a channel, in any unit."""

import numpy as np

from pipedrift.readings import Floats, Mask

# A channel that changes at under this part of its readings holds its values. Chosen as less than
# noise of one digit gives.
MIN_CHANGING_FRACTION = 0.6
# Two changes within this part of each other are those of one straight line. Chosen to allow for the
# rounding of an export.
_SAME_CHANGE_FRACTION = 0.005
# A line hides a pump's start or stop if it takes so many readings to cross this part of the day's
# range. Chosen because no pump's flow and pressure both ramp so far and so exactly.
_MIN_LINE_READINGS = 3
_MIN_LINE_RANGE_FRACTION = 0.25


def held_step(values: Floats) -> float:
    """Return the smallest change of a channel that mostly repeats itself, or else 0.

    That is a historian's deadband or a coarse resolution, and the true value may be as far from
    the one that is held.
    """
    changes = np.abs(np.diff(values[np.isfinite(values)]))
    steps = changes[changes > 0]
    return float(steps.min()) if 0 < len(steps) < MIN_CHANGING_FRACTION * len(changes) else 0.0


def is_interpolated(changes: Floats) -> bool:
    """Tell whether most readings lie on straight lines between the points that a historian kept."""
    return bool(_go_straight_on(changes).mean() > 1 / 2)


def has_a_long_line(values: Floats) -> bool:
    """Tell whether one exactly straight line crosses much of a channel's range.

    A deadband stores nothing between a pump's start and its stop, and an export may join the two.
    """
    values = values[np.isfinite(values)]
    if len(values) <= _MIN_LINE_READINGS:
        return False
    changes = np.diff(values)
    line = np.append(0, np.cumsum(~_go_straight_on(changes)))
    is_far = np.abs(np.bincount(line, changes)) > _MIN_LINE_RANGE_FRACTION * np.ptp(values)
    return bool((is_far & (np.bincount(line) >= _MIN_LINE_READINGS)).any())


def _go_straight_on(changes: Floats) -> Mask:
    return np.abs(np.diff(changes)) < _SAME_CHANGE_FRACTION * np.abs(changes[1:])
