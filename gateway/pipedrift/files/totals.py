"""Flow from a meter's running total."""

import math

import numpy as np

from pipedrift.errors import UserError
from pipedrift.files.series import Series
from pipedrift.readings import Floats

_MOST_FALLS = 0.2  # for each rise
_LAST_DIGIT_SHARE = 0.02  # of an interval's volume
_LONGEST_INTERVAL = 2 * 3600.0


def flow_from_total(total: Series, shortest: float) -> tuple[Floats, Floats]:
    """Return the edges of intervals, and the mean flow in each: NaN over a gap or a reset."""
    volume = np.diff(total.value)
    falls = volume < 0
    if falls.sum() > max(1, _MOST_FALLS * np.sum(volume > 0)):
        raise UserError(
            "the volume falls again and again, so it is no running total. If it is the volume of"
            " each interval, read it as a rate, like --column flow=NAME --unit flow=m3/h"
        )
    # The total may leap back after a fall, as it does after an error code.
    broken = ~total.unbroken() | falls | np.concatenate([[False], falls])[:-1]
    step = total.step or math.inf
    needed = min(_steps_to_resolve(volume[~broken]), _LONGEST_INTERVAL / step)
    stride = max(1, math.ceil(needed), round(shortest / step))
    edges = total.time[::stride]
    sound = np.diff(np.concatenate([[0], np.cumsum(broken)])[::stride]) == 0
    return edges, np.where(sound, np.diff(total.value[::stride]) / np.diff(edges), np.nan)


def _steps_to_resolve(volume: Floats) -> float:
    """A total in whole cubic metres makes a steady flow flicker, unless intervals are long."""
    if not (volume > 0).any():
        return 1
    typical = float(np.median(volume[volume > 0]))
    flowing = (volume[1:] > 0) | (volume[:-1] > 0)
    change = np.abs(np.diff(volume))[flowing]
    last_digit = float(change[change > 1e-6 * typical].min(initial=math.inf))
    flickers = len(change) > 20 and np.mean(np.abs(change / last_digit - 1) < 0.01) > 0.15
    return last_digit / typical / _LAST_DIGIT_SHARE if flickers else 1
