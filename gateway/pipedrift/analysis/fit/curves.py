"""What each day's swing of flow says about the offset: where its curve meets zero flow."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.lasting_faults import share_lately
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import MAX_RELATIVE_ROUGHNESS, THERMAL_ZERO_ACCURACY_FRACTION
from pipedrift.analysis.robust import Z95, student_t95
from pipedrift.readings import Floats, Mask
from pipedrift.units import HOUR_S

# The curve's shape depends only weakly on the roughness, so a fit settles in a few rounds. Chosen.
FIT_ITERATIONS = 6

# No number of readings puts a bin closer than this part of its loss to Colebrook's curve. Chosen
# so that a crowded bin cannot outweigh the shape of the whole day.
_MODEL_ERROR_FRACTION = 0.002
# This only keeps readings with no noise from getting an infinite weight.
_MIN_VARIANCE_PA2 = 0.01
# The bins' own scatter is used from the first number of degrees of freedom, and the scatter about
# the curve from the second. Chosen: Student's factor is 2.8 and 4.3 there, and 12.7 at one.
_MIN_BIN_DEGREES_OF_FREEDOM = 4
_MIN_CURVE_DEGREES_OF_FREEDOM = 2
# With fewer still, a monitored main's noise is guessed as these parts of its loss and of the stated
# accuracy. Chosen as ordinary for a meter and a transducer; later days show the real scatter.
_GUESSED_NOISE_LOSS_FRACTION = 0.01
_GUESSED_NOISE_ACCURACY_FRACTION = 0.02
# Readings this far apart span enough of a day for the zeros to change between them. Chosen.
_MIN_SPARSE_SPACING_S = HOUR_S
# A fault that most of so many days before had is taken to be there still. Chosen.
_LATELY_DAYS = 5
# A swing of under the first part of the flow gives the offset only if the second part of the recent
# days gave it too. Chosen because the few days that pass the tests by chance are the worst.
_NARROW_SWING_FRACTION = 0.2
_MIN_INTERCEPT_DAYS_FRACTION = 0.4
# Only bins with this part of the day's readings make up its swing. Chosen to leave out the few that
# are taken while the flow turns.
_MIN_SWING_READINGS_FRACTION = 0.03
# A low flow stands apart if all the others are over this many times it. Chosen so that demand,
# which passes through the flows between, does not.
_APART_RATIO = 2


class Curves(NamedTuple):
    """Each day's curve of drop against flow. Tables have a row a day and a column a bin."""

    bins: Hydraulics  # a table
    share: Floats  # a table: the part of the time for which the pump ran at each flow
    working: Hydraulics  # one flow a day, at which that day's loss is stated
    wall_drop: Floats  # a table in Pa, with the fittings' loss taken off
    weight: Floats  # a table in 1/Pa², lowered on a day that fits badly
    intercept: Floats  # Pa at zero flow
    intercept_variance: Floats  # Pa², infinite on a day with a single flow
    systematic_variance: Floats  # Pa²: the part of that which more such days do not reduce

    def shape(self, relative_roughness: Floats) -> Floats:
        """Return each bin's wall loss as a multiple of that at its day's working flow."""
        within = np.clip(np.nan_to_num(relative_roughness), 0.0, MAX_RELATIVE_ROUGHNESS)
        working = self.working.friction_factor(within) * self.working.loss_per_friction_factor
        in_bins = self.bins.friction_factor(within[:, None]) * self.bins.loss_per_friction_factor
        return self.share * in_bins / working[:, None]


def fit_curves(days: Days) -> Curves:
    """Fit each day's roughness and its offset in Pa together, assuming nothing of either.

    The method is weighted least squares, repeated as the curve's shape settles. Where a day fits
    worse than its weights allow, its variances are scaled by the reduced chi-square (Birge 1932).
    The intercept of a day that has a model of its own is that model's.
    """
    curves = _unfitted(days)
    drop = curves.wall_drop
    filled = days.bins.readings > 0
    count = filled.sum(axis=1)
    relative_roughness = np.zeros(len(days))
    loss = curves.working.smooth_loss
    residual = np.zeros_like(drop)
    for _ in range(FIT_ITERATIONS):
        shape = curves.shape(relative_roughness)
        model_variance = (_MODEL_ERROR_FRACTION * loss[:, None] * shape) ** 2
        variance = _noise_variance(days, residual, loss) + model_variance
        weight = np.where(filled, 1 / (variance + _MIN_VARIANCE_PA2), 0.0)
        total = weight.sum(axis=1)
        mean_shape = (weight * shape).sum(axis=1) / total
        centred = shape - mean_shape[:, None]
        leverage = np.where(count > 1, (weight * centred**2).sum(axis=1), 0.0)
        slope = np.where(count > 1, (weight * centred * drop).sum(axis=1) / leverage, 0.0)
        intercept = (weight * drop).sum(axis=1) / total - slope * mean_shape
        residual = np.where(filled, drop - intercept[:, None] - slope[:, None] * shape, 0.0)
        # A day with a single flow has no slope, so its errors are scaled by its whole drop.
        loss = np.maximum(np.abs(np.where(count > 1, slope, intercept)), curves.working.smooth_loss)
        relative_roughness = curves.working.relative_roughness(slope + curves.working.minor_loss)
    misfit = np.maximum((weight * residual**2).sum(axis=1) / np.maximum(count - 2, 1), 1.0)
    scatter = np.where(count > 1, misfit * (1 / total + mean_shape**2 / leverage), np.inf)
    # Readings too sparse for the day's own model cannot show the daily cycle of the zeros.
    cycle_variance = (THERMAL_ZERO_ACCURACY_FRACTION * days.pressure_accuracy) ** 2 / 2
    is_sparse = days.timed & (days.spacing >= _MIN_SPARSE_SPACING_S) & (count > 1)
    systematic = np.where(is_sparse, cycle_variance * mean_shape**2 * total / leverage, 0.0)
    is_tilted = _may_be_tilted(days)
    for row, day in enumerate(days.summaries):
        if is_tilted[row]:
            scatter[row] = np.inf
        elif day.check and count[row]:
            intercept[row] = day.check.intercept
            scatter[row] = day.check.scatter_variance or np.inf
            systematic[row] = day.check.systematic_variance or 0.0
    systematic += _sign_variance(days, intercept)
    scatter[_is_lucky(days, np.isfinite(scatter))] = np.inf
    return curves._replace(
        weight=weight / misfit[:, None],
        intercept=np.nan_to_num(intercept),
        intercept_variance=scatter + systematic,
        systematic_variance=systematic,
    )


