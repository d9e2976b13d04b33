"""How well the recent days obey the model, and which clocks have been out."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from pipedrift.analysis.codes import Diagnosis, Finding, Statement
from pipedrift.analysis.daily.clocks import Lags
from pipedrift.analysis.daily.day_model import ModelCheck
from pipedrift.analysis.estimates import date_of
from pipedrift.analysis.figures import ClockError, Misfit
from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.analysis.robust import median

_Channel = Literal["flow", "upstream_pressure", "downstream_pressure"]
_Spell = list[tuple[int, float]]  # rows, with the seconds by which a clock was ahead on each
# A tap that hardly answers to the flow fits any clock, so one day may blame the meter and the next
# the other tap.
_RIVALS: dict[_Channel, list[_Channel]] = {
    "flow": ["upstream_pressure", "downstream_pressure"],
    "upstream_pressure": ["flow"],
    "downstream_pressure": ["flow"],
}

# A pattern is named as the cause of a misfit if it explains this part of its variance. Chosen.
_MIN_EXPLAINED_FRACTION = 0.3
# Two lags within this of each other are the same. Chosen as one step of the scan, and a little
# more.
_SAME_LAG_S = 400.0
# A clock error lasts while it is found again within so many days with readings, and no more than
# this far from where it was. It is reported once it has been found on so many days. All are chosen
# so that a day on which the flow hardly swings does not end one, and one odd day does not start
# one.
_MAX_UNSEEN_DAYS = 7
_MAX_LAG_CHANGE_S = 1800.0
_MIN_LAGGED_DAYS = 3


def recent_misfit(days: Days) -> Misfit | None:
    """Return the misfit of the recent days in kPa, or None if none of them has a model."""
    recent = days.number > days.number[-1] - RECENT_DAYS
    checks = [day.check for day, is_in in zip(days.summaries, recent, strict=True) if is_in]
    sizes = [
        (c.misfit, c.loss, c.daily_cycle, c.loop.size, c.straight_line.size, c.line_pressure.size)
        for c in checks
        if c
    ]
    if not sizes:
        return None
    misfit, loss, cycle, loop, line, pressure = (np.median(sizes, axis=0) / 1e3).tolist()
    return Misfit(
        rms_kpa=misfit,
        rms_pct=100 * misfit / loss if loss else 0.0,
        time_of_day_kpa=cycle,
        loop_kpa=loop,
        straight_line_kpa=line,
        line_pressure_kpa=pressure,
    )


def explain_misfit(check: ModelCheck) -> Finding:
    """Name the pattern that explains most of a day's misfit, which is given in kPa."""
    sizes = {
        Diagnosis.MISFIT_LOOP: check.loop.size,
        Diagnosis.MISFIT_STRAIGHT_LINE: check.straight_line.size,
        Diagnosis.MISFIT_LINE_PRESSURE: check.line_pressure.size,
        Diagnosis.MISFIT_UNEXPLAINED: check.misfit * np.sqrt(_MIN_EXPLAINED_FRACTION),
    }
    return Statement(max(sizes, key=lambda code: sizes[code]), {"misfit_kpa": check.misfit / 1e3})


def clock_errors(days: Days) -> list[ClockError]:
    """Return each time for which a channel's clock was out, in order of its end."""
    spells: dict[_Channel, list[_Spell]] = {}
    for row, day in enumerate(days.summaries):
        for channel, ahead_s in _odd_ones_out(day.lags):
            own = spells.setdefault(channel, [])
            goes_on = (
                spell
                for spell in reversed(own)
                if row - spell[-1][0] <= _MAX_UNSEEN_DAYS
                and abs(ahead_s - spell[-1][1]) <= _MAX_LAG_CHANGE_S
            )
            if spell := next(goes_on, None):
                spell.append((row, ahead_s))
            else:
                own.append([(row, ahead_s)])
    found = [
        ClockError(
            channel=channel,
            minutes_ahead=median(np.array(spell[-_MAX_UNSEEN_DAYS:])[:, 1]) / 60,
            first=date_of(days.number[spell[0][0]]),
            last=date_of(days.number[spell[-1][0]]),
        )
        for channel, own in spells.items()
        for spell in own
        if len(spell) >= min(_MIN_LAGGED_DAYS, len(days) / 2)
        and not any(
            _outvotes(rival, spell) for name in _RIVALS[channel] for rival in spells.get(name, [])
        )
    ]
    return sorted(found, key=lambda error: error.last)


def _outvotes(rival: _Spell, spell: _Spell) -> bool:
    """Tell whether a longer spell has the same difference of clocks, put down to the other one."""
    overlaps = rival[0][0] <= spell[-1][0] and spell[0][0] <= rival[-1][0]
    nearest = min(rival, key=lambda day: abs(day[0] - spell[0][0]))
    is_same = abs(nearest[1] + spell[0][1]) <= _MAX_LAG_CHANGE_S
    return overlaps and is_same and (len(rival), rival[0]) > (len(spell), spell[0])


def is_current(error: ClockError, days: Days) -> bool:
    """Tell whether a clock error was found on any of the last few days with readings."""
    return error.last >= date_of(days.number[-_MIN_LAGGED_DAYS:][0])


def _odd_ones_out(lags: Lags) -> Iterator[tuple[_Channel, float]]:
    """Yield each channel that is out, with the seconds by which it is ahead.

    The readings show only how the clocks differ, so two that agree are taken to be right.
    """
    up, down = lags
    if abs(up - down) <= _SAME_LAG_S and up and down:
        yield "flow", -(up + down) / 2
        return
    least = _SAME_LAG_S if max(abs(up), abs(down)) > _SAME_LAG_S else 0.0
    if abs(up) > least:
        yield "upstream_pressure", up
    if abs(down) > least:
        yield "downstream_pressure", down
