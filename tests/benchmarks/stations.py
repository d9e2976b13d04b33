"""The analysis on simulated mains with one transducer, no meter, only averages, or sections.

python -m tests.benchmarks.stations [FIRST_SEED]

Seeds under 2000 have been used to mend the method, so the default is above them.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import pipedrift
from tests.support.stations import KINDS, make_station

FIRST_SEED, ROUGH, CLEAN, DAYS = 2000, 40, 20, 10
WIDEST_SHARE = 0.2  # The target for half of the cost's range, as a share of the friction bill.


def score(case):
    kind, wall, seed = case
    made = make_station(seed, kind, wall=wall, days=DAYS)
    found, truth = pipedrift.analyze(made.frame, **made.site), made.truth
    roughness, cost = found.roughness_mm, found.excess_cost_per_year
    return {
        "kind": kind,
        "wall": wall,
        "answered": cost is not None,
        "roughness": cost is not None and roughness.low <= truth.roughness_mm <= roughness.high,
        "cost": cost is not None and cost.low <= truth.excess_cost_per_year <= cost.high,
        "width": cost and (cost.high - cost.low) / 2 / truth.friction_cost_per_year,
        "alerts": {alert.kind for alert in found.alerts},
    }


def line(kind, rows):
    given = [row for row in rows if row["answered"]]
    counts = [
        len(given),
        *(sum(row[name] for row in given) for name in ("roughness", "cost")),
        sum(row["width"] <= WIDEST_SHARE for row in given),
        f"±{100 * median(row['width'] for row in given):.0f} %",
        sum("cost" in row["alerts"] for row in rows if row["wall"] == "rough"),
        sum(bool(row["alerts"]) for row in rows if row["wall"] == "clean"),
    ]
    return "| " + " | ".join(map(str, [kind, *counts])) + " |"


def main(first):
    walls = ["rough"] * ROUGH + ["clean"] * CLEAN
    cases = [(kind, wall, first + n) for kind in KINDS for n, wall in enumerate(walls)]
    with ProcessPoolExecutor(2) as pool:
        rows = list(pool.map(score, cases))
    print(f"Simulated data: {ROUGH} rough and {CLEAN} clean mains of each kind, for {DAYS} days.")
    print(
        "| Kind | Answered | Hold the roughness | Hold the cost | Within ±20 % | Median range |",
        end="",
    )
    print(" Rough, with a cost alert | Clean, with any alert |")
    for kind in KINDS:
        print(line(kind, [row for row in rows if row["kind"] == kind]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else FIRST_SEED)
