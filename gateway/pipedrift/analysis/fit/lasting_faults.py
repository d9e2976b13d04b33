"""Faults of the readings that one day may hide, and that the recent days show together."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.daily.bins import MAX_BINS
from pipedrift.analysis.daily.summary import DaySummary
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import (
    MAX_SHORTFALL_ACCURACIES,
    MAX_SPOT_SPACING_S,
    RECENT_DAYS,
    THERMAL_ZERO_ACCURACY_FRACTION,
)
from pipedrift.analysis.robust import Z95
from pipedrift.analysis.straightness import measure_straightness
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import Segment

# A day with no more running readings than this may be too few to show that they are averages, so it
# is judged together with the recent days. Chosen as hourly readings.
_MAX_SPARSE_READINGS = 24
# Together they must be this many standard deviations from a friction curve. For readings hours
# apart, which are averages more often than not, the second is enough. Both are chosen.
_AVERAGED_SIGMAS = 3.0
_HOURS_APART_SIGMAS = 1.0
# A flow that jumps to and fro by over this part of itself may be averages over whole cycles. Chosen
# as several times a meter's noise.
_MIN_JITTER_FRACTION = 0.03
# Such flows, and readings hours apart, that cannot rule averages out are refused if they show this
# many times the clean loss, as a pump that runs for 60 % of the time would on a clean main. Chosen.
_MAX_UNPROVEN_LOSS_RATIO = 1.6
# Once over this part of the recent days with flow are averages or fit badly, the rest only escaped
# the test, unless the latest so many all passed it. Both are chosen.
_MAX_REFUSED_DAYS_FRACTION = 0.5
_RECOVERY_DAYS = 7
# Where the flow jitters by over the first part of itself, the second part of the days is enough,
# and those that fit badly count too. Both are chosen.
_MIN_ERRATIC_FRACTION = 0.1
_MAX_ERRATIC_DAYS_FRACTION = 0.2


def averaged_days(
    summaries: Sequence[DaySummary],
    segment: Segment,
    spacing: Floats,
    used: Floats,
    fits_badly: Mask,
) -> Mask:
    """Mark the days of averages, given each one's spacing in seconds and count of used readings."""
    averaged = np.array(["averaged" in day.set_aside for day in summaries]) & (used == 0)
    jitter = np.array([day.flow_jitter for day in summaries])
    jitters = jitter > _MIN_JITTER_FRACTION
    is_allowed_for = np.array([day.running_flow_source is not None for day in summaries])
    is_known = is_allowed_for | np.array([day.flow_source == "wet_well" for day in summaries])
    sparse = np.flatnonzero((used > 0) & ((used <= _MAX_SPARSE_READINGS) | jitters) & ~is_known)
    if len(sparse) and not segment.spot_readings:
        hours_apart = spacing[sparse] > MAX_SPOT_SPACING_S
        averaged[sparse] = _on_a_line(summaries, segment, sparse, hours_apart, jitters[sparse])
    with_flow = np.flatnonzero(averaged | (used > 0))
    found = averaged[with_flow]
    mostly = share_lately(found, RECENT_DAYS) > _MAX_REFUSED_DAYS_FRACTION
    often = share_lately(found | fits_badly[with_flow], RECENT_DAYS) > _MAX_ERRATIC_DAYS_FRACTION
    is_erratic = (jitter[with_flow] > _MIN_ERRATIC_FRACTION) & (not segment.spot_readings)
    has_not_recovered = share_lately(found, _RECOVERY_DAYS) > 0
    averaged[with_flow] |= (mostly | often & is_erratic) & has_not_recovered
    # Among days that are known to be averages, one that was not is only a wet one.
    is_a_wet_day = (share_lately(is_allowed_for, RECENT_DAYS) > 1 / 2) & ~is_allowed_for
    averaged |= is_a_wet_day & np.array([day.rest is None and bool(day.bins) for day in summaries])
    return np.where(is_allowed_for, _drain(summaries, segment), averaged)


