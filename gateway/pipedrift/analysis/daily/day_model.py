"""One day's friction curve, fitted with the nuisance terms that a real main adds to it.

    drop = offset + loss × shape(flow) + daily cycle of the zeros + misfit

The daily cycle is a few harmonics with Gaussian priors, so the fit is Bayesian linear regression.
What a day cannot tell from friction keeps its prior, and becomes a
systematic error of the offset, which more days do not reduce. So a wide swing of flow measures the
offset, and a small one that follows the sun does not.

The misfit is then searched for three patterns that friction cannot make, each by adding one more
term to the fit: a loop between rising and falling flow, a straight line in the flow, and a
dependence on the line pressure.
"""

from dataclasses import dataclass
from functools import cache
from math import hypot, inf, sqrt
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.daily.cells import Cells
from pipedrift.analysis.daily.regression import MIN_VARIANCE_PA2, RIDGE, Pattern, Regression
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import (
    FLOW_EXPONENT,
    MAX_RELATIVE_ROUGHNESS,
    THERMAL_ZERO_ACCURACY_FRACTION,
)
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import Segment

# Fewer running cells, or fewer in all, are left to the bins. Chosen to leave some freedom for the
# scatter once the curve and the first harmonic are fitted.
_MIN_RUNNING_CELLS = 6
_MIN_CELLS = 10
# The harmonics of the day that the zeros may follow. Sunshine has little beyond the third.
_HARMONICS = np.array([1, 2, 3])
# The second harmonic is expected to be this part of the first, as half a sine wave's is, and the
# third half of that. Each also has a floor, as a part of the stated accuracy, which is chosen.
_OVERTONE_FRACTION = 0.3
_MIN_OVERTONE_ACCURACY_FRACTION = 0.02
# The weather moves a zero through the day by about this part of the stated accuracy. Chosen as
# 2 K at 0.05 % of the span a kelvin.
_WEATHER_ACCURACY_FRACTION = 0.1
# At rest the noise is this part of that at the working flow, which has the meter's too. Chosen.
_REST_NOISE_FRACTION = 0.5
# Of the misfit that lasts from one cell to the next, about this part may lie along the curve
# unseen. So may this part of the loss on any main, from the meter's response and the water's
# inertia. Both are chosen, as standard deviations.
_UNSEEN_MISFIT_FRACTION = 0.5
_UNSEEN_LOSS_FRACTION = 0.002
# A curve that such noise may have flattened by over this part says nothing of the offset. Chosen.
_MAX_FLATTENING_FRACTION = 0.5
# No meter's noise flattens it by more where the loss swings by this part, as a standard deviation.
# Chosen as about 10 % of the flow.
_WIDE_SWING_FRACTION = 0.2
# There the meter is taken to have this much noise in a reading. Chosen as ordinary for an
# electromagnetic one.
_METER_NOISE_FRACTION = 0.004
# The shape and the priors depend weakly on the fit, which settles in this many rounds. Chosen.
_ROUNDS = 3
# The cycle is drawn in straight lines between these times of day, which keeps within 0.1 % of it.
_CYCLE_TIMES = np.linspace(0.0, 1.0, 289)

# The columns of the fit. The nuisance terms follow them.
_OFFSET, _LOSS, _REST, _NUISANCE = range(4)


class ModelCheck(NamedTuple):
    """What a day says of the offset, and how well it obeys the model. Pressures are in Pa."""

    # Where the curve meets zero flow. Its variances are None if the flow did not vary.
    intercept: float
    scatter_variance: float | None
    systematic_variance: float | None
    rest_variance: float  # that the daily cycle leaves between the drop at rest and that running
    loss: float  # roughly, at the working flow
    misfit: float  # the root mean square of what friction and the daily cycle leave
    daily_cycle: float  # the root mean square of the cycle
    loop: Pattern  # its coefficient is the days by which the drop leads the flow
    straight_line: Pattern  # the part of the loss that goes as the flow, and not as its square
    line_pressure: Pattern  # the drop for each Pa of line pressure


@dataclass(frozen=True)
class DayModel:
    """A day's check, and the daily cycle of its zeros."""

    check: ModelCheck
    _cycle: Floats  # the coefficients of the nuisance terms, in Pa
    _middle: Floats  # their mean over the running cells

    def cycle_at(self, time: Floats) -> Floats:
        """Return the Pa by which the offset differs from its mean, at times in days."""
        return np.interp(time, _CYCLE_TIMES, (_cycle_terms() - self._middle) @ self._cycle)


