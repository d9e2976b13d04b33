"""CPU time of the analysis on one-minute readings: a year, and ten."""

import sys
import time
from dataclasses import replace

from pipedrift.analysis.assess import assess_days, summarise_days
from pipedrift.readings import Readings
from tests.support import truth


def best_time(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def timed(readings, segment, repeats):
    summarising, days = best_time(lambda: summarise_days(readings, segment), repeats)
    assessing, _ = best_time(lambda: assess_days(days, segment, truth.TARIFF, truth.UTC), 3)
    print(f"{len(readings):,} rows: {summarising:.2f} s to summarise, {assessing:.3f} s to assess")
    return summarising + assessing


def main():
    pipe = truth.Main(roughness=truth.corroding(), interval=60)
    segment, year = pipe.segment(alerts={"excess_cost_per_year": 2000}), truth.simulate(pipe)
    years = [replace(year, time=year.time + n * 365 * truth.DAY) for n in range(10)]
    one, ten = timed(year, segment, 3), timed(Readings.concatenate(years), segment, 2)
    print(f"a year: {one:.2f} s (target 1.5); ten years: {ten / one:.1f} times that (target 12)")
    return one <= 1.5 and ten <= 12 * one


if __name__ == "__main__":
    sys.exit(not main())
