"""What one day shows of the offset.

A day can measure it in two ways: where the curve of its swing of flow meets zero flow, and
directly, while the water is at rest. ``judge_rest`` decides whether the second can be trusted, and
``measure_offset`` joins the two.
"""

from enum import Enum, auto
from math import inf, sqrt
from typing import NamedTuple

# Two measurements that differ by this many standard deviations do not measure the same thing.
# Normal noise does that on one day in 43 years.
DISAGREEMENT_SIGMAS = 4.0

# With no flow on the meter all day, water is running all the same if the drop is over this part of
# the last running day's loss, and over this many Pa. Chosen as nearer to running than to rest, and
# beyond the daily wander of sound transducers.
_UNMETERED_LOSS_FRACTION = 0.5
_MIN_UNMETERED_DROP_PA = 2e3
# The curve must miss the drop at rest by this part of the loss to show air. Chosen because fittings
# and a meter's nonlinearity bend the curve by less.
_MIN_AIR_FRACTION = 0.05


class Measurement(NamedTuple):
    """A measurement of the offset."""

    value: float  # Pa
    variance: float  # Pa², infinite if there is no measurement
    systematic_variance: float = 0.0  # Pa²: the part of that which more such days do not reduce


class Evidence(NamedTuple):
    """One day's own evidence, in Pa."""

    from_curve: Measurement
    at_rest: Measurement
    highest_drop: float | None  # with water running, or None on a day without flow
    wandering_peak: float | None  # the highest drop at rest, if that did not keep still


class Expectation(NamedTuple):
    """What the stated accuracy and the earlier days lead us to expect, in Pa."""

    offset: float
    prior_variance: float  # Pa², from the stated accuracy alone
    tolerance: float  # how far from the offset a sound drop at rest can be
    running_loss: float  # on the last day with flow, or infinite if there was none
    has_used_rest: bool  # whether readings at rest have ever zeroed these taps


class Rest(Enum):
    """What a day's readings at rest are worth."""

    ABSENT = auto()
    # Both taps see the same still water, so the drop is the offset.
    SOUND = auto()
    # The taps see different water, as when a valve shuts between them. Only the rest is ignored.
    ISOLATED = auto()
    # The drop is far from the offset, and neither a valve nor the day's curve explains it.
    UNEXPLAINED = auto()
    # The drop is that of a running main, so the meter has failed.
    UNMETERED_FLOW = auto()

    @property
    def spoils_the_day(self) -> bool:
        """Whether the day's readings contradict each other, so that none of them can be used."""
        return self in (Rest.UNEXPLAINED, Rest.UNMETERED_FLOW)


class DayOffset(NamedTuple):
    """One day's measurement of the offset."""

    measurement: Measurement
    used_rest: bool
    air_head: float = 0.0  # Pa that are there at any flow, but not at rest


def judge_rest(day: Evidence, expected: Expectation, stays_full: bool) -> Rest:
    """Decide what a day's drop at rest, in Pa, is worth. The first rule that applies decides.

    ``stays_full`` is the user's word that both taps see the same water at rest.
    """
    if day.at_rest.variance == inf:
        return Rest.ABSENT
    if _shows_unmetered_flow(day, expected):
        return Rest.UNMETERED_FLOW
    if stays_full:
        return Rest.SOUND
    rest, curve = day.at_rest.value, day.from_curve
    curve_shows_offset = curve.variance < expected.prior_variance
    # Agreeing with either is enough: air lifts the curve, and a shifted zero moves both together.
    offsets = [expected.offset, curve.value] if curve_shows_offset else [expected.offset]
    offsets.append(0.0)  # The earlier days may have misled, or a shifted zero been mended.
    if any(abs(rest - offset) < expected.tolerance for offset in offsets):
        return Rest.SOUND if day.wandering_peak is None else Rest.ISOLATED
    # A check valve lets the upstream tap fall, and would have done so from the first day.
    like_a_check_valve = rest <= expected.offset and not expected.has_used_rest
    return Rest.ISOLATED if curve_shows_offset or like_a_check_valve else Rest.UNEXPLAINED


def measure_offset(day: Evidence, rest: Rest) -> DayOffset:
    """Return a day's offset in Pa: the inverse-variance mean of curve and rest, if they agree."""
    curve, at_rest = day.from_curve, day.at_rest
    if rest is not Rest.SOUND:
        return DayOffset(curve, used_rest=False)
    if curve.variance == inf or day.highest_drop is None:
        return DayOffset(at_rest, used_rest=True)
    gap = curve.value - at_rest.value
    by_chance = DISAGREEMENT_SIGMAS * sqrt(curve.variance + at_rest.variance)
    if abs(gap) > max(by_chance, _MIN_AIR_FRACTION * abs(day.highest_drop - curve.value)):
        if gap > 0:
            return DayOffset(at_rest, used_rest=True, air_head=gap)
        # There is more drop at rest than the curve allows, so the main was not truly at rest.
        return DayOffset(curve, used_rest=False)
    variance = 1 / (1 / curve.variance + 1 / at_rest.variance)
    mean = at_rest.value + gap * variance / curve.variance
    systematic = curve.systematic_variance * (variance / curve.variance) ** 2
    return DayOffset(Measurement(mean, variance, systematic), used_rest=True)


def _shows_unmetered_flow(day: Evidence, expected: Expectation) -> bool:
    peak = day.at_rest.value if day.wandering_peak is None else day.wandering_peak
    least = max(_UNMETERED_LOSS_FRACTION * expected.running_loss, _MIN_UNMETERED_DROP_PA)
    return day.highest_drop is None and peak - expected.offset > least
