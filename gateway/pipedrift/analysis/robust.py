"""Statistics that a few wild values cannot move."""

import numpy as np

from pipedrift.readings import Floats

Z95 = 1.96
MAD_TO_SIGMA = 1.4826


def student(freedom: Floats | float) -> Floats:
    """Return Student's two-sided 95 % factor, within 0.5 % from two degrees of freedom up."""
    inverse = 1.0 / np.maximum(freedom, 1.0)
    return np.asarray(Z95 + inverse * (2.37 + inverse * (2.5 + 4.3 * inverse)))


def median(values: Floats) -> float:
    """Return the median of a row that has no NaN, at a tenth of the cost of numpy's."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def spread(deviations: Floats) -> float:
    """Return the standard deviation about zero that the bulk of the values implies."""
    return MAD_TO_SIGMA * median(np.abs(deviations))


def row_medians(matrix: Floats) -> Floats:
    """Return each row's median without its NaNs, or NaN for a row of them."""
    ordered = np.sort(matrix, axis=1)
    count = np.isfinite(matrix).sum(axis=1)
    rows = np.arange(len(matrix))
    return np.asarray(
        (ordered[rows, np.maximum(count - 1, 0) // 2] + ordered[rows, count // 2]) / 2
    )


def running_median(values: Floats) -> Floats:
    """Return the median of each value and its four nearest neighbours. Needs five values."""
    inner = np.sort(np.lib.stride_tricks.sliding_window_view(values, 5), axis=1)[:, 2]
    return np.concatenate([inner[:1], inner[:1], inner, inner[-1:], inner[-1:]])


def theil_sen(x: Floats, y: Floats) -> float:
    """Return the median slope between all pairs of points."""
    run = x[:, None] - x
    return median((y[:, None] - y)[run > 0] / run[run > 0])


def correlation_penalty(residuals: Floats) -> float:
    """Return how many times the variance of a mean grows because neighbours resemble each other."""
    power = float(residuals @ residuals)
    lag_one = float(residuals[1:] @ residuals[:-1]) / power if power > 0 else 0.0
    lag_one = max(lag_one, 0.0)
    return min((1 + lag_one) / (1 - lag_one), len(residuals))
