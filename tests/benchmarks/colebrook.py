"""The core's accuracy, and its speed beside `fluids` in the same run."""

import sys
import time
from timeit import Timer

import fluids
import fluids.vectorized
import numpy as np

from pipedrift.analysis.arrays import friction_factors
from pipedrift_core import colebrook, friction_factor


def best_times(calls, rounds):
    """Return each call's least CPU time. They take turns, so that load falls on all alike."""
    timers = [Timer(call, timer=time.process_time) for call in calls]
    return np.min([[timer.timeit(1) for timer in timers] for _ in range(rounds)], axis=0)


def main():
    random = np.random.default_rng(0)
    reynolds = 10 ** random.uniform(np.log10(4e3), 8, 200_000)
    roughness = 0.05 * 10 ** random.uniform(-7, 0, reynolds.size)
    roughness[::10] = 0
    exact = fluids.vectorized.Clamond(reynolds, roughness)
    double = np.abs(friction_factors(reynolds, roughness) / exact - 1).max()
    in_32_bits = colebrook.solve(reynolds.astype("f4"), roughness.astype("f4"), np.log)
    single = np.abs(in_32_bits / exact - 1).max()

    pairs = reynolds[:20_000].tolist(), roughness[:20_000].tolist()
    ours, clamond = best_times(
        [lambda: list(map(friction_factor, *pairs)), lambda: list(map(fluids.Clamond, *pairs))], 25
    )
    arrays, vectorized = best_times(
        [
            lambda: friction_factors(reynolds, roughness),
            lambda: fluids.vectorized.Clamond(reynolds, roughness),
        ],
        9,
    )
    print(f"largest error, 64-bit: {double:.1e} (target 1e-12)")
    print(f"largest error, 32-bit: {single:.1e} (target 2e-6)")
    print(f"scalar: {ours / 2e-5:.0f} ns, {ours / clamond:.2f} times Clamond (target 1.25 or less)")
    print(
        f"arrays: {arrays / 2e-4:.1f} ns, {vectorized / arrays:.0f} times as fast as "
        "fluids.vectorized (target 25 or more)"
    )
    return double < 1e-12 and single < 2e-6 and ours <= 1.25 * clamond and vectorized >= 25 * arrays


if __name__ == "__main__":
    sys.exit(not main())
