"""The flow that a main carries: a town's demand, a flat transfer or cycling pumps."""

from dataclasses import dataclass, field

import numpy as np

from tests.support.real_mains import water
from tests.support.real_mains.chance import (
    DAY_S,
    HOUR_S,
    MINUTE_S,
    WEEK_DAYS,
    YEAR_DAYS,
    cycle,
    grid,
    log_uniform,
    pick,
    red_noise,
    stream,
)

KNOT_S = 5 * MINUTE_S  # Demand is linear between knots this far apart. Chosen.
# Demand at each hour as a share of the mean, shaped like that of live mains in towns.
WEEKDAY = (0.45, 0.36, 0.32, 0.32, 0.38, 0.62, 1.1, 1.55, 1.6, 1.4, 1.25, 1.17,
           1.13, 1.08, 1.03, 1.05, 1.15, 1.32, 1.45, 1.4, 1.22, 1.05, 0.85, 0.62)  # fmt: skip
WEEKEND = (0.52, 0.4, 0.34, 0.32, 0.33, 0.42, 0.62, 0.95, 1.35, 1.58, 1.58, 1.45,
           1.33, 1.22, 1.14, 1.12, 1.18, 1.3, 1.36, 1.3, 1.15, 1.0, 0.82, 0.64)  # fmt: skip
SATURDAY = 5  # As `datetime` counts.
SWING_SHARE = (0.65, 1.1)  # Of that pattern. Nights in Bristol fall to 0.2 to 0.45 of the mean.
SEASON_SHARE, SUMMER_DAY = (0.03, 0.12), 200  # Chosen.
DAY_TO_DAY_SHARE, DAY_MEMORY_DAYS = 0.035, 2  # Bristol's daily means scatter by 3 to 8 %.
FLUTTER_SHARE, FLUTTER_S = (0.015, 0.05), 25 * MINUTE_S  # It moves by 6 to 9 % in 15 minutes.
FLAT_SWING_SHARE, FLAT_NOISE_SHARE = (0.01, 0.04), 0.007  # A pump between two tanks. Chosen.
REVERSAL_HOUR = 2  # A flat transfer runs backwards around this hour. Chosen.

RUN_S = (4 * MINUTE_S, 6 * HOUR_S)  # From a small wet well to a service reservoir.
SHORT_RUNS_CHANCE = 0.15  # That nobody matched the logging interval to the pumps. Chosen.
READINGS_A_RUN = 3  # The least that a matched interval gives. Chosen.
LOAD_SHARE = (0.2, 0.5)  # Of the time that a pump runs. Chosen.
RUN_SCATTER_SHARE, FLOW_SCATTER_SHARE = 0.12, 0.012  # From run to run. Chosen.
DROOP_SHARE = (0.01, 0.06)  # The flow falls as the well empties and the tank fills. Chosen.
ASSIST_FACTOR = (1.25, 1.55)  # Two pumps in parallel give well under twice the flow.
ASSIST_CHANCE = 0.3  # In a run at the mean demand. Chosen.
SURGE_SHARE = 0.6  # Of the static pressure, which the ramps allow the water's inertia. Chosen.
RAMPS_A_RUN = 10  # The shortest run, in ramps. Chosen.
FULLEST_CYCLE_SHARE = 0.8  # A pump always rests. Chosen.


@dataclass(frozen=True)
class Duty:
    """The flow is linear between the knots."""

    knots: np.ndarray
    flows: np.ndarray
    labels: dict = field(default_factory=dict)
    starts: np.ndarray | None = None
    stops: np.ndarray | None = None


