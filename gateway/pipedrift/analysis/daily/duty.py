"""How hard a main worked in a day. Friction power goes nearly as the cube of the flow."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.timeseries.on_change import MAX_HOLD_S, are_irregular
from pipedrift.units import DAY_S

# A tariff's periods begin and end on the half hour.
SLOTS_PER_DAY = 48
SLOT_S = DAY_S / SLOTS_PER_DAY

# A log is also on change if the mean and the median interval at rest are these multiples of the
# usual one. Chosen so that a single outage at rest does not make it so.
_QUIET_MEAN_INTERVALS = 10
_QUIET_MEDIAN_INTERVALS = 3
# The sum of the squared changes of the load is this many times the variance of its sampled total:
# 12 if each change comes at a random time between two readings, and 2 if readings are so far apart
# as to be independent. Chosen between them, towards the second, which is where it matters.
_SAMPLING_VARIANCE_DIVISOR = 3


class Duty(NamedTuple):
    """One day's pumping, as far as the price of its friction needs it."""

    seconds: float = 0.0  # for which the flow is known, idle time included
    load: float = 0.0  # the integral over time of the cube of the flow, in (m³/s)³ s
    # These two are means weighted by the load. At the geometric mean flow, the friction factor is
    # within 0.1 % of the whole day's on ordinary demand, and 1 % where the flow briefly triples.
    log_flow: float = 0.0
    temperature: float = 0.0  # °C
    slots: tuple[int, ...] = ()  # thousandths of the load in each UTC half hour
    # In a log on change, the m³/s that go on from the day's last reading to the next day's first.
    continuing_flow: float | None = None
    reverse_load: float = 0.0  # the same integral for the flow that ran backwards
    # The variance of the load, from not knowing when between two readings the flow changed.
    load_variance: float = 0.0
    volume: float = 0.0  # m³ that flowed forwards


class Spans(NamedTuple):
    """The span of time that each reading stands for."""

    start: Floats  # Unix seconds
    seconds: Floats
    last_continues: bool = False  # whether the last reading stands until another comes
    are_instants: bool = False  # whether they are a regular log's, which may miss a change


def spans_of(readings: Readings, time: Floats, at_rest: Mask) -> Spans:
    """Return the seconds that each of a day's readings stands for.

    In a regular log each stands for one interval, and a missing row is a gap. In a log on change
    each stands until the next. A reading that states its own duration stands for that.
    """
    interval = np.diff(time)
    usual = median(interval) if len(time) > 1 else float(DAY_S)
    seconds = np.full(len(time), usual)
    start = time - usual
    if on_change := _logs_on_change(interval, at_rest[:-1], usual):
        longest = np.where(at_rest[:-1], DAY_S, max(MAX_HOLD_S, usual))
        start, seconds = time, np.append(np.where(interval <= longest, interval, usual), 1.0)
    if readings.duration is None or not (readings.duration > 0).any():
        just_stopped = bool(at_rest[-1] and not at_rest[-2:-1].any())
        return Spans(start, seconds, on_change or just_stopped, not on_change)
    stated = readings.duration > 0
    # No reading may claim time that the one before it covers.
    available = np.append(min(time[0] % DAY_S + usual, DAY_S), interval)
    duration = np.minimum(readings.duration, available)
    return Spans(np.where(stated, time - duration, start), np.where(stated, duration, seconds))


def _logs_on_change(interval: Floats, at_rest: Mask, usual: float) -> bool:
    if len(interval) == 0:
        return False
    quiet_at_rest = (
        at_rest.any()
        and interval[at_rest].mean() > _QUIET_MEAN_INTERVALS * usual
        and median(interval[at_rest]) > _QUIET_MEDIAN_INTERVALS * usual
    )
    return bool(are_irregular(interval) or quiet_at_rest)


def measure_duty(flow: Floats, temperature: Floats, spans: Spans, pump_flow: Floats) -> Duty:
    """Return a day's duty from its mean flows in m³/s, which are NaN where they are not known.

    A reading below its ``pump_flow`` is taken to have run at that flow for a part of its span.
    """
    seconds = float(spans.seconds[np.isfinite(flow)].sum())
    continues = spans.last_continues and np.isfinite(flow[-1])
    continuing_flow = max(float(flow[-1]), 0.0) if continues else None
    forward = flow > 0
    running_flow = np.maximum(flow, pump_flow)[forward]
    load = running_flow**2 * flow[forward] * spans.seconds[forward]
    total = float(load.sum())
    reverse_load = -float(flow[flow < 0] ** 3 @ spans.seconds[flow < 0])
    if not total > 0:
        return Duty(seconds, continuing_flow=continuing_flow, reverse_load=reverse_load)
    changes = np.diff(np.maximum(flow, 0.0) ** 3) * spans.seconds[1:]
    changes = changes[np.isfinite(changes)]
    return Duty(
        seconds,
        total,
        float(load @ np.log(running_flow)) / total,
        float(load @ temperature[forward]) / total,
        _slots(load / total, spans.start[forward], spans.seconds[forward]),
        continuing_flow,
        reverse_load,
        float(changes @ changes) / _SAMPLING_VARIANCE_DIVISOR * spans.are_instants,
        float(flow[forward] @ spans.seconds[forward]),
    )


def _slots(share: Floats, start: Floats, seconds: Floats) -> tuple[int, ...]:
    """Spread each reading's share of the load evenly over the half hours of its span."""
    parts = min(int(np.ceil(seconds.max() / SLOT_S)), SLOTS_PER_DAY)
    moments = start[:, None] + seconds[:, None] * (np.arange(parts) + 0.5) / parts
    slot = np.floor(moments / SLOT_S).astype(np.intp).ravel() % SLOTS_PER_DAY
    shares = np.bincount(slot, np.repeat(share / parts, parts), SLOTS_PER_DAY)
    return tuple(np.rint(1000 * shares).astype(int).tolist())