def _drain(summaries: Sequence[DaySummary], segment: Segment) -> Mask:
    """Mark the days among recent ones whose line of averages meets rest far under the static head.

    The main then drains between runs, and the line's slope takes in the head that it loses.
    """
    limit = MAX_SHORTFALL_ACCURACIES * segment.offset_accuracy(differential=False)
    checks = [day.check for day in summaries]
    at_rest = np.array([c.intercept if c and c.scatter_variance else 0.0 for c in checks])
    is_short = at_rest < -limit
    if segment.is_open_to_the_air:  # What lies above the outlet empties through it.
        is_short |= (at_rest > limit) | (segment.rise + (segment.inlet_height or 0.0) < 0)
    is_short |= [day.drains for day in summaries]
    lately = share_lately(is_short, _RECOVERY_DAYS) > _MAX_ERRATIC_DAYS_FRACTION
    return np.asarray((is_short | lately) & (not segment.stays_full))


def with_those_that_escaped(fits_badly: Mask, used: Floats) -> Mask:
    """Add the days that fit well enough by chance, among so many that do not."""
    found, rows = fits_badly.copy(), np.flatnonzero(used > 0)
    mostly = share_lately(found[rows], RECENT_DAYS) > _MAX_REFUSED_DAYS_FRACTION
    found[rows] |= mostly & (share_lately(found[rows], _RECOVERY_DAYS) > 0)
    return found


def lacks_its_sign(summaries: Sequence[DaySummary]) -> Mask:
    """Mark the days with a negative drop whose flow was not found to reverse, as most days' was."""
    unsigned = np.array([day.unsigned for day in summaries])
    is_negative = np.array([any(one.drop < 0 for one in day.bins) for day in summaries])
    return np.asarray(is_negative & ~unsigned & (share_lately(unsigned, _RECOVERY_DAYS) > 1 / 2))


def joins_stops(summaries: Sequence[DaySummary]) -> Mask:
    """Mark the days of an export that draws straight lines across a pump's starts and stops.

    Once it often does, it also does on the days whose lines are too short to show it.
    """
    found = np.array([day.joins_stops for day in summaries])
    often = share_lately(found, RECENT_DAYS) > _MAX_ERRATIC_DAYS_FRACTION
    return np.asarray(found | often & (share_lately(found, 2 * _RECOVERY_DAYS) > 0))


def share_lately(found: Mask, days: int) -> Floats:
    """Return, for each day, the part of so many days up to it on which something was found."""
    so_far, end = np.append(0, np.cumsum(found)), np.arange(1, len(found) + 1)
    return np.asarray((so_far[end] - so_far[(end - days).clip(0)]) / end.clip(max=days))


def _on_a_line(
    summaries: Sequence[DaySummary],
    segment: Segment,
    rows: NDArray[np.intp],
    hours_apart: Mask,
    jitters: Mask,
) -> Mask:
    """Tell at which of these rows the bins of the recent such days are averages."""
    days = [summaries[row] for row in rows]
    table = np.full((len(days) + 1, MAX_BINS, 2), np.nan)  # The last row pads the first windows.
    for place, day in zip(table, days, strict=False):
        place[: len(day.bins)] = [(one.flow, one.drop) for one in day.bins]
    window = (np.arange(len(days))[:, None] - np.arange(RECENT_DAYS)).clip(-1)
    flow, drop = table[window].reshape(len(days), -1, 2).transpose(2, 0, 1)
    limits = [segment.offset_accuracy(day.differential, day.is_head_loss) for day in days]
    sigma = np.array(limits) / Z95
    thermal = np.where(hours_apart, 0.0, THERMAL_ZERO_ACCURACY_FRACTION * sigma)
    found = measure_straightness(flow, drop, sigma, thermal)
    own_flow, own_drop = np.nanmean(table[:-1], axis=1).T
    hydraulics = Hydraulics.of(segment, own_flow, np.full(len(days), segment.temperature))
    clean = hydraulics.loss((segment.baseline or 0.0) / segment.diameter)
    is_suspect = (own_drop > _MAX_UNPROVEN_LOSS_RATIO * clean) & (segment.baseline is not None)
    is_suspect &= ~found.shows_a_curve()
    mostly_jitter = np.nanmean(np.append(jitters, np.nan)[window], axis=1) >= 1 / 2
    likely = (hours_apart & found.shows_averages(_HOURS_APART_SIGMAS)) | (
        is_suspect & (hours_apart | mostly_jitter)
    )
    return np.asarray(likely | found.shows_averages(_AVERAGED_SIGMAS))
