"""When a logger truly read, for the times that it wrote, and when it wrote nothing."""

import numpy as np

from tests.support.real_mains.chance import DAY_S, HOUR_S, WEEK_DAYS, log_uniform, pick, stream
from tests.support.real_mains.instruments import TAPS
from tests.support.real_mains.plan import CLOCK_CHANGES

MONTH_DAYS = 30
OUTAGE_S = (2 * HOUR_S, 14 * DAY_S)  # From a dropped link to a flat battery. Chosen.
SOUND_END_DAYS = 1  # No outage reaches the last day, so the record ends when its truth does.


def wrong_channels(plan):
    """Return the channels whose clock is out."""
    clock = plan.conditions.get("clock")
    if not clock:
        return ()
    return TAPS if clock["channel"] == "pressures" else (clock["channel"],)


def clock_error(plan, seconds):
    """Return the seconds by which the wrong clock is ahead at these times."""
    clock, seconds = plan.conditions.get("clock"), np.asarray(seconds, dtype=float)
    if not clock:
        return np.zeros_like(seconds)
    if clock["kind"] == "drift":
        return clock["error_s"] * seconds / (plan.days * DAY_S)
    if clock["kind"] == "constant":
        return np.full_like(seconds, clock["error_s"])
    changes = [(change - plan.start).total_seconds() for change in CLOCK_CHANGES]
    return clock["error_s"] * (np.searchsorted(changes, seconds, "right") % 2.0)


def true_times(plan, stamps):
    """Return the true time of each stamp of the wrong clock, and whether it showed that stamp.

    A clock that jumps forward skips an hour. One that jumps back keeps one pass of the hour.
    """
    times = stamps - clock_error(plan, stamps - clock_error(plan, stamps))
    return times, np.abs(times + clock_error(plan, times) - stamps) < 1


def _outages(plan, share, loggers):
    """Yield the beginning and end of each outage, and its logger, or None if it is of them all."""
    rng, last = stream(plan.seed, "outages"), (plan.days - SOUND_END_DAYS) * DAY_S
    left = share * plan.days * DAY_S
    while left > 0:
        length = min(log_uniform(rng, *OUTAGE_S), left)
        begin = rng.uniform(0, last - length)
        left -= length
        yield begin, begin + length, pick(rng, (None, pick(rng, range(loggers))))


def recorded(plan, stamps, logger, loggers):
    """Return which of one logger's stamps fall outside the gaps."""
    gaps, kept = plan.conditions.get("gaps"), np.ones(len(stamps), bool)
    if gaps and gaps["kind"] == "week_a_month":
        return (plan.days - 1 - stamps // DAY_S) % MONTH_DAYS < WEEK_DAYS
    for begin, end, which in _outages(plan, gaps["share"], loggers) if gaps else ():
        if which in (None, logger):
            kept &= (stamps < begin) | (stamps >= end)
    return kept
