"""The patterns in the misfit that last over the recent days, and the errors that they bring."""

from collections.abc import Callable

import numpy as np

from pipedrift.analysis.daily.day_model import ModelCheck
from pipedrift.analysis.daily.regression import Pattern
from pipedrift.analysis.fit.days import Days
from pipedrift.readings import Floats

# A day shows a pattern if it gives the coefficient to this standard deviation. Chosen to leave out
# days of one steady flow.
_MAX_DAY_SIGMA = 0.5
# The recent days count as at most this many independent ones. Chosen because demand repeats itself
# each day, and so does what it does to the fit.
_MAX_INDEPENDENT_DAYS = 14
# A pattern counts as far as it is beyond this many standard deviations, which chance exceeds one
# time in twenty.
_CHANCE_SIGMAS = 2
# A straight line in the loss raises the fitted curve by this part of itself, over a town's usual
# swing of flow: the slope of q against q^1.9 at the working flow is 1 / 1.9.
_LINE_TO_CURVE_FRACTION = 0.55
# Its error is at most this part of the loss. Chosen because a larger line is no small correction,
# and then shows as misfit or as averages.
_MAX_LINE_ERROR_FRACTION = 0.12


def lasting_coefficient(days: Days, pattern_of: Callable[[ModelCheck], Pattern]) -> Floats:
    """Return a pattern's mean coefficient over the recent days, less what chance gives.

    The days count equally, since one that happens to fit well is no more to be trusted.
    """
    patterns = [pattern_of(day.check) if day.check else Pattern() for day in days.summaries]
    _, coefficient, variance = np.array(patterns, float).T
    shows_it = variance < _MAX_DAY_SIGMA**2
    count = days.recent_sum(shows_it)
    mean, mean_square, stated = (
        days.recent_sum(np.where(shows_it, column, 0.0)) / count
        for column in (coefficient, coefficient**2, variance)
    )
    by_chance = np.maximum(mean_square - mean**2, stated) / np.minimum(count, _MAX_INDEPENDENT_DAYS)
    size = np.sqrt(np.maximum(mean**2 - _CHANCE_SIGMAS**2 * by_chance, 0.0))
    return np.asarray(np.nan_to_num(np.sign(mean) * size))


def straight_line_error(days: Days) -> Floats:
    """Return the half-width, as a part of the loss, from a part of it that goes as the flow.

    A meter's zero error, a steady offtake and a few averages over starts and stops all do that.
    """
    line = lasting_coefficient(days, lambda check: check.straight_line)
    return np.minimum(_LINE_TO_CURVE_FRACTION * np.abs(line), _MAX_LINE_ERROR_FRACTION)