def fit_day(
    cells: Cells, segment: Segment, accuracy: float, of_averages: bool = False
) -> DayModel | None:
    """Fit a day's cells, or return None if they are too few. ``accuracy`` is a sensor's, in Pa.

    The flows ``of_averages`` are made so that the loss goes exactly as ``FLOW_EXPONENT``.
    """
    running = cells.running
    if running.sum() < _MIN_RUNNING_CELLS or len(running) < _MIN_CELLS:
        return None
    # The last element is the working flow, at which the day spent its friction energy.
    load = cells.flow**3 / np.sum(cells.flow**3)
    flows = np.append(cells.flow, np.exp(load[running] @ np.log(cells.flow[running])))
    temperatures = np.append(cells.temperature, load @ cells.temperature)
    hydraulics = Hydraulics.of(segment, flows, temperatures)
    working, drop = hydraulics[-1], cells.drop - hydraulics.minor_loss[:-1] * (not of_averages)
    shape = (flows / flows[-1])[:-1] ** FLOW_EXPONENT
    weight = 1 / (_REST_NOISE_FRACTION**2 + shape**2)
    nuisance = _nuisance_terms(cells.time)
    middle = nuisance[running].mean(axis=0)
    terms = np.column_stack([running, shape, ~running, nuisance - middle])
    accuracy = max(accuracy, sqrt(MIN_VARIANCE_PA2))
    amplitude, noise = THERMAL_ZERO_ACCURACY_FRACTION * accuracy, MIN_VARIANCE_PA2
    for round_number in range(_ROUNDS):
        fit = Regression(terms, drop, weight, _priors(accuracy, amplitude), noise)
        loss, noise = float(fit.coefficients[_LOSS]), fit.noise
        if round_number:
            amplitude = float(np.hypot(*fit.coefficients[_NUISANCE : _NUISANCE + 2]))
        if round_number < _ROUNDS - 1 and not of_averages:
            relative_roughness = working.relative_roughness(np.array(loss + working.minor_loss))
            within = float(np.clip(relative_roughness, 0.0, MAX_RELATIVE_ROUGHNESS))
            wall = hydraulics.friction_factor(within) * hydraulics.loss_per_friction_factor
            terms[:, _LOSS] = wall[:-1] / wall[-1]
    cycle = fit.coefficients[_NUISANCE:]
    check = _check(fit, cells, flows[:-1] / flows[-1])
    if segment.outlet:  # The drop of one transducer is its line pressure.
        check = check._replace(line_pressure=Pattern())
    return DayModel(check, cycle, middle)


def _nuisance_terms(time: Floats) -> Floats:
    """Return a column for each harmonic's cosine and sine, and one for a drift through the day."""
    angle = 2 * np.pi * time[:, None] * _HARMONICS
    terms = np.empty((len(time), 2 * len(_HARMONICS) + 1))
    terms[:, :-1:2], terms[:, 1::2], terms[:, -1] = np.cos(angle), np.sin(angle), time
    return terms


@cache
def _cycle_terms() -> Floats:
    return _nuisance_terms(_CYCLE_TIMES)


def _priors(accuracy: float, amplitude: float) -> Floats:
    """Return each nuisance term's standard deviation, given the first harmonic's size, in Pa."""
    floor = _MIN_OVERTONE_ACCURACY_FRACTION * accuracy
    first = THERMAL_ZERO_ACCURACY_FRACTION * accuracy
    second = hypot(_OVERTONE_FRACTION * amplitude, floor)
    weather = _WEATHER_ACCURACY_FRACTION * accuracy
    return np.array([first, first, second, second, second / 2, second / 2, weather])