def _demand(plan, rng, times):
    """Return a town's demand, whose mean is about 1."""
    hours = np.arange(2 * 24 + 1)
    weekend = (plan.start.weekday() + times // DAY_S) % WEEK_DAYS >= SATURDAY
    hour = ((times / HOUR_S + rng.uniform(-1, 1)) % 24) + 24 * weekend
    pattern = np.interp(hour, hours, (*WEEKDAY, *WEEKEND, WEEKEND[0]))
    shape = 1 + rng.uniform(*SWING_SHARE) * (pattern - 1)
    season = rng.uniform(*SEASON_SHARE) * cycle(plan.day_of_year(times), SUMMER_DAY, YEAR_DAYS)
    flutter = rng.uniform(*FLUTTER_SHARE)
    slow = DAY_TO_DAY_SHARE * red_noise(rng, len(times), DAY_MEMORY_DAYS * DAY_S / KNOT_S)
    return shape * (1 + season + slow + flutter * red_noise(rng, len(times), FLUTTER_S / KNOT_S))


def _town(plan, pipe, rng, times, reverse):
    """A main that runs both ways joins a town to a tank, which takes what the town does not."""
    demand = _demand(plan, rng, times)
    if reverse:
        demand = np.quantile(demand, 1 - reverse["time_share"]) - demand
    return Duty(times, pipe.working_flow * demand / np.cbrt(np.mean(np.abs(demand) ** 3)))


def _flat(plan, pipe, rng, times, reverse):
    swing = rng.uniform(*FLAT_SWING_SHARE)
    daily = swing * cycle(times / HOUR_S, rng.uniform(0, 24), 24)
    shape = 1 + daily + FLAT_NOISE_SHARE * red_noise(rng, len(times), DAY_S / KNOT_S)
    if reverse:
        back = cycle(times / HOUR_S, REVERSAL_HOUR, 24) > np.cos(np.pi * reverse["time_share"])
        shape = np.where(back, -reverse["flow_share"] * shape, shape)
    return Duty(times, pipe.working_flow * shape, {"swing": swing})


def _pumps(plan, pipe, rng, times, reverse):
    """Pumps start more often as demand rises. Flow that reverses does so between the runs."""
    density, idle = water.density(10), -reverse["flow_share"] if reverse else 0.0
    static = density * water.GRAVITY_M_S2 * pipe.rise
    static += 0 if "draining" in plan.conditions else pipe.lowest_pressure
    momentum = density * pipe.length * (1 - idle) * pipe.working_flow / water.area(pipe.diameter)
    ramp = float(momentum / (SURGE_SHARE * static))
    matched = rng.random() > SHORT_RUNS_CHANCE and "averaged" not in plan.conditions
    shortest = max(RUN_S[0], RAMPS_A_RUN * ramp, matched * READINGS_A_RUN * plan.spacing_s)
    run = log_uniform(rng, shortest, max(shortest, RUN_S[1]))
    assist = pick(rng, {1.0: 3, rng.uniform(*ASSIST_FACTOR): 2})

    demand = _demand(plan, rng, times)
    cycles = np.cumsum(np.minimum(rng.uniform(*LOAD_SHARE) * demand, FULLEST_CYCLE_SHARE))
    cycles *= KNOT_S / run
    turns = np.arange(1, int(cycles[-1])) + rng.uniform(-1, 1, int(cycles[-1]) - 1) * 0.1
    starts = np.interp(turns, cycles, times)
    runs = run * np.exp(RUN_SCATTER_SHARE * rng.standard_normal(len(starts) - 1))
    runs, starts = np.minimum(runs, FULLEST_CYCLE_SHARE * np.diff(starts)), starts[:-1]
    helped = rng.random(len(runs)) < ASSIST_CHANCE * np.interp(starts, times, demand) ** 2
    top = np.where(helped, assist, 1.0)

    # A run ramps up, is joined by the assist pump, loses it again and ramps down.
    ramps, zero = np.minimum(ramp, runs / RAMPS_A_RUN), np.zeros(len(runs))
    join, leave = (runs * rng.uniform(*share, len(runs)) for share in ((0.15, 0.35), (0.5, 0.75)))
    ages = np.stack([zero, ramps, join, join + ramps, leave, leave + ramps, runs - ramps, runs], 1)
    levels = np.stack([zero, zero + 1, zero + 1, top, top, zero + 1, zero + 1, zero], 1)
    levels *= 1 + rng.uniform(*DROOP_SHARE) * (0.5 - ages / runs[:, None])
    levels *= 1 + FLOW_SCATTER_SHARE * rng.standard_normal((len(runs), 1))
    levels[:, [0, -1]] = idle * np.interp(starts, times, demand / demand.max())[:, None] ** 0.5
    labels = {"run_s": run, "assist": assist > 1, "short_runs": run < 2 * plan.spacing_s}
    knots = (starts[:, None] + ages).ravel()
    return Duty(knots, pipe.working_flow * levels.ravel(), labels, starts, starts + runs)


def make_duty(plan, pipe):
    rng = stream(plan.seed, "flow")
    times = grid(plan.days, KNOT_S) + rng.uniform(0, KNOT_S)
    make = {"town": _town, "flat": _flat, "pumps": _pumps}[plan.duty]
    return make(plan, pipe, rng, times, plan.first_of("reverse_signed", "reverse_unsigned"))
