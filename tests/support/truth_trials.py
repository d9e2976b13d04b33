"""The trials that prove the analysis. The benchmark runs many seeds, the tests a few."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from pipedrift.events import LoggedEvent
from tests.support import truth
from tests.support.truth import DAY, START, Main, assessed, day_of, simulate, with_random_sensors

PIPE_ALERTS = ("cost", "growth", "step")
GROWTH = 0.9e-3
CORRODING = Main(roughness=truth.corroding(per_year=GROWTH))

UNCHANGED = {
    "demand swing": Main(),
    "smooth plastic": Main(baseline=0.0015e-3, roughness=truth.steady(0.0015e-3)),
    "pump on or off": Main(flow=truth.on_and_off()),
    "one steady flow": Main(flow=truth.steady(0.07)),
    "slow, 200 mm": Main(diameter=0.2, length=800, flow=truth.demand(0.012)),
    "taps 100 m apart": Main(length=100, rise=0.5),
    "taps 20 m apart": Main(length=20, rise=0),
    "taps 5 m apart": Main(length=5, rise=0),
    "taps 20 m apart, on or off": Main(length=20, rise=0, flow=truth.on_and_off()),
    "taps 20 m apart, steady": Main(length=20, rise=0, flow=truth.steady(0.07)),
}


def rising_main(pigged):
    return Main(baseline=0.03e-3, roughness=truth.slime(pigged), flow=truth.on_and_off())


def of_kind(assessment, *kinds):
    return [alert for alert in assessment.alerts if alert.kind in kinds]


def errors(main, roughness_mm, cost, growth_mm=None):
    """Return the relative errors of roughness, cost and growth at the end of the record."""
    found = [
        roughness_mm / 1e3 / main.roughness(main.days) - 1,
        cost / main.excess_cost(main.days) - 1,
    ]
    return found if growth_mm is None else [*found, growth_mm / 1e3 / GROWTH - 1]


def figures(assessment):
    estimates = ("roughness_mm", "excess_cost_per_year", "growth_mm_per_year")
    return [getattr(assessment, name).value for name in estimates]


def by_the_reading(main, readings):
    """Return the same figures from Colebrook inverted on each reading, as a dashboard would.

    It is given every advantage: measured temperature, no idle readings, and medians.
    """
    density, viscosity = truth.water(readings.temperature)
    loss = readings.upstream - readings.downstream - density * truth.GRAVITY * main.rise
    speed = readings.flow / (np.pi * main.diameter**2 / 4)
    running = speed > 0.1
    day = (readings.time - START) / DAY
    with np.errstate(all="ignore"):
        per_factor = main.length / main.diameter * density * speed**2 / 2
        reynolds, x = speed * main.diameter * density / viscosity, np.sqrt(per_factor / loss)
        roughness = 3.7e3 * main.diameter * (10 ** (-x / 2) - 2.51 * x / reynolds)
        clean = per_factor * truth.friction_factor(reynolds.clip(1), main.baseline / main.diameter)
    roughness = np.nan_to_num(roughness).clip(0)
    weeks = range(int(main.days) % 7, int(main.days), 7)
    weekly = [np.median(roughness[running & (day >= d) & (day < d + 7)]) for d in weeks]
    watts = np.where(running, (loss - clean) * readings.flow, 0) / truth.EFFICIENCY
    cost = watts[day >= main.days - 28].mean() * 8.76 * truth.PRICE
    return [weekly[-1], cost, np.polyfit(np.array(weeks) / 365, weekly, 1)[0]]


def damaged(readings, seed):
    """Add 1 % of spikes, freeze the downstream transducer for four days, and lose a week."""
    random = np.random.default_rng([seed, 2])
    columns = {name: getattr(readings, name).copy() for name in ("upstream", "downstream", "flow")}
    for row in np.flatnonzero(random.random(len(readings)) < 0.01):
        columns[random.choice(list(columns))][row] *= random.uniform(0, 3)
    day = (readings.time - START) / DAY
    frozen_from, gap_from = random.uniform([0.2, 0.6], [0.4, 0.8]) * day[-1]
    frozen = (day > frozen_from) & (day < frozen_from + 4)
    columns["downstream"][frozen] = readings.downstream[frozen][0]
    return replace(readings, **columns)[(day < gap_from) | (day > gap_from + 7)]


def cost_alert_delay(seed, days=365):
    """Return the days from the true crossing to the alert, and how many cost alerts there were."""
    main = with_random_sensors(replace(CORRODING, days=days), seed)
    threshold = np.random.default_rng([seed, 3]).uniform(0.4, 0.8) * main.excess_cost(days)
    crossing = brentq(lambda day: main.excess_cost(day) - threshold, 1, days, xtol=0.1)
    alerts = of_kind(assessed(main, seed=seed, alerts={"excess_cost_per_year": threshold}), "cost")
    return day_of(alerts[0].raised) - crossing, len(alerts)


def cleaning_delays(seed, logged, days=365):
    """Return how far off a pigging is dated, and the days until the cost alert clears."""
    pigged = np.random.default_rng([seed, 4]).uniform(0.5, 0.7) * days
    main = with_random_sensors(replace(rising_main(pigged), days=days), seed)
    events = [LoggedEvent("cleaned", START + pigged * DAY)] if logged else []
    found = assessed(main, seed=seed, events=events, alerts={"excess_cost_per_year": 1800})
    (step,) = found.events
    return day_of(step.time) - pigged, day_of(of_kind(found, "cost")[0].cleared) - pigged


def step_alert_delay(main, seed):
    when = np.random.default_rng([seed, 5]).uniform(0.3, 0.7) * main.days
    main = with_random_sensors(replace(main, throttle=truth.after(when, 0.12)), seed)
    (alert,) = of_kind(assessed(main, seed=seed), "step")
    return day_of(alert.raised) - when


def unchanged_year(main, seed):
    """Return the pipe alerts, and whether the dashboard formula ends over the same threshold."""
    main = with_random_sensors(main, seed)
    threshold = 0.05 * main.bill(main.days, main.baseline)
    readings = simulate(main, seed)
    found = assessed(main, readings, alerts={"excess_cost_per_year": threshold})
    return of_kind(found, *PIPE_ALERTS), by_the_reading(main, readings)[1] > threshold


def surveyed_badly(seed):
    """Return a main's assessment and truth, with errors drawn from the stated accuracies."""
    random = np.random.default_rng([seed, 6])
    flow = [truth.demand(), truth.on_and_off(), truth.demand(0.04), truth.steady(0.07)][seed % 4]
    roughness = truth.corroding(random.uniform(0.4e-3, 2e-3))
    stated = Main(flow=flow, roughness=roughness, days=45)
    bore, length, meter, rise, *pressure = random.normal(0, 1 / 1.96, 8)
    real = replace(
        stated,
        diameter=stated.diameter * (1 + 0.005 * bore),
        length=stated.length * (1 + 0.005 * length),
        meter=1 + 0.01 * meter,
        rise=stated.rise + 0.3 * rise,
        # Zero and span together make the stated 4 kPa at 500 kPa.
        zeros=3.7e3 * np.array(pressure[:2]),
        spans=0.003 * np.array(pressure[2:]),
        drifts=random.uniform(-3e3, 3e3, 2),
    )
    return assessed(stated, simulate(real, seed)), real
