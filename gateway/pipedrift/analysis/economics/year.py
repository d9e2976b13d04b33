"""The duty and the wall through a year, for a record that has one."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.fit.logged_work import cleaning_times
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import RECENT_DAYS, YEAR_DAYS
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats
from pipedrift.units import DAY_S

# A year is sampled at the ends of this many spells of recent duty, which together cover it. Each
# needs a day with readings within so many days. Chosen to admit a record of one week a month.
_SPELLS = YEAR_DAYS // RECENT_DAYS
_MAX_MISS_DAYS = 14
# The wall follows the seasons if its loss has both risen and fallen within the year by this part,
# and by more than its errors could. Chosen as more than live mains wander.
_MIN_SEASON_FRACTION = 0.05


class Year(NamedTuple):
    """The spells that stand for a year, with an element for each. Without a year there is one."""

    rows: Rows  # at the end of each
    wall: Floats  # the k/D that each would have if it came round again, with no more growth
    is_seasonal: bool = False  # if not, that is today's throughout
    growth: float = 0.0  # k/D from one year to the next, where it is seasonal

    @property
    def is_whole(self) -> bool:
        """Whether the record has a year, and not only the recent days."""
        return len(self.rows) > 1


def sample_year(fit: Fit, excess: Excess) -> Year:
    """Return the last year's spells, or only the last spell if the record lacks some."""
    days, today = fit.days, fit.level.relative_roughness[-1]
    wanted = days.number[-1] - RECENT_DAYS * np.arange(_SPELLS)[::-1]
    rows, missed_by = _nearest(days.number, wanted)
    covers = days.number[-1] - days.number[0] >= YEAR_DAYS - _MAX_MISS_DAYS
    is_priced = np.isfinite(excess.pumping.volume[rows]) | (days.recent_sum(days.load)[rows] == 0)
    has_duty = days.recent_sum(days.seconds)[rows] > 0
    if not (covers and (missed_by <= _MAX_MISS_DAYS).all() and (is_priced & has_duty).all()):
        return Year(np.array([fit.last_row]), np.array([today]))
    return _with_seasons(fit, rows) or Year(rows, np.full(len(rows), today))


def _with_seasons(fit: Fit, rows: Rows) -> Year | None:
    """Return the year's own walls, raised by what has grown since, if they rose and fell."""
    days, level = fit.days, fit.level
    began = days.last[-1] - (days.number[-1] - days.number[rows[0]] + RECENT_DAYS) * DAY_S
    steps = (s for s in fit.steps.found if s.time > began and not s.is_gradual and not s.is_return)
    if (
        any(s.undone_row is None for s in steps)
        or max(cleaning_times(fit.events), default=0) > began
    ):
        return None
    known = np.flatnonzero(level.known & (days.number > days.number[-1] - YEAR_DAYS - 1))
    if len(known) < _SPELLS or days.number[-1] - days.number[known[0]] < YEAR_DAYS - RECENT_DAYS:
        return None
    age, wall = (days.number[-1] - days.number[known]) / YEAR_DAYS, level.relative_roughness[known]
    loss = fit.reference.loss(wall)
    rise, fall = (
        (loss - np.minimum.accumulate(loss)).max(),
        (np.maximum.accumulate(loss) - loss).max(),
    )
    by_errors = (
        2
        * fit.trend_inputs.seasonal_error[known]
        * fit.trend_inputs.loss_fraction_per_roughness[known]
    )
    least = max(np.nanmedian(by_errors), 2 * Z95 * fit.steps.wander_seen[-1]) + _MIN_SEASON_FRACTION
    if min(rise, fall) < least * loss.mean():
        return None
    growth = float((wall[-1] - wall[0]) / age[0])
    spell = np.clip((age * YEAR_DAYS) // RECENT_DAYS, 0, _SPELLS - 1).astype(np.intp)
    count = np.bincount(spell, minlength=_SPELLS)
    means = np.bincount(spell, wall + growth * age, _SPELLS)[count > 0] / count[count > 0]
    return Year(
        rows, np.interp(np.arange(_SPELLS), np.flatnonzero(count), means)[::-1], True, growth
    )


def _nearest(numbers: Floats, wanted: Floats) -> tuple[Rows, Floats]:
    distance = np.abs(numbers[:, None] - wanted)
    return distance.argmin(axis=0), distance.min(axis=0)