def _may_be_tilted(days: Days) -> Mask:
    """Mark the days that are likely to have a fault which was not found on them.

    The last of a main's refilling tilts the curve, and so does a missing sign or a wrong clock.
    A wet well's flows are too rough to give a curve at all.
    """
    found = np.array(
        [("refilling" in d.set_aside, d.unsigned, any(d.lags)) for d in days.summaries]
    )
    tilted = days.recent_sum(found[:, 0]) > 0
    tilted |= [day.flow_source == "wet_well" for day in days.summaries]
    for corrected in found.T[1:]:
        tilted |= ~corrected & (share_lately(corrected, _LATELY_DAYS + 1) >= 1 / 2)
    return np.asarray(tilted)


def _sign_variance(days: Days, intercept: Floats) -> Floats:
    """Return the Pa² by which an intercept is in doubt, where a low flow may be a backflow.

    A meter with no sign reads what runs back between a pump's runs as a second, steady flow. Its
    drop is then negative, but an offset would make it so too.
    """
    bins = days.bins
    flow = np.where(bins.readings > 0, bins.flow, np.nan)
    lowest = np.fmin.reduce(flow, axis=1, keepdims=True)
    is_low = flow < (1 + _NARROW_SWING_FRACTION) * lowest
    stands_apart = np.fmin.reduce(np.where(is_low, np.nan, flow / lowest), axis=1) > _APART_RATIO
    drop = np.sum(bins.drop, axis=1, where=is_low) / is_low.sum(axis=1)
    may_reverse = days.timed and not days.segment.is_open_to_the_air
    is_in_doubt = stands_apart & (intercept < drop) & (drop < 0) & may_reverse
    return np.where(is_in_doubt, (2 * (drop - intercept) / Z95) ** 2, 0.0)


def _is_lucky(days: Days, has_intercept: Mask) -> Mask:
    """Mark the days that can have given an intercept only by chance.

    That takes two of these: a narrow swing, most days giving none, and pressures in a deadband.
    """
    readings = days.bins.readings
    is_usual = readings > _MIN_SWING_READINGS_FRACTION * readings.sum(axis=1, keepdims=True)
    flow = np.where(is_usual, days.bins.flow * np.sqrt(days.bins.share), np.nan)
    lowest, highest = np.fmin.reduce(flow, axis=1), np.fmax.reduce(flow, axis=1)
    with_flow = days.recent_sum(np.isfinite(lowest))
    is_rare = days.recent_sum(has_intercept) < _MIN_INTERCEPT_DAYS_FRACTION * with_flow
    is_held = np.array([day.held_step > 0 or day.coarsely_held for day in days.summaries])
    is_narrow = lowest > (1 - _NARROW_SWING_FRACTION) * highest
    return np.asarray((is_rare | is_held) & is_narrow | is_rare & is_held)


def _unfitted(days: Days) -> Curves:
    bins = days.bins
    in_bins = Hydraulics.of(days.segment, bins.flow, bins.temperature)
    load = bins.readings * bins.share * bins.flow**3
    share = load / load.sum(axis=1, keepdims=True)
    working = Hydraulics.of(
        days.segment,
        np.exp((share * np.log(bins.flow)).sum(axis=1)),
        (share * bins.temperature).sum(axis=1),
    )
    zeros = np.zeros(len(days))
    wall_drop = bins.drop - bins.share * in_bins.minor_loss
    return Curves(in_bins, bins.share, working, wall_drop, share, zeros, zeros, zeros)


def _noise_variance(days: Days, residual: Floats, loss: Floats) -> Floats:
    """Return each bin's variance: from its own scatter, else that about the curve, else a guess."""
    readings, variance = days.bins.readings, days.bins.variance
    total, count = readings.sum(axis=1), (readings > 0).sum(axis=1)
    bin_freedom, curve_freedom = (total - count)[:, None], total - np.minimum(count, 2)
    squares = (variance * readings * (readings - 1) + readings * residual**2).sum(axis=1)
    about_curve = squares / np.maximum(curve_freedom, 1) * (student_t95(curve_freedom) / Z95) ** 2
    guess = days.pressure_accuracy / Z95  # A field test has no later days to correct a low guess.
    if days.timed:
        guess = np.hypot(
            _GUESSED_NOISE_LOSS_FRACTION * loss,
            _GUESSED_NOISE_ACCURACY_FRACTION * days.pressure_accuracy,
        )
    of_reading = np.where(curve_freedom >= _MIN_CURVE_DEGREES_OF_FREEDOM, about_curve, guess**2)
    own = variance * (student_t95(bin_freedom) / Z95) ** 2
    return np.where(bin_freedom >= _MIN_BIN_DEGREES_OF_FREEDOM, own, of_reading[:, None] / readings)
