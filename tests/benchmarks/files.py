"""`pipedrift analyze` on a year and on ten of one-minute readings, beside pandas loading the year.

Each is a whole process. Times are CPU times, the least of several turns, so that other work on
the machine counts for little.
"""

import json
import os
import subprocess
import sys
import tempfile
from multiprocessing import get_context
from pathlib import Path

from tests.support.command import PIPEDRIFT

PIPE = ["--length=2000 m", "--bore=300 mm", "--rise=12.5 m", "--baseline-roughness=0.26 mm"]
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['time'])"
HEADER = "time,upstream_pressure (kPa),downstream_pressure (kPa),flow (L/s),temperature (degC)\n"
GROWTH = 0.2  # mm a year


def write(path, years):
    import numpy as np

    from tests.support.truth import Main, corroding, simulate

    main = Main(roughness=corroding(per_year=GROWTH / 1e3), days=365 * years, interval=60)
    made = simulate(main)
    columns = made.upstream / 1e3, made.downstream / 1e3, made.flow * 1e3, made.temperature
    with path.open("w") as file:
        file.write(HEADER)
        for start in range(0, len(made), 100_000):
            rows = slice(start, start + 100_000)
            times = np.datetime_as_string(made.time[rows].astype("M8[s]")).tolist()
            values = (column[rows].tolist() for column in columns)
            file.writelines(map("{}Z,{:.3f},{:.3f},{:.3f},{:.2f}\n".format, times, *values))


def run(command, output):
    """Return the process's CPU seconds and its peak memory in MB."""
    with output.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main(folder):
    year, decade, output = (folder / name for name in ("1.csv", "10.csv", "output"))
    # Written by another process: a child's peak memory starts at its parent's.
    with get_context("spawn").Pool(1) as pool:
        pool.starmap(write, [(year, 1), (decade, 10)])

    def analyze(path, years):
        cost = run([*PIPEDRIFT, "analyze", path, *PIPE, "--price-per-kwh=0.2", "--json"], output)
        result = json.loads(output.read_text())
        assert result["readings"]["read"] == years * 365 * 1440
        found, true = result["roughness_mm"], 0.26 + GROWTH * years
        assert found["low"] < true < found["high"]
        assert abs(found["value"] / true - 1) < 0.1
        return cost

    turns = [
        (run([sys.executable, "-c", PANDAS, year], output), analyze(year, 1)) for _ in range(3)
    ]
    pandas, one = (min(costs) for costs in zip(*turns, strict=True))
    ten = min(analyze(decade, 10) for _ in range(2))
    print(f"pandas, loading a year: {pandas[0]:.2f} s, {pandas[1]:.0f} MB")
    print(f"a year: {one[0]:.2f} s, {one[0] / pandas[0]:.2f} times pandas (target 4 or less)")
    print(f"a year: {one[1]:.0f} MB (target under 400)")
    print(f"ten years: {ten[0]:.1f} s, {ten[0] / one[0]:.1f} times a year (target 12 or less)")
    print(f"ten years: {ten[1]:.0f} MB")
    return one[0] <= 4 * pandas[0] and one[1] < 400 and ten[0] <= 12 * one[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
