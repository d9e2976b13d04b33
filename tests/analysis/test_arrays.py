import numpy as np
import pytest

from pipedrift.analysis.arrays import friction_factors
from pipedrift_core import friction_factor


def test_arrays_give_what_the_core_gives():
    random = np.random.default_rng(1)
    reynolds = 10 ** random.uniform(3.61, 8, 20_000)
    roughness = random.uniform(0, 0.05, 20_000)
    expected = list(map(friction_factor, reynolds, roughness))
    assert friction_factors(reynolds, roughness) == pytest.approx(expected, rel=1e-14, abs=0)


def test_outside_the_range_is_nan():
    factors = friction_factors([[0], [3000], [1e5], [2e8]], [-1e-6, 1e-3, 0.06, np.nan])
    assert np.argwhere(~np.isnan(factors)).tolist() == [[2, 1]]
