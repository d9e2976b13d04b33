"""The offset from day to day: a Kalman filter that starts from the stated accuracy."""

import statistics
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.fit.air import carry_air_forward
from pipedrift.analysis.fit.curves import Curves
from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.logged_work import service_times
from pipedrift.analysis.fit.offset_evidence import (
    DISAGREEMENT_SIGMAS,
    Evidence,
    Expectation,
    Measurement,
    judge_rest,
    measure_offset,
)
from pipedrift.analysis.parameters import DECIDING_FRACTION, YEAR_DAYS, YEAR_S
from pipedrift.analysis.robust import Z95
from pipedrift.events import LoggedEvent
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import PA_PER_METRE

# A transducer's zero drifts by its stated accuracy in a year, but by no more than this. Chosen as
# 0.4 % of a 10 bar span. With no new measurement, that drift is allowed for this many years.
_MAX_DRIFT_PA_PER_YEAR = 4e3
_MAX_DRIFT_YEARS = 2
# A drop at rest can be the offset if it is within this many times the stated errors, added in full,
# and this many Pa more. Chosen to admit sensors that are somewhat worse than their data sheet.
_REST_TOLERANCE_ACCURACIES = 2
_REST_TOLERANCE_PA = 2e3
# With fewer readings at rest than this, each is given noise of at least this part of the stated
# accuracy. Chosen because two or three readings can agree by luck.
_MIN_REST_READINGS = 4
_REST_NOISE_ACCURACY_FRACTION = 0.05
# This only keeps a perfect sensor, stated or measured, from dividing by zero.
_MIN_VARIANCE_PA2 = 1.0
# The readings have separated the offset from friction once its variance is under this part of the
# prior one. They then count for more than the stated accuracy does.
_SEPARATED_VARIANCE_FRACTION = 0.5
# A measurement is ignored if its systematic variance is over this many times that of what is known
# already. Chosen so that a zeroing at rest is kept through days of one steady flow.
_MAX_SYSTEMATIC_VARIANCE_RATIO = 2
# A measurement this many standard deviations from zero shows that the stated accuracy does not
# hold, as when the rise is wrong. Normal noise does that on one day in a year.
_BEYOND_ACCURACY_SIGMAS = 3
# A measurement shows a shifted zero only if the one before it did too, unless it has under this
# part of the prior variance, and is not this many times better than most of the last so many.
# Chosen because a curve through a few nearly equal flows can lead anywhere, and can seem precise by
# luck.
_MAX_DECISIVE_VARIANCE_FRACTION = 0.25
_MAX_LUCKY_VARIANCE_RATIO = 4
_USUAL_MEASUREMENTS = 5
# A zero that follows the air through the day follows the weather too. From one day to the next it
# moves by this part of its daily cycle. Chosen as 1.4 K, beside a swing of 5 K either way.
_WEATHER_CYCLE_FRACTION = 0.4


class Offsets(NamedTuple):
    """The offset on each day, in Pa, with variances in Pa²."""

    value: Floats
    # The variance has two parts: that from the day's own measurement, which averages out over
    # days, and that carried from earlier days and the stated accuracy, which does not.
    measurement_variance: Floats
    carried_variance: Floats
    prior_variance: Floats  # from the stated accuracy alone
    own_variance: Floats  # from the day's readings alone, or infinite if they do not show it
    own_systematic_variance: Floats  # the part of that which is not scatter
    air_head: Floats  # there at any flow, but not at rest
    air_variance: Floats  # of that head, where it is carried from an earlier day
    used_rest: Mask
    contradicted: Mask  # the drop at rest cannot be explained, so the day is not used
    serviced: Mask  # a sensor was replaced or zeroed since the day before

    @property
    def variance(self) -> Floats:
        """The whole variance in Pa²."""
        return self.measurement_variance + self.carried_variance

    @property
    def own_scatter_variance(self) -> Floats:
        """The part of a day's own variance, in Pa², that more such days would average out."""
        return self.own_variance - self.own_systematic_variance

    @property
    def measured(self) -> Mask:
        """Where a day's own readings show the offset, in a way that more such days would refine."""
        return np.isfinite(self.own_variance) & (self.own_systematic_variance < self.prior_variance)

    @property
    def separated(self) -> Mask:
        """Where the readings, more than the stated accuracy, set the offset."""
        return np.asarray(self.variance < _SEPARATED_VARIANCE_FRACTION * self.prior_variance)