def _check(fit: Regression, cells: Cells, relative_flow: Floats) -> ModelCheck:
    running, shape = cells.running, fit.terms[:, _LOSS]
    loss, unit = float(fit.coefficients[_LOSS]), np.eye(len(fit.coefficients))
    scatter, systematic = fit.variances(unit[_OFFSET])
    intercept, mean_shape = float(fit.coefficients[_OFFSET]), float(shape[running].mean())
    swing = float(shape[running].std())
    flattening = _flattening(fit, running, swing)
    if is_measured := flattening <= _MAX_FLATTENING_FRACTION:
        # The range has the variance of a uniform distribution.
        spread = flattening * loss * mean_shape
        intercept -= spread * (_meters_share(fit, cells) if swing > _WIDE_SWING_FRACTION else 1 / 2)
        systematic += spread**2 / 12 + (mean_shape / swing) ** 2 * _unseen_variance(fit, running)
        # One odd cell at the end of the swing can set the whole slope.
        scatter = max(scatter, fit.largest_influence(_OFFSET) ** 2)
    cycle = fit.terms[:, _NUISANCE:] @ fit.coefficients[_NUISANCE:]
    at_rest = np.append(np.zeros(_NUISANCE), fit.terms[~running, _NUISANCE:].sum(axis=0))
    widening = fit.widening
    scale = max(abs(loss), float(np.abs(cells.drop[running]).mean()))
    return ModelCheck(
        intercept=intercept,
        scatter_variance=scatter if is_measured else None,
        systematic_variance=systematic if is_measured else None,
        rest_variance=sum(fit.variances(at_rest / max(np.count_nonzero(~running), 1))),
        loss=scale,
        misfit=sqrt(float(fit.residual @ fit.residual) / fit.freedom),
        daily_cycle=float(cycle.std()),
        loop=fit.pattern(scale * _rate(cells.time, shape, bool(running.all())), widening),
        straight_line=fit.pattern(scale * (relative_flow - shape), widening),
        line_pressure=_line_pressure(fit, cells, widening),
    )


def _flattening(fit: Regression, running: Mask, swing: float) -> float:
    """Return the most by which noise in the flow can have lowered the fitted loss, as a part of it.

    The true slope lies between that of the drop on the flow and that of the flow on the drop
    (Frisch 1934). The same holds where a small lag or a deadband has loosened the fit.
    """
    residual, weight = fit.residual[running], fit.weight[running]
    if not swing > sqrt(RIDGE):
        return inf
    information, loss = 1 / fit.inverse[_LOSS, _LOSS], float(fit.coefficients[_LOSS])
    flattening = float(weight @ residual**2) / information / max(loss**2, RIDGE)
    return min(flattening, _MAX_FLATTENING_FRACTION if swing > _WIDE_SWING_FRACTION else inf)


def _meters_share(fit: Regression, cells: Cells) -> float:
    """Return the part of the scatter that is the meter's, where the swing is wide."""
    running = cells.running
    shape, weight = fit.terms[running, _LOSS], fit.weight[running]
    noise = FLOW_EXPONENT * _METER_NOISE_FRACTION * fit.coefficients[_LOSS] * shape
    expected = float(weight @ (noise**2 / cells.readings[running]))
    return min(expected / (float(weight @ fit.residual[running] ** 2) + RIDGE), 1.0)


def _unseen_variance(fit: Regression, running: Mask) -> float:
    """Return the variance in Pa² of the errors that lie along the curve."""
    residual = fit.residual[running]
    lasting = max(float(residual[1:] @ residual[:-1]) / len(residual), 0.0)
    on_any_main = _UNSEEN_LOSS_FRACTION * fit.coefficients[_LOSS]
    return float(_UNSEEN_MISFIT_FRACTION**2 * lasting + on_any_main**2)


def _rate(time: Floats, shape: Floats, is_smooth: bool) -> Floats:
    """Return how fast the loss changes, in working losses a day. A pump's starts have no rate."""
    rate = np.zeros(len(time))
    if is_smooth:
        rate[1:-1] = (shape[2:] - shape[:-2]) / np.maximum(np.abs(time[2:] - time[:-2]), RIDGE)
    return rate


def _line_pressure(fit: Regression, cells: Cells, widening: float) -> Pattern:
    """Return the dependence that both taps agree on.

    A tap's own noise is in the drop too, and makes the two disagree in sign.
    """
    if not cells.upstream.any():
        return Pattern()
    up, down = (
        fit.pattern(pressure - pressure.mean(), widening)
        for pressure in (cells.upstream, cells.upstream - cells.drop)
    )
    weaker = min(up, down, key=lambda pattern: abs(pattern.coefficient))
    agree = up.coefficient * down.coefficient > 0
    return weaker if agree else Pattern(variance=weaker.variance)
