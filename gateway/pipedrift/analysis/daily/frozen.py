"""Telling a frozen sensor from one that is steady or coarsely rounded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask

CHANNELS = ("upstream", "downstream", "pressure_drop", "head_loss", "flow")

# Fewer equal readings in a row are never suspected. Chosen because rounding alone repeats a few.
_MIN_RUN_READINGS = 6
# A channel is too coarse to judge if its first 100 readings outside long runs hold fewer than five
# different values. Chosen because a coarse sensor flickers between two or three.
_MIN_DISTINCT_VALUES = 5
_DISTINCT_AMONG_READINGS = 100
# One value for this part of the day makes a channel constant. Chosen to allow for a late freeze.
_CONSTANT_FRACTION = 0.85
# A run is frozen when a working sensor would repeat itself so long with less than this chance.
# Chosen so that, with a reading every minute, a working sensor is called frozen about once in 2,000
# years.
_FROZEN_PROBABILITY = 1e-9
# Runs this unlikely at more than so many different values are a historian's deadband, which holds
# each value until it moves. Chosen because a failed sensor sticks at one value, or two in a day.
_DEADBAND_PROBABILITY = 1e-4
_MAX_STUCK_VALUES = 2
# The chance of a repeat is smoothed as if one had been seen in this many more readings (additive
# smoothing), so that it is never zero. Chosen.
_PRIOR_READINGS = 10
# A varying channel changes at least so often, and in at least this part of its readings. Chosen.
_MIN_CHANGES = 4
_MIN_CHANGING_FRACTION = 0.6
# It must also turn back at this part of its readings (white noise does at two thirds), or usually
# move by this many times its resolution. Chosen.
_MIN_REVERSAL_FRACTION = 0.25
_MIN_CHANGE_RESOLUTIONS = 3
# A channel that holds its values varies all the same if it takes so many in a day. Chosen as too
# wide a range to fit within one deadband on any ordinary day.
_MIN_HELD_VALUES = 8
# Two changes within this part of each other are those of one straight line. Chosen to allow for the
# rounding of an export.
_SAME_CHANGE_FRACTION = 0.005
# Noise gives its highest value less often than the next. A pegged sensor gives it this many times
# as often. Chosen.
_MIN_PEGGED_RATIO = 4


class ChannelState(NamedTuple):
    """How one channel behaved on one day."""

    frozen: Mask  # the readings that are stuck
    varying: bool = False  # it moved as a working sensor does
    # It kept one value all day. That is a fault only if it varied on earlier days.
    constant: bool = False


def judge_channel(values: Floats, running: Mask) -> ChannelState:
    """Judge one day of a channel, in any unit, by the chance of its runs of equal readings.

    Repeats are natural at rest, so only the readings with water running count.
    """
    none_frozen = np.zeros(len(values), bool)
    judged = values[running & np.isfinite(values)]
    if len(judged) < _MIN_RUN_READINGS:
        return ChannelState(none_frozen)
    changes = np.diff(judged)
    run = np.concatenate([[0], np.cumsum(changes != 0)])
    run_length = np.bincount(run)[run]
    in_short_run = run_length < _MIN_RUN_READINGS
    usual_changes = changes[in_short_run[1:] & in_short_run[:-1]]
    distinct = len(np.unique(judged[in_short_run][:_DISTINCT_AMONG_READINGS]))
    levels, counts = np.unique(judged, return_counts=True)
    moves = len(levels) >= _MIN_HELD_VALUES
    is_noisy = _is_varying(usual_changes) and not _is_interpolated(usual_changes)
    if not is_noisy or distinct < _MIN_DISTINCT_VALUES:
        constant = bool(run_length.max() >= _CONSTANT_FRACTION * len(judged))
        constant = constant and not _differs_at_rest(values[~running], median(judged))
        return ChannelState(none_frozen, moves and not constant, constant)
    chance_of_repeat = (np.sum(usual_changes == 0) + 1) / (len(usual_changes) + _PRIOR_READINGS)
    chance = np.where(in_short_run, 1.0, chance_of_repeat ** (run_length - 1))
    if len(np.unique(judged[chance < _DEADBAND_PROBABILITY])) > _MAX_STUCK_VALUES:
        return ChannelState(none_frozen, varying=moves)
    stuck = chance < _FROZEN_PROBABILITY
    stuck |= _is_pegged(levels, counts, chance_of_repeat) & (judged == levels[-1])
    frozen = np.isin(values, judged[stuck]) if stuck.any() else none_frozen
    return ChannelState(frozen, varying=True)


def held_step(values: Floats, largest: float) -> float:
    """Return the smallest change of a channel that mostly repeats itself, or else 0.

    That is a historian's deadband or a coarse resolution, and the true value may be as far from
    the one that is held. A change over ``largest``, in the same unit, is a real one.
    """
    changes = np.abs(np.diff(values[np.isfinite(values)]))
    steps = changes[changes > 0]
    is_held = 0 < len(steps) < _MIN_CHANGING_FRACTION * len(changes)
    return float(steps.min()) if is_held and steps.min() <= largest else 0.0


def _is_varying(changes: Floats) -> bool:
    """Tell whether a channel jitters, or moves by several times its resolution at each reading."""
    sizes = np.abs(changes[changes != 0])
    if len(sizes) < max(_MIN_CHANGES, _MIN_CHANGING_FRACTION * len(changes)):
        return False
    jitters = np.mean(changes[1:] * changes[:-1] < 0) >= _MIN_REVERSAL_FRACTION
    return bool(jitters or median(sizes) >= _MIN_CHANGE_RESOLUTIONS * sizes.min())


def _is_pegged(levels: Floats, counts: NDArray[np.intp], chance_of_repeat: float) -> bool:
    """Tell whether a sensor gives its highest value again and again, as at the top of its range."""
    is_spike = levels[-1] - levels[-2] > (levels[-2] - levels[0]) / 2
    is_piled_up = counts[-1] > _MIN_PEGGED_RATIO * counts[-2] and not is_spike
    return bool(is_piled_up and chance_of_repeat ** (counts[-1] - 1) < _FROZEN_PROBABILITY)


def _differs_at_rest(at_rest: Floats, running_value: float) -> bool:
    """Tell whether a sensor that is constant while the water runs shows that it is alive."""
    at_rest = at_rest[np.isfinite(at_rest)]
    return len(at_rest) >= _MIN_RUN_READINGS and bool(np.mean(at_rest != running_value) > 1 / 2)


def _is_interpolated(changes: Floats) -> bool:
    """Tell whether most readings lie on straight lines between the points that a historian kept."""
    same = np.abs(np.diff(changes)) < _SAME_CHANGE_FRACTION * np.abs(changes[1:])
    return bool(same.mean() > 1 / 2)