@dataclass
class _KalmanFilter:
    """The offset in Pa, with its variance in the parts that ``Offsets`` describes."""

    value: float
    carried_variance: float
    measurement_variance: float = 0.0
    # The standard deviation that the measurements share. It is kept apart from the filter's own
    # variance, or many days with the same error would seem to make that error small.
    systematic: float = 0.0
    years: float = 0.0  # since the filter started
    unconfirmed: float = 0.0  # a shift that the last measurement showed, but too roughly to trust
    variances: deque[float] = field(default_factory=lambda: deque(maxlen=_USUAL_MEASUREMENTS))

    def predict(
        self, years: float, prior_variance: float, drift_per_year: float, cycle: float
    ) -> None:
        """Widen for the time that has passed, by the larger of a random walk and steady drift.

        ``cycle`` is the size in Pa of the zeros' daily cycle.
        """
        self.years = min(self.years + years, _MAX_DRIFT_YEARS)
        variance = self.measurement_variance + self.carried_variance
        by_weather = YEAR_DAYS * (_WEATHER_CYCLE_FRACTION * cycle) ** 2
        walked = min(variance + (prior_variance + by_weather) * years, prior_variance)
        widest = prior_variance + (self.years * drift_per_year) ** 2
        drifted = min((sqrt(variance) + drift_per_year * years) ** 2, widest)
        self.measurement_variance, self.carried_variance = 0.0, max(walked, drifted)

    def update(self, measured: Measurement, prior_variance: float) -> None:
        """Take in a day's measurement. One far from the prediction is a shifted zero, and wins."""
        if measured.variance == inf:
            return
        value, scatter, systematic = _within_stated_accuracy(measured, prior_variance)
        innovation, known = value - self.value, self.carried_variance + self.systematic**2
        by_chance = self.carried_variance + scatter + max(systematic, self.systematic) ** 2
        earlier, self.unconfirmed = self.unconfirmed, 0.0
        usual_variance = statistics.median(self.variances or [0.0])
        self.variances.append(measured.variance)
        if innovation**2 > DISAGREEMENT_SIGMAS**2 * by_chance:
            is_confirmed = abs(innovation - earlier) < DECIDING_FRACTION * abs(innovation)
            if not is_confirmed and not _is_decisive(measured, usual_variance, prior_variance):
                self.unconfirmed = innovation
                return
            gain = 1.0
        elif systematic**2 > _MAX_SYSTEMATIC_VARIANCE_RATIO * known:
            return
        else:
            worse = max(systematic**2 - _MAX_SYSTEMATIC_VARIANCE_RATIO * self.systematic**2, 0.0)
            uncertain = self.carried_variance + max(self.systematic - systematic, 0.0) ** 2
            gain = uncertain / (uncertain + scatter + worse)
        self.value += gain * innovation
        self.systematic += gain * (systematic - self.systematic)
        self.measurement_variance = gain**2 * scatter
        self.carried_variance *= (1 - gain) ** 2


def _is_decisive(measured: Measurement, usual_variance: float, prior_variance: float) -> bool:
    """Tell whether one measurement is enough to show that the zero has shifted. The first is."""
    if not usual_variance:
        return True
    is_usual = usual_variance < _MAX_LUCKY_VARIANCE_RATIO * measured.variance
    is_at_rest = measured.systematic_variance < _MIN_VARIANCE_PA2
    is_fine = measured.variance < _MAX_DECISIVE_VARIANCE_FRACTION * prior_variance
    return is_fine and (is_usual or is_at_rest)


