"""Each day's own friction loss, given the offset."""

import numpy as np

from pipedrift.analysis.fit.curves import FIT_ITERATIONS, Curves
from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.instruments import flow_errors, pressure_errors
from pipedrift.analysis.fit.misfit import straight_line_error
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.fit.transducer_faults import TransducerFaults
from pipedrift.analysis.fit.uncertainty import HalfWidths, Losses
from pipedrift.analysis.parameters import FLOW_EXPONENT, MAX_SPOT_SPACING_S
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats

# The error of a temperature that is not measured. Chosen as the seasons of surface water in a
# temperate climate, and as a hand thermometer's reading where a field test states one.
_SEASONAL_TEMPERATURE_ERROR_K = 8.0
_STATED_TEMPERATURE_ERROR_K = 2.0
# A transducer's span is wrong by at most this part. Chosen to cap the stated accuracy over a low
# line pressure, which would otherwise imply an absurd span error.
_MAX_SPAN_ERROR_FRACTION = 0.02
# The mean loss of readings hours apart may exceed the loss at their mean flow by this part. That is
# the variance of the flow over its squared mean, for a sine that swings by 55 % either way.
_AVERAGING_ERROR_FRACTION = 0.15
# Chi-square counts as misfit only beyond this many of its standard deviations above its mean, which
# chance exceeds on about one day in forty, or fewer.
_MISFIT_SIGMAS = 2
# A held value is wrong by anything up to the deadband, but a day holds many. Their mean is chosen
# to be wrong by at most this part of it.
_HELD_ERROR_FRACTION = 0.5


def fit_daily_losses(
    days: Days, curves: Curves, offsets: Offsets, faults: TransducerFaults
) -> Losses:
    """Return each day's loss in Pa at its working flow, by weighted least squares on its bins.

    The offset and any air are taken off first, so the curve passes through zero.
    """
    weight, working = curves.weight, curves.working
    drop = curves.wall_drop - (offsets.value + offsets.air_head)[:, None]
    relative_roughness = np.zeros(len(days))
    for _ in range(FIT_ITERATIONS):
        shape = curves.shape(relative_roughness)
        information = (weight * shape**2).sum(axis=1)
        wall_loss = (weight * shape * drop).sum(axis=1) / information
        relative_roughness = working.relative_roughness(wall_loss + working.minor_loss)
    loss = np.where(
        offsets.contradicted | faults.spoils_the_day, np.nan, wall_loss + working.minor_loss
    )
    loss_per_offset = (weight * shape).sum(axis=1) / information
    # On a day that shows air, what is taken off in all is the intercept of that day's curve.
    shows_air = (offsets.air_head > 0) & (offsets.air_variance == 0)
    scatter_variance = np.where(shows_air, curves.intercept_variance, offsets.measurement_variance)
    chi_square = _chi_square(
        weight, drop - wall_loss[:, None] * shape, 1 - loss_per_offset[:, None] * shape, offsets
    )
    count = (weight > 0).sum(axis=1)
    beyond_chance = np.maximum(chi_square - count - _MISFIT_SIGMAS * np.sqrt(2 * count), 0.0)
    line_error = straight_line_error(days) * loss
    meter_zero, held_step = np.array([(d.meter_zero, d.held_step) for d in days.summaries]).T
    errors: HalfWidths = {
        "scatter": Z95 * np.sqrt(1 / information + loss_per_offset**2 * scatter_variance),
        "offset": Z95 * loss_per_offset * np.sqrt(offsets.carried_variance + offsets.air_variance),
        "span": _span_error(days, offsets, faults, shape, loss),
        "timing": loss_per_offset * np.array([day.timing_error for day in days.summaries]),
        "misfit": np.hypot(Z95 * np.sqrt(beyond_chance / information), line_error),
        # The zero is taken out, but a real trickle at rest would look the same.
        "meter_zero": FLOW_EXPONENT * np.abs(meter_zero / working.flow * loss),
        "compression": _HELD_ERROR_FRACTION * held_step,
    }
    errors |= pressure_errors(days, working, loss, loss_per_offset)
    may_be_averages = (days.spacing > MAX_SPOT_SPACING_S) & (not days.segment.spot_readings)
    may_be_averages &= ~days.are_averages
    averaging_error = np.where(may_be_averages, _AVERAGING_ERROR_FRACTION, 0.0)
    return Losses(
        days.segment,
        working,
        loss,
        errors,
        _temperature_error(days),
        averaging_error,
        flow_errors(days),
    )


def _chi_square(weight: Floats, residual: Floats, per_offset: Floats, offsets: Offsets) -> Floats:
    """Return each day's chi-square, without the part that the offset's own error can explain."""
    along = (weight * residual * per_offset).sum(axis=1)
    explained = along**2 / ((weight * per_offset**2).sum(axis=1) + 1 / offsets.variance)
    return np.asarray((weight * residual**2).sum(axis=1) - explained)


def _temperature_error(days: Days) -> Floats:
    is_stated = not days.timed and "temperature" in days.segment.model_fields_set
    unmeasured = _STATED_TEMPERATURE_ERROR_K if is_stated else _SEASONAL_TEMPERATURE_ERROR_K
    return np.where([day.temperature_measured for day in days.summaries], 0.0, unmeasured)


def _span_error(
    days: Days, offsets: Offsets, faults: TransducerFaults, shape: Floats, loss: Floats
) -> Floats:
    """Return the half-width in Pa from the transducers' spans.

    A span error passes for friction on whatever part of a tap's pressure follows the flow.
    """
    readings = np.hstack([days.bins.readings, days.rest.readings * offsets.used_rest[:, None]])
    pressure = np.hstack([days.bins.pressure, days.rest.pressure])
    shape = np.hstack([shape, np.zeros((len(days), 1))])
    centred = (
        shape - np.sum(readings * shape, axis=1, keepdims=True) / readings.sum(axis=1)[:, None]
    )
    upstream = (readings * centred * pressure).sum(axis=1) / (readings * centred**2).sum(axis=1)
    # A single bin has no slope, so the loss is taken to be all at one tap.
    upstream = np.where((readings > 0).sum(axis=1) > 1, upstream, loss)
    following = np.where(days.differential, np.abs(loss), np.hypot(upstream, upstream - loss))
    highest = np.where(days.differential, np.abs(loss), pressure.max(axis=1))
    span = np.minimum(days.pressure_accuracy / np.maximum(highest, 1.0), _MAX_SPAN_ERROR_FRACTION)
    # Where the day did not measure the offset, the offset's error already includes the span, so
    # the span is not counted again.
    measured = offsets.prior_variance / (offsets.prior_variance + offsets.own_variance)
    stated = np.where(measured > 0, measured * span * following, 0.0)
    return np.asarray(np.hypot(stated, faults.scale_error * np.fmax(following, np.abs(loss))))
