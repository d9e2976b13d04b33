"""Days whose readings are left out as a whole, and why."""

from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.daily.frozen import CHANNELS
from pipedrift.analysis.daily.summary import DaySummary
from pipedrift.analysis.fit.lasting_faults import (
    averaged_days,
    joins_stops,
    lacks_its_sign,
    with_those_that_escaped,
)
from pipedrift.readings import Floats
from pipedrift.site.segment import Segment

# Two meters disagree when they differ by more than both their stated accuracies, and by at least
# this part of the flow. Chosen as about the best that a meter on a main achieves.
_MIN_IMBALANCE_FRACTION = 0.005
# A day does not obey the model if its misfit is over this part of its loss, and over this part of a
# transducer's stated accuracy. Live network mains with offtakes leave up to 7 % and 0.3, and a
# clock that is an hour out leaves about 15 % and 1.2.
_MAX_MISFIT_FRACTION = 0.12
_MAX_MISFIT_ACCURACY_FRACTION = 0.4
# A day is only a sliver if under this part of the readings with forward, turbulent flow and sound
# sensors are left. Those few are likelier to have slipped through than to be right. Chosen.
_MIN_USED_FRACTION = 0.1
UNFIT_REASONS = ("unsteady", "averaged", "refilling", "clock", "spike")


class Refusal(IntEnum):
    """Why a day is left out. The first that applies is given."""

    NONE = 0
    METERS_DISAGREE = 1
    FROZEN = 2
    AVERAGED = 3
    SLIVER = 4
    MISFIT = 5
    UNSIGNED = 6
    INTERPOLATED = 7


def refuse_days(
    summaries: Sequence[DaySummary],
    segment: Segment,
    spacing: Floats,
    frozen: Sequence[tuple[str, ...]],
) -> NDArray[np.int64]:
    """Return each day's ``Refusal``, given its seconds between readings and frozen channels."""
    imbalance = np.abs([day.flow_imbalance for day in summaries])
    used = np.array([sum(one.readings for one in day.bins) for day in summaries])
    unfit = np.array([sum(day.set_aside.get(r, 0) for r in UNFIT_REASONS) for day in summaries])
    is_timed = summaries[0].first is not None
    fits_badly = np.array([_fits_badly(day, segment) for day in summaries])
    conditions = {
        Refusal.METERS_DISAGREE: imbalance
        > max(2 * segment.accuracy.flow, _MIN_IMBALANCE_FRACTION),
        Refusal.FROZEN: np.array([bool(channels) for channels in frozen]),
        Refusal.INTERPOLATED: joins_stops(summaries),
        Refusal.AVERAGED: averaged_days(summaries, segment, spacing, used, fits_badly) & is_timed,
        Refusal.SLIVER: (used > 0) & (used < _MIN_USED_FRACTION * (used + unfit)) & is_timed,
        Refusal.MISFIT: with_those_that_escaped(fits_badly, used),
        Refusal.UNSIGNED: lacks_its_sign(summaries),
    }
    return np.select(list(conditions.values()), list(conditions), Refusal.NONE)


def frozen_channels(summaries: Sequence[DaySummary]) -> list[tuple[str, ...]]:
    """Return each day's constant channels that varied on most of their other days so far.

    A regulated or coarsely logged channel is often constant, and varies only now and then.
    """
    days_varying: Counter[str] = Counter()
    days_not_constant: Counter[str] = Counter()
    frozen = []
    for day in summaries:
        constant = day.constant_channels
        frozen.append(tuple(n for n in constant if days_varying[n] > days_not_constant[n] / 2))
        days_varying.update(day.varying_channels)
        days_not_constant.update(name for name in CHANNELS if day.bins and name not in constant)
    return frozen


def _fits_badly(day: DaySummary, segment: Segment) -> bool:
    if day.check is None:
        return False
    of_sensors = _MAX_MISFIT_ACCURACY_FRACTION * segment.pressure_accuracy(day.differential)
    return day.check.misfit > max(_MAX_MISFIT_FRACTION * day.check.loss, of_sensors)
