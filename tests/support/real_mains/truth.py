"""The right answers for a main, as docs/assessment.md defines them.

The truth is the wall's. Wander and excursions are the network's, and are left out of it. Flow in
either direction costs energy, and so does the flow during a gap in the readings.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from tests.support.real_mains import clocks, water
from tests.support.real_mains.chance import DAY_S, YEAR_DAYS

EFFICIENCY = 0.75 * 0.94  # The default pump and motor.
JOULES_PER_KWH = 3.6e6
DUTY_DAYS = 28  # The days of duty on which today's roughness is priced.
THRESHOLD_SHARE = 0.15  # Of the clean main's yearly friction bill. Chosen.
FLOW_BINS = 48  # Each stands at its own mean flow, which gives a bill within 0.05 %.


@dataclass(frozen=True)
class Truth:
    """The figures are those at the end of the record, and days count from its start."""

    roughness_mm: float
    growth_mm_per_year: float
    excess_cost_per_year: float
    friction_cost_per_year: float
    threshold_per_year: float
    daily_excess_cost: np.ndarray  # The cost a year as it stood at the end of each day.
    crossing_day: float | None  # When it first stood over the threshold; 0 if from the start.
    apparent_crossing_day: float | None  # The same with the survey's and the meter factor's errors.
    step_day: float | None
    step_time: datetime | None
    cleaning_day: float | None
    clock_channels: tuple  # The channels whose clock is out.
    clock_error_s: float  # How far ahead it is at the end.
    daily_clock_error_s: np.ndarray  # How far ahead it is at each noon.


def _recent(daily):
    """Return the mean of each day's row and those of the days of duty before it."""
    total = np.cumsum(daily, axis=0)
    total[DUTY_DAYS:] -= total[:-DUTY_DAYS].copy()
    return total / np.minimum(np.arange(1, len(daily) + 1), DUTY_DAYS)[:, None]


def _recent_duty(main):
    """Return flows, and for each day the mean metre-seconds a day spent at each of them."""
    days = main.plan.days
    cuts, middles = main.slices(np.arange(days + 1.0) * DAY_S)
    reaches = main.reaches(middles)
    flow = np.abs(np.concatenate([q for q, _ in reaches]))
    weight = np.concatenate([length * np.diff(cuts) for _, length in reaches]) * flow**3
    day = np.tile((middles // DAY_S).astype(int), len(reaches))
    bins = np.minimum((FLOW_BINS * flow / flow.max()).astype(int), FLOW_BINS - 1)
    cubes = np.bincount(day * FLOW_BINS + bins, weight, days * FLOW_BINS).reshape(days, FLOW_BINS)
    used = cubes.sum(axis=0) > 0
    flows = np.bincount(bins, weight * flow, FLOW_BINS)[used] / cubes.sum(axis=0)[used]
    return flows, _recent(cubes[:, used]) / flows**3


def _crossing(costs, threshold, step_day):
    over = np.flatnonzero(costs > threshold)
    if not len(over):
        return None
    if step_day is not None and over[0] == int(step_day):
        return step_day
    return float(over[0] + 1) if over[0] else 0.0


def make_truth(main, instruments, price_per_kwh):
    plan, pipe = main.plan, main.pipe
    ends = np.arange(1.0, plan.days + 1) * DAY_S
    flows, spent = _recent_duty(main)
    celsius = _recent(main.celsius(ends - DAY_S / 2)[:, None])

    def bills(roughness, diameter=pipe.diameter, meter_factor=1.0):
        shown = flows * meter_factor
        joules = (spent * shown * water.gradient(shown, diameter, roughness, celsius)).sum(axis=1)
        return joules * YEAR_DAYS / EFFICIENCY / JOULES_PER_KWH * price_per_kwh

    whole, clean = bills(pipe.roughness(ends)[:, None]), bills(pipe.baseline)
    threshold = float(f"{THRESHOLD_SHARE * clean.mean():.3g}")
    surveyed = bills(pipe.baseline, instruments.diameter, instruments.meter_factor)
    apparent = whole * instruments.meter_factor - surveyed * instruments.length / pipe.length
    step_day = pipe.change_day if plan.wall == "step" else None
    return Truth(
        roughness_mm=1e3 * pipe.last_roughness,
        growth_mm_per_year=1e3 * pipe.growth_per_year,
        excess_cost_per_year=float(whole[-1] - clean[-1]),
        friction_cost_per_year=float(whole[-1]),
        threshold_per_year=threshold,
        daily_excess_cost=whole - clean,
        crossing_day=_crossing(whole - clean, threshold, step_day),
        apparent_crossing_day=_crossing(apparent, threshold, step_day),
        step_day=step_day,
        step_time=None if step_day is None else plan.time(step_day),
        cleaning_day=pipe.change_day if plan.wall == "cleaning" else None,
        clock_channels=clocks.wrong_channels(plan),
        clock_error_s=float(clocks.clock_error(plan, ends[-1])),
        daily_clock_error_s=clocks.clock_error(plan, ends - DAY_S / 2),
    )
