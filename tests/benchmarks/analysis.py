"""The analysis on simulated years, beside its targets and the reading-by-reading formula.

python -m tests.benchmarks.analysis [FIRST_SEED]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.support import truth, truth_epanet
from tests.support import truth_trials as trials
from tests.support.truth import assessed, holds, simulate, with_random_sensors

RUNS = 10


def report(name, value, target, met):
    print(f"{name}: {value} (target {target}){'' if met else '  MISSED'}", flush=True)
    return met


def report_errors(name, ours, formula, targets):
    worst, theirs = (100 * np.abs(found).max(axis=0) for found in (ours, formula))
    met = [
        report(f"{name}, {what}", f"{a:.1f} %; formula {b:.0f} %", f"{most} %", a <= most)
        for what, a, b, most in zip(
            ("roughness", "cost", "growth"), worst, theirs, targets, strict=False
        )
    ]
    return all(met)


def accuracy(name, seeds, make, targets, damage=False):
    ours, formula, kinds = [], [], set()
    for seed in seeds:
        main = with_random_sensors(make(seed), seed)
        readings = simulate(main, seed)
        readings = trials.damaged(readings, seed) if damage else readings
        ours.append(trials.errors(main, *trials.figures(found := assessed(main, readings))))
        formula.append(trials.errors(main, *trials.by_the_reading(main, readings)))
        kinds.add(len(found.events))
    print(f"{name}, steps found in a run: {sorted(kinds)}")
    return report_errors(name, ours, formula, targets)


def damage_raises_sensor_only(seeds):
    kinds = set()
    for seed in seeds:
        main = with_random_sensors(truth.Main(), seed)
        limit = {"excess_cost_per_year": 0.05 * main.bill(365, main.baseline)}
        found = assessed(main, trials.damaged(simulate(main, seed), seed), alerts=limit)
        kinds.add(tuple(alert.kind for alert in found.alerts))
    return report(
        "damaged and unchanged, alerts", kinds, "one sensor alert", kinds == {("sensor",)}
    )


def epanet(seed):
    with tempfile.TemporaryDirectory() as folder:
        main, readings = truth_epanet.run(Path(folder), 365, seed)
    found = assessed(main, readings)
    ours, formula = (
        ", ".join(f"{100 * error:+.1f} %" for error in trials.errors(main, *figures))
        for figures in (trials.figures(found), trials.by_the_reading(main, readings))
    )
    held = (
        holds(found.roughness_mm, 1e3 * main.roughness(365))
        and holds(found.excess_cost_per_year, main.excess_cost(365))
        and holds(found.growth_mm_per_year, 1e3 * trials.GROWTH)
    )
    value = f"{ours}; formula {formula}; {len(found.events)} steps"
    return report("EPANET, roughness, cost, growth", value, "in the intervals", held)


def delays(seeds):
    cost, alerts = np.array([trials.cost_alert_delay(seed) for seed in seeds]).T
    dated, cleared = np.array([trials.cleaning_delays(seed, seed % 2) for seed in seeds]).T
    mains = (trials.CORRODING, trials.UNCHANGED["pump on or off"])
    step = [trials.step_alert_delay(replace(mains[s % 2], days=120), s) for s in seeds]
    rows = [
        ("cost alert after the crossing", cost, 21),
        ("cost alert cleared after cleaning", cleared, 7),
        ("12 % step alerted", step, 3),
        ("cleaning dated", dated, 2),
    ]
    met = [
        report(name, f"{min(d):.1f} to {max(d):.1f} days", most, np.abs(d).max() <= most)
        for name, d, most in rows
    ]
    return report("cost alerts for one rise", alerts.max(), 1, alerts.max() == 1) and all(met)


def false_alerts(first):
    mains = list(trials.UNCHANGED.items())
    alarmed = formula = 0
    for seed in range(first, first + 100):
        name, main = mains[seed % len(mains)]
        alerts, over = trials.unchanged_year(main, seed)
        alarmed, formula = alarmed + len(alerts), formula + over
        for alert in alerts:
            print(f"  seed {seed}, {name}: {alert.summary}")
    value = f"{alarmed}; the formula ends over the threshold in {formula}"
    return report("pipe alerts in 100 unchanged years", value, 0, alarmed == 0)


def coverage(first, runs=400):
    held = []
    for seed in range(first, first + runs):
        found, real = trials.surveyed_badly(seed)
        held.append(
            [
                holds(found.roughness_mm, 1e3 * real.roughness(real.days)),
                holds(found.excess_cost_per_year, real.excess_cost(real.days)),
                holds(found.growth_mm_per_year, 1e3 * trials.GROWTH),
            ]
        )
    roughness, cost, growth = 100 * np.mean(held, axis=0)
    print(f"growth intervals that hold the truth: {growth:.1f} % of {runs}")
    met = [
        report(f"{name} intervals that hold the truth", f"{x:.1f} %", "92-99 %", 92 <= x <= 99)
        for name, x in (("roughness", roughness), ("cost", cost))
    ]
    return all(met)


def main(first):
    seeds = range(first, first + RUNS)
    print(f"Simulated data. Errors are the worst of {RUNS} seeds from {first}.")
    return all(
        [
            accuracy("corroding", seeds, lambda _: trials.CORRODING, (5, 3, 5)),
            accuracy("pigged", seeds, lambda s: trials.rising_main(180.3 + s % 10 * 9.1), (5, 4)),
            accuracy("damaged", seeds, lambda _: trials.CORRODING, (5, 3, 5), damage=True),
            damage_raises_sensor_only(seeds),
            epanet(first),
            delays(seeds),
            false_alerts(first),
            coverage(first),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 70_000))
