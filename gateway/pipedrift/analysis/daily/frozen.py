"""Telling a frozen sensor from one that is steady or coarsely rounded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.daily.compression import MIN_CHANGING_FRACTION, is_interpolated
from pipedrift.analysis.daily.screened import Screened
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask
from pipedrift.units import HOUR_S

CHANNELS = (
    "upstream",
    "downstream",
    "pressure_drop",
    "head_loss",
    "flow",
    "tank_level",
    "tank_fraction",
)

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
# A varying channel changes at least so often. Chosen.
_MIN_CHANGES = 4
# It must also turn back at this part of its readings (white noise does at two thirds), or usually
# move by this many times its resolution. Chosen.
_MIN_REVERSAL_FRACTION = 0.25
_MIN_CHANGE_RESOLUTIONS = 3
# A channel that holds its values varies all the same if it takes so many in a day. Chosen as too
# wide a range to fit within one deadband on any ordinary day.
_MIN_HELD_VALUES = 8
# Noise gives its highest value less often than the next. A pegged sensor gives it this many times
# as often. Chosen.
_MIN_PEGGED_RATIO = 4
# Noise that turns back at over this part of the readings is well above the last digit. Noise of one
# digit does so at 40 % of them.
_MIN_JITTER_FRACTION = 0.45
# A wrong clock leaves sound readings this many standard deviations from the day's curve too.
_STRAY_SIGMAS = 3
# Historians store a point at least every 8 hours, so a value that is held for longer is stuck.
_MAX_HELD_S = 9 * HOUR_S
# A jittering channel that repeats under this part of its readings takes many values. Chosen.
_MAX_PLAIN_REPEAT_FRACTION = 0.1


class ChannelState(NamedTuple):
    """How one channel behaved on one day."""

    frozen: Mask  # the readings that are stuck
    varying: bool = False  # it moved as a working sensor does
    # It kept one value all day. That is a fault only if it varied on earlier days.
    constant: bool = False
    # Its noise is well above its last digit, so neither rounding nor a historian can hold it still.
    jitters: bool = False


def judge_channel(values: Floats, running: Mask) -> ChannelState:
    """Judge one day of a channel, in any unit, by the chance of its runs of equal readings.

    Repeats are natural at rest, so only the readings with water running count.
    """
    none_frozen = np.zeros(len(values), bool)
    judged = values[running & np.isfinite(values)]
    if len(judged) < _MIN_RUN_READINGS:
        return ChannelState(none_frozen)
    changes = np.diff(judged)
    if _is_plainly_alive(judged, changes):
        return ChannelState(none_frozen, varying=True)
    run = np.concatenate([[0], np.cumsum(changes != 0)])
    run_length = np.bincount(run)[run]
    in_short_run = run_length < _MIN_RUN_READINGS
    usual_changes = changes[in_short_run[1:] & in_short_run[:-1]]
    distinct = len(np.unique(judged[in_short_run][:_DISTINCT_AMONG_READINGS]))
    levels, counts = np.unique(judged, return_counts=True)
    moves = len(levels) >= _MIN_HELD_VALUES
    is_noisy = _is_varying(usual_changes) and not is_interpolated(usual_changes)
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
    reversals = np.mean(usual_changes[1:] * usual_changes[:-1] < 0)
    return ChannelState(frozen, varying=True, jitters=bool(reversals > _MIN_JITTER_FRACTION))


def is_plain_failure(state: ChannelState, day: Screened, time: Floats, accuracy: float) -> bool:
    """Tell whether a channel's stuck readings are more than rounding or a historian could hold.

    They are if it lasts, or if the drop then strays from the day's curve by the offset's
    ``accuracy`` in Pa.
    """
    stuck, sound = state.frozen & day.running, day.running & ~state.frozen
    is_long = stuck.sum() * median(np.diff(time)) > _MAX_HELD_S
    if state.jitters or is_long or sound.sum() < _MIN_RUN_READINGS:
        return True
    x = np.sign(day.flow) * np.abs(day.flow) ** FLOW_EXPONENT
    terms = np.column_stack([np.ones(len(x)), x / np.abs(x[sound]).max()])
    strays = day.drop - terms @ np.linalg.lstsq(terms[sound], day.drop[sound])[0]
    usual = _STRAY_SIGMAS * strays[sound].std()
    return bool(np.abs(strays[stuck]).max(initial=0.0) > accuracy + usual)


def _is_plainly_alive(values: Floats, changes: Floats) -> bool:
    """Tell whether a channel jitters and repeats too little to be stuck. It only saves time."""
    if len(values) < _DISTINCT_AMONG_READINGS:
        return False
    repeats = np.flatnonzero(changes == 0)
    reach = _MIN_RUN_READINGS - 2
    return bool(
        len(repeats) < _MAX_PLAIN_REPEAT_FRACTION * len(changes)
        and not (repeats[reach:] - repeats[:-reach] == reach).any()
        and np.count_nonzero(values == values.max()) <= _MIN_PEGGED_RATIO
        and np.count_nonzero(changes[1:] * changes[:-1] < 0) > _MIN_REVERSAL_FRACTION * len(changes)
    )


def _is_varying(changes: Floats) -> bool:
    """Tell whether a channel jitters, or moves by several times its resolution at each reading."""
    sizes = np.abs(changes[changes != 0])
    if len(sizes) < max(_MIN_CHANGES, MIN_CHANGING_FRACTION * len(changes)):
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
