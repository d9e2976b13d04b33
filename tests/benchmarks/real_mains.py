"""The analysis on simulated mains that disobey its model as real ones do, beside its targets.

python -m tests.benchmarks.real_mains [--first-seed N] [--years 300] [--jobs 2] [--only CONDITION]
                                      [--list-misses] [--save FILE.jsonl]

Seeds under 930000 have been used to mend the method. Those from there up are kept for the final run
and are the default, so pass --first-seed while the method is changing. If a final run leads to a
change, raise FINAL_SEED past it.
"""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path
from statistics import mean

from tests.support.real_mains import CONDITIONS, DUTIES, WALLS, make_plan
from tests.support.real_mains.chance import YEAR_DAYS
from tests.support.real_mains.scoring import misses, score
from tests.support.real_mains.tables import TABLES, years

FINAL_SEED = 930_000


def choose_seeds(first, wanted_years, only):
    """Return the seeds that fill the years. `only` skips seeds, and never changes a record."""
    seeds, days = [], 0
    for plan in map(make_plan, count(first)):
        if days >= wanted_years * YEAR_DAYS:
            break
        if only in (None, plan.duty, plan.wall, *(plan.conditions or ["healthy"])):
            seeds.append(plan.seed)
            days += plan.days
    return seeds


def brief(value):
    if isinstance(value, dict):
        return "(" + ", ".join(f"{key} {brief(inner)}" for key, inner in value.items()) + ")"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def describe_miss(row):
    truth, details = row["truth"], row["details"]
    shown = ("loss_kpa", "run_s", "assist", "layout", "staggered")
    labels = {key: details[key] for key in shown if key in details}
    answer = (
        f"k {brief(row['roughness_mm'])} for {brief(truth['roughness_mm'])}, "
        f"cost {brief(row['cost'])} for {brief(truth['excess_cost_per_year'])}"
        if row["answered"]
        else " ".join(str(row["reason"]).split())
    )
    return (
        f"- {row['seed']}: {', '.join(misses(row))}. {row['duty']}, {row['wall']}, "
        f"{row['days']} days at {row['spacing_s']} s {brief(labels)}; "
        f"{brief(row['conditions'] or 'healthy')}; {answer}; delays {brief(row['delays'])}"
    )


def report(rows, list_misses):
    statuses = [row["status"] for row in rows]
    making, analysing = (mean(row["seconds"][k] for row in rows) for k in ("making", "analysing"))
    print(
        f"Simulated data: {len(rows)} records and {years(rows):.1f} main-years, from seed "
        f"{rows[0]['seed']} to {rows[-1]['seed']}. {statuses.count('refused')} were refused as "
        f"input and {statuses.count('crashed')} crashed. A record took {making:.2f} s of CPU to "
        f"make and {analysing:.2f} s to analyse."
    )
    tables, verdicts = zip(*(table(rows) for table in TABLES), strict=True)
    print("", *tables, sep="\n\n")
    if list_misses:
        print("\n## Misses\n", *(describe_miss(row) for row in rows if misses(row)), sep="\n")
    return all(verdicts) and "crashed" not in statuses


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first-seed", type=int, default=FINAL_SEED)
    parser.add_argument("--years", type=float, default=300)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--only", choices=["healthy", *CONDITIONS, *DUTIES, *WALLS])
    parser.add_argument("--list-misses", action="store_true")
    parser.add_argument("--save", type=Path, metavar="FILE.jsonl")
    options = parser.parse_args()
    if options.years <= 0 or options.jobs < 1 or options.first_seed < 0:
        parser.error("--years and --jobs must be positive, and --first-seed cannot be negative")
    seeds = choose_seeds(options.first_seed, options.years, options.only)
    with ProcessPoolExecutor(options.jobs) as pool:
        rows = list(pool.map(score, seeds))
    met = report(rows, options.list_misses)
    if options.save:
        options.save.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return met


if __name__ == "__main__":
    sys.exit(not main())
