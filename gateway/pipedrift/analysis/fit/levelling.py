"""Growth that levels off, as slime's does, learned from every cycle between cleanings.

    dk/dt = a - decay × k

Each cycle starts from its own roughness, and all share the two constants. With no decay, this is a
straight line. For each decay the rest is linear least squares, so its likelihood is profiled.
"""

from math import hypot, sqrt
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.fit.logged_work import cleaning_times
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.steps import coincide
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import SEASONAL_OFFSET_FRACTION, WEEK_DAYS, YEAR_S
from pipedrift.analysis.robust import Z95, median, variance_inflation
from pipedrift.readings import Floats
from pipedrift.units import DAY_S

# The decays that are tried, each in a year: none, and time constants from ten years to a fortnight.
_DECAYS = np.append(0.0, np.geomspace(0.1, 26, 58))
# A fit needs so many weeks beyond one for each cycle. Chosen to leave five degrees of freedom.
_MIN_WEEKS = 7
# No week is known better than this part of its loss. Chosen because no wall obeys a law exactly.
_MIN_WEEK_ERROR_FRACTION = 0.002
# Growth levels off if that lowers the deviance by the first, which is three standard deviations.
# Decays within the second of the best are possible, and so are those within this ratio of them.
_PROVEN_DEVIANCE, _POSSIBLE_DEVIANCE, _MODEL_ERROR_RATIO = 9.0, 4.0, 1.25
# The loss must also have risen by this part beyond its errors. Chosen as more than mains wander.
_MIN_RISE_FRACTION = 0.06
# A cycle ends this long before its cleaning, since work is often logged a day or two late.
_CLEANING_MARGIN_S = 3 * DAY_S


class Levelling(NamedTuple):
    """Three laws: the likeliest, that which levels off soonest, and that which does so last."""

    rate: Floats  # k/D a year, today
    decay: Floats  # in a year
    is_proven: bool  # a straight line is ruled out
    straight_rate: Floats  # an interval of the slope that the cycles share, in k/D a year
    cycles: int


class _Weeks(NamedTuple):
    cycle: Rows
    age: Floats  # years since the cycle began
    time: Floats  # years since 1970
    wall: Floats  # k/D


def fit_levelling(fit: Fit) -> Levelling | None:
    """Return the law of the wall's growth, or None if the record is too short to show one."""
    cycles = _cycles(fit)
    if not len(cycles[-1]):
        return None
    weeks, inputs, rows = _weeks(fit, cycles), fit.trend_inputs, np.concatenate(cycles)
    if (freedom := len(weeks.wall) - len(cycles) - 2) < _MIN_WEEKS - 2:
        return None
    per_loss = 1 / median(inputs.loss_fraction_per_roughness[rows])
    season = hypot(
        median(inputs.seasonal_error[rows]),
        SEASONAL_OFFSET_FRACTION * median(inputs.offset_error[rows]),
    )
    age = (fit.days.middle[-1] - fit.days.middle[cycles[-1][0]]) / YEAR_S
    noise = per_loss * max(_MIN_WEEK_ERROR_FRACTION, 2 * fit.steps.wander_seen[-1])
    for _ in range(2):  # The scatter about the first round's best law is the second's noise.
        laws = [_law(weeks, decay, age, noise, season / Z95) for decay in _DECAYS]
        best = int(np.argmin([law.deviance for law in laws]))
        residual, used_noise = laws[best].residual, noise
        noise = max(noise, sqrt(residual @ residual / freedom * variance_inflation(residual)))
    deviance = np.array([law.deviance for law in laws]) * (used_noise / noise) ** 2
    possible = _DECAYS[deviance < deviance[best] + _POSSIBLE_DEVIANCE]
    limits = possible.max() * _MODEL_ERROR_RATIO, possible.min() / _MODEL_ERROR_RATIO
    soonest, last = (_law(weeks, decay, age, noise, season / Z95) for decay in limits)
    rates = laws[best].rate, soonest.rate - soonest.half_width, last.rate + last.half_width
    years = (fit.days.middle[rows[-1]] - fit.days.middle[rows[0]]) / YEAR_S / len(cycles)
    by_errors = 2 * season + per_loss * (
        2 * fit.segment.accuracy.flow_drift_per_year * years + _MIN_RISE_FRACTION
    )
    has_risen = np.ptp(weeks.wall - laws[best].residual) > by_errors and laws[0].rate > 0
    return Levelling(
        np.array([rates[0], min(rates), max(rates)]),
        np.array([_DECAYS[best], *limits]),
        bool(deviance[0] - deviance[best] > _PROVEN_DEVIANCE and has_risen),
        laws[0].rate + laws[0].half_width * np.array([0.0, -1.0, 1.0]),
        len(cycles),
    )


class _Law(NamedTuple):
    rate: float  # k/D a year, at an age of the last cycle
    half_width: float
    deviance: float
    residual: Floats


def _law(weeks: _Weeks, decay: float, age: float, noise: float, season: float) -> _Law:
    """Fit one decay, beside a yearly sine of the errors whose standard deviation is ``season``."""
    left = np.exp(-decay * weeks.age)
    grown = -np.expm1(-decay * weeks.age) / decay if decay else weeks.age
    starts = (weeks.cycle[:, None] == np.arange(weeks.cycle[-1] + 1)) * left[:, None]
    angle = 2 * np.pi * weeks.time
    terms = np.column_stack([starts, grown, season * np.cos(angle), season * np.sin(angle)]) / noise
    prior = np.diag([0.0] * (terms.shape[1] - 2) + [1.0, 1.0])
    covariance = np.linalg.pinv(terms.T @ terms + prior, hermitian=True)
    found = covariance @ terms.T @ weeks.wall / noise
    residual = weeks.wall / noise - terms @ found
    to_rate = np.zeros(len(found))
    to_rate[-4:-2] = np.exp(-decay * age) * np.array([-decay, 1.0])
    half_width = Z95 * float(np.sqrt(to_rate @ covariance @ to_rate))
    deviance = float(residual @ residual + found @ prior @ found)
    return _Law(float(to_rate @ found), half_width, deviance, residual * noise)


def _cycles(fit: Fit) -> list[Rows]:
    """Return each cycle's rows, back to the last lasting step that was no cleaning."""
    cleanings, days = cleaning_times(fit.events), fit.days
    lasting = (step for step in fit.steps.found if step.undone_row is None and not step.is_return)
    others = [s.time for s in lasting if not any(coincide(s, time) for time in cleanings)]
    cycles = [fit.trend_rows(fit.last_row)]
    for time in reversed([time for time in cleanings if days.first[0] < time < days.last[-1]]):
        end = int(np.searchsorted(days.last, time - _CLEANING_MARGIN_S)) - 1
        if end < 0 or len(rows := fit.trend_rows(end)) < 2 * WEEK_DAYS:
            continue
        if any(other > days.first[rows[0]] - _CLEANING_MARGIN_S for other in others):
            break
        if not len(cycles[0]) or rows[-1] < cycles[0][0]:
            cycles.insert(0, rows)
    return cycles


def _weeks(fit: Fit, cycles: list[Rows]) -> _Weeks:
    found = []
    for number, rows in enumerate(cycles):
        time = fit.days.middle[rows] / YEAR_S
        for week in np.array_split(np.arange(len(rows)), max(len(rows) // WEEK_DAYS, 1)):
            wall = median(fit.trend_inputs.relative_roughness[rows[week]])
            found.append((number, median(time[week]) - time[0], median(time[week]), wall))
    cycle, *columns = np.array(found).T
    return _Weeks(cycle.astype(np.intp), *columns)