def _within_stated_accuracy(
    measured: Measurement, prior_variance: float
) -> tuple[float, float, float]:
    """Return a measurement's value, scatter variance and systematic standard deviation, in Pa.

    As far as its systematic error leaves the offset open, it is drawn towards the stated zero. An
    offset that is plainly beyond the stated accuracy is hardly drawn at all.
    """
    value, variance, systematic_variance = measured
    prior_variance = max(prior_variance, value**2 - _BEYOND_ACCURACY_SIGMAS**2 * variance)
    kept = prior_variance / (prior_variance + systematic_variance)
    return kept * value, kept * (variance - systematic_variance), sqrt(kept * systematic_variance)


def track_offset(days: Days, curves: Curves, events: Sequence[LoggedEvent]) -> Offsets:
    """Return each day's offset in Pa, from a scalar Kalman (1960) filter with an innovation gate.

    The filter starts at zero with the stated accuracy, and again after a logged change of sensor.
    """
    is_head_loss = [day.is_head_loss for day in days.summaries]
    rise_error = np.where(is_head_loss, 0.0, PA_PER_METRE * days.segment.rise_accuracy)
    accuracy, transducers = days.pressure_accuracy, days.transducers
    limit = [days.segment.offset_accuracy(d.differential, d.is_head_loss) for d in days.summaries]
    prior = (np.array(limit) / Z95) ** 2 + _MIN_VARIANCE_PA2
    stated_errors = transducers * accuracy + rise_error
    tolerance = _REST_TOLERANCE_ACCURACIES * stated_errors + _REST_TOLERANCE_PA
    drift = np.sqrt(transducers) * np.minimum(accuracy, _MAX_DRIFT_PA_PER_YEAR) / Z95
    years = np.diff(days.middle, prepend=days.middle[0]) / YEAR_S
    services = service_times(events)
    serviced = np.diff(np.searchsorted(services, days.last, "right"), prepend=0) > 0

    value, measurement_variance, carried_variance, own_variance, own_systematic, air = np.zeros(
        (6, len(days))
    )
    used_rest, contradicted = np.zeros((2, len(days)), bool)
    offset, running_loss = _KalmanFilter(0.0, prior[0]), inf
    for row, day in enumerate(_evidence(days, curves)):
        if serviced[row]:
            offset = _KalmanFilter(0.0, prior[row])
        check = days.summaries[row].check
        offset.predict(years[row], prior[row], drift[row], check.daily_cycle if check else 0.0)
        expected = Expectation(
            offset.value, prior[row], tolerance[row], running_loss, bool(used_rest.any())
        )
        rest = judge_rest(day, expected, stays_full=bool(days.segment.stays_full))
        measured, used_rest[row], air[row] = measure_offset(day, rest)
        offset.update(measured, prior[row])
        if day.highest_drop is not None:
            running_loss = day.highest_drop - offset.value
        value[row] = offset.value
        _, own_variance[row], own_systematic[row] = measured
        measurement_variance[row] = offset.measurement_variance
        carried_variance[row] = offset.carried_variance + offset.systematic**2
        contradicted[row] = rest.spoils_the_day
    return Offsets(
        value,
        measurement_variance,
        carried_variance,
        prior,
        own_variance,
        own_systematic,
        *carry_air_forward(days, curves, value, air),
        used_rest,
        contradicted,
        serviced,
    )


def _evidence(days: Days, curves: Curves) -> list[Evidence]:
    readings, variance = days.rest.readings[:, 0], days.rest.variance[:, 0]
    least = (_REST_NOISE_ACCURACY_FRACTION * days.pressure_accuracy) ** 2 / readings
    variance = np.where(readings >= _MIN_REST_READINGS, variance, np.maximum(variance, least))
    variance += [day.check.rest_variance if day.check else 0.0 for day in days.summaries]
    variance = np.where(readings > 0, variance + _MIN_VARIANCE_PA2, inf)
    intercepts = (curves.intercept, curves.intercept_variance, curves.systematic_variance)
    from_curve = map(Measurement, *(column.tolist() for column in intercepts))
    at_rest = map(Measurement, days.rest.drop[:, 0].tolist(), variance.tolist())
    highest = np.where(days.bins.readings > 0, days.bins.drop, -inf).max(axis=1)
    drops = (drop if drop > -inf else None for drop in highest.tolist())
    peaks = (day.wandering_peak for day in days.summaries)
    return list(map(Evidence, from_curve, at_rest, drops, peaks))
