"""How well the readings show the recent duty, which the yearly figures are scaled from."""

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats
from pipedrift.units import DAY_S

# The load of the days in a gap differs from that of the days with readings by this part, as a
# standard deviation. Chosen as a change of 5 % in the flow.
_UNSEEN_LOAD_FRACTION = 0.15


def duty_error(days: Days) -> Floats:
    """Return the half-width of the recent load, as a part of it, from sampling and from gaps."""
    if not days.timed:
        return np.zeros(len(days))
    variance = np.array([day.duty.load_variance for day in days.summaries]) * (days.load > 0)
    sampling = np.sqrt(days.recent_sum(variance)) / days.recent_sum(days.load)
    period_s = np.minimum(days.last - days.first[0], (RECENT_DAYS - 1) * DAY_S)
    unseen = np.clip(1 - days.recent_sum(days.seconds) / np.maximum(period_s, 1.0), 0.0, 1.0)
    return np.asarray(Z95 * np.hypot(sampling, _UNSEEN_LOAD_FRACTION * unseen))


def reverse_share(days: Days) -> Floats:
    """Return the recent load of reverse flow, as a part of that of forward flow."""
    reverse = np.array([day.duty.reverse_load for day in days.summaries])
    return days.recent_sum(reverse) / days.recent_sum(days.load)
