"""The level of the loss: where a robust line through the recent days stands at the end of each."""

from dataclasses import dataclass

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.uncertainty import FlowErrors, HalfWidths, Losses, in_quadrature
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.analysis.robust import MAD_TO_SIGMA, Z95, row_medians
from pipedrift.readings import Floats, Mask
from pipedrift.units import DAY_S

# Before any readings, the loss is expected to change by about this part of itself in a day. Chosen
# as the pace of young slime. It steadies a line through only a few days.
USUAL_CHANGE_FRACTION_PER_DAY = 0.005

# The true loss may stray from the line by this part for each day of age. Chosen so that old days
# count for less where growth bends.
_CURVATURE_FRACTION_PER_DAY = 0.0005
# A day loses half its weight at this many standard deviations from the line (the usual three-sigma
# rule), and the rest quickly beyond, by this power of the distance. Chosen.
_OUTLIER_SIGMAS = 3
_OUTLIER_POWER = 6
# That standard deviation is at least this part of the loss. Chosen so that a very quiet main's
# ordinary days are not outliers.
_MIN_OUTLIER_SIGMA_FRACTION = 0.005
# The weights start from the median, so they settle in this many rounds. Chosen.
_REWEIGHTING_ITERATIONS = 3
# Wander is measured between neighbouring weeks, which share a part of it. The whole is this many
# times as much where each week keeps half of the last one's.
_LASTING_WANDER_RATIO = 1.5


@dataclass(frozen=True)
class Windows:
    """For each day, the latest ``RECENT_DAYS`` days that have a loss, with the newest first."""

    rows: Rows
    present: Mask  # False where the record has fewer such days
    loss: Floats  # Pa, brought to the reference flow and temperature of the day that looks back
    pressure_errors: HalfWidths  # Pa, brought there too


def look_back(days: Days, daily: Losses) -> Windows:
    """Return each day's window of earlier losses in Pa, all at that day's reference flow."""
    fitted = np.isfinite(daily.loss)
    position = np.cumsum(fitted)[:, None] - 1 - np.arange(RECENT_DAYS)
    rows = np.append(np.flatnonzero(fitted), 0)[position.clip(0)]
    reference = days.reference[:, None]
    # Both ends of each error are brought to the reference flow, because that conversion has a kink
    # at the loss of a smooth pipe.
    half_width = in_quadrature(daily.pressure_errors)
    low, high = (
        reference.loss(daily.hydraulics.relative_roughness(daily.loss + side * half_width)[rows])
        for side in (-1, 1)
    )
    gain = (high - low) / (2 * half_width[rows])
    loss = reference.loss(daily.relative_roughness[rows])
    errors = {source: error[rows] * gain for source, error in daily.pressure_errors.items()}
    return Windows(rows, (position >= 0) & np.isfinite(loss + gain), loss, errors)


def fit_level(
    days: Days, daily: Losses, windows: Windows, since: Rows, left_out_from: Rows, wander: Floats
) -> Losses:
    """Return the loss in Pa at the reference flow, as it was known at the end of each day.

    The last three arguments are those of ``Steps``. The line is fitted by iteratively reweighted
    least squares (Holland and Welsch 1977), with a ridge penalty on its slope (Hoerl and Kennard
    1970).
    """
    rows = windows.rows
    recent = days.number[:, None] - days.number[rows] < RECENT_DAYS
    used = windows.present & recent & (rows >= since[:, None])
    used &= left_out_from[rows] > np.arange(len(days))[:, None]
    loss = np.where(used, windows.loss, np.nan)
    age = (days.middle[rows[:, :1]] - days.middle[rows]) / DAY_S
    middle = row_medians(loss)[:, None]
    scale = np.maximum(middle, days.reference.smooth_loss[:, None])
    # A day whose offset is less certain than the best day's counts for less.
    offset_error = np.where(used, windows.pressure_errors["offset"], np.inf)
    offset_error -= offset_error.min(axis=1, keepdims=True)
    variance = (windows.pressure_errors["scatter"] ** 2 + offset_error**2) / Z95**2
    variance = np.where(used, variance + (_CURVATURE_FRACTION_PER_DAY * scale * age) ** 2, np.inf)
    residual = loss - middle
    for _ in range(_REWEIGHTING_ITERATIONS):
        usual = MAD_TO_SIGMA * row_medians(np.abs(residual))[:, None]
        sigma = np.sqrt(usual**2 + variance + (_MIN_OUTLIER_SIGMA_FRACTION * scale) ** 2)
        distance = residual / (_OUTLIER_SIGMAS * sigma)
        weight = np.where(used, 1 / variance / (1 + distance**_OUTLIER_POWER), 0.0)
        to_level, to_slope = _line(age, weight, USUAL_CHANGE_FRACTION_PER_DAY * scale)
        level, slope = (np.nansum(c * loss, axis=1, keepdims=True) for c in (to_level, to_slope))
        residual = loss - level - slope * age
    misfit = np.nansum(weight * residual**2, axis=1) / np.maximum(used.sum(axis=1) - 2, 1)
    share = weight / weight.sum(axis=1, keepdims=True)
    # Scatter averages out over the days. The other errors are the same each day, and do not.
    errors = {
        source: np.nansum(share * error, axis=1)
        for source, error in windows.pressure_errors.items()
    }
    scatter = np.nansum(to_level**2 * variance, axis=1) * np.maximum(misfit, 1.0)
    errors["scatter"] = Z95 * np.sqrt(scatter)
    errors["wander"] = Z95 * _LASTING_WANDER_RATIO * wander * scale[:, 0]
    return Losses(
        days.segment,
        days.reference,
        np.where(used.any(axis=1), level[:, 0], np.nan),
        errors,
        (share * daily.temperature_error[rows]).sum(axis=1),
        (share * daily.averaging_error[rows]).sum(axis=1),
        FlowErrors(*((share * error[rows]).sum(axis=1) for error in daily.flow_errors)),
    )


def _line(age: Floats, weight: Floats, usual_slope: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients that turn each row of values into a level at age 0 and a slope."""
    share = weight / weight.sum(axis=1, keepdims=True)
    mean_age = (share * age).sum(axis=1, keepdims=True)
    leverage = (weight * (age - mean_age) ** 2).sum(axis=1, keepdims=True) + usual_slope**-2
    to_slope = weight * (age - mean_age) / leverage
    return share - mean_age * to_slope, to_slope
