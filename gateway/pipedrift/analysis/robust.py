"""Robust statistics, which a few wild values cannot move. Results are in the input's units."""

import numpy as np

from pipedrift.readings import Floats

# The normal distribution has 95 % of its weight within this many standard deviations.
Z95 = 1.96
# A normal distribution's standard deviation over its median absolute deviation: 1 / Φ⁻¹(3/4).
MAD_TO_SIGMA = 1.4826
# Chosen as the shortest running median that removes two wild readings in a row.
RUNNING_MEDIAN_VALUES = 5


def student_t95(degrees_of_freedom: Floats | float) -> Floats:
    """Return Student's two-sided 95 % factor, within 0.5 % from two degrees of freedom up.

    The form is the expansion in 1/ν of Abramowitz and Stegun, 26.7.5. Its last two coefficients
    are adjusted to stand in for the terms that are left out.
    """
    inverse = 1.0 / np.maximum(degrees_of_freedom, 1.0)
    return np.asarray(Z95 + inverse * (2.37 + inverse * (2.5 + 4.3 * inverse)))


def median(values: Floats) -> float:
    """Return the median of values that hold no NaN, faster than numpy on a day's readings."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def mad_sigma(deviations: Floats) -> float:
    """Return the standard deviation about zero, by the median absolute deviation (Hampel 1974)."""
    return MAD_TO_SIGMA * median(np.abs(deviations))


def noise_sigma(values: Floats) -> float:
    """Return the standard deviation of the noise on a smooth signal, from its second differences.

    This is the estimator of Gasser, Sroka and Jennen-Steinmetz (1986), with a median for its mean.
    A second difference has the weights 1, -2 and 1, so it has six times the variance of the noise.
    """
    return mad_sigma(np.diff(values, 2)) / float(np.sqrt(6))


def row_medians(matrix: Floats) -> Floats:
    """Return the median of each row without its NaNs, or NaN for a row that has nothing else."""
    ordered = np.sort(matrix, axis=1)
    count = np.isfinite(matrix).sum(axis=1)
    rows = np.arange(len(matrix))
    return np.asarray(
        (ordered[rows, np.maximum(count - 1, 0) // 2] + ordered[rows, count // 2]) / 2
    )


def running_median(values: Floats) -> Floats:
    """Return Tukey's (1977) running median of ``RUNNING_MEDIAN_VALUES``, given at least as many."""
    # Of two pairs, the lowest and the highest value cannot be the median of five.
    low, high = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
    one, other = np.maximum(low[:-3], low[2:-1]), np.minimum(high[:-3], high[2:-1])
    inner = np.minimum(np.maximum(values[4:], np.minimum(one, other)), np.maximum(one, other))
    half = RUNNING_MEDIAN_VALUES // 2
    return np.concatenate([inner[:1].repeat(half), inner, inner[-1:].repeat(half)])


def theil_sen_slope(x: Floats, y: Floats) -> float:
    """Return the median of the slopes between all pairs of points (Theil 1950, Sen 1968)."""
    run = x[:, None] - x
    return median((y[:, None] - y)[run > 0] / run[run > 0])


def variance_inflation(residuals: Floats) -> float:
    """Return how many times the variance of a mean grows because neighbours are correlated.

    This is the sample size over the effective sample size of a first-order autoregressive
    series, (1 + r) / (1 - r), after Bayley and Hammersley (1946). It is kept between 1 and the
    number of values.
    """
    power = float(residuals @ residuals)
    lag_one = float(residuals[1:] @ residuals[:-1]) / power if power > 0 else 0.0
    lag_one = max(lag_one, 0.0)
    return min((1 + lag_one) / (1 - lag_one), len(residuals))
