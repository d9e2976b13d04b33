import math
from decimal import Decimal

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipedrift_core import colebrook, flow_regime, friction_factor, relative_roughness

GRID = [
    (float(reynolds), float(roughness))
    for reynolds in np.geomspace(4e3, 1e8, 25)
    for roughness in [0, *np.geomspace(1e-8, 0.05, 15)]
]


def by_substitution(reynolds, roughness):
    """Colebrook as it is written, iterated in 28-digit arithmetic."""
    x, previous = Decimal(7), 0
    while abs(x - previous) > Decimal("1e-17"):
        argument = Decimal(roughness) / Decimal("3.7") + Decimal("2.51") * x / Decimal(reynolds)
        x, previous = -2 * argument.log10(), x
    return float(1 / x**2)


def test_double_precision_is_within_1e_12_of_an_independent_solver():
    errors = [friction_factor(*point) / by_substitution(*point) - 1 for point in GRID]
    assert np.abs(errors).max() < 1e-12


@given(st.floats(4e3, 1e8), st.floats(0, 0.05))
def test_agrees_with_clamond_between_the_grid_points(reynolds, roughness):
    expected = fluids.Clamond(reynolds, roughness)
    assert friction_factor(reynolds, roughness) == pytest.approx(expected, rel=1e-12, abs=0)


def test_single_precision_is_within_2e_6():
    reynolds, roughness = np.array(GRID, np.float32).T
    factors = colebrook.solve(reynolds, roughness, np.log)
    assert factors.dtype == np.float32
    assert np.abs(factors / [fluids.Clamond(*point) for point in GRID] - 1).max() < 2e-6


def test_every_input_takes_three_logarithms():
    arguments = []
    for point in GRID:
        colebrook.solve(*point, lambda x: arguments.append(x) or math.log(x))
    assert len(arguments) == 3 * len(GRID)


def test_the_inverse_recovers_the_roughness():
    for reynolds, roughness in GRID:
        recovered = relative_roughness(reynolds, fluids.Clamond(reynolds, roughness))
        assert recovered == pytest.approx(roughness, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize(
    ("reynolds", "roughness", "cause"),
    [
        (1500, 0.001, "laminar"),
        (3999, 0.001, "transitional"),
        (1.1e8, 0.001, "4e3 to 1e8"),
        (-5e4, 0.001, "Reynolds"),
        (math.nan, 0.001, "Reynolds"),
        (math.inf, 0.001, "Reynolds"),
        (1e5, -1e-9, "relative roughness"),
        (1e5, 0.051, "relative roughness"),
        (1e5, math.nan, "relative roughness"),
    ],
)
def test_no_friction_factor_outside_the_range(reynolds, roughness, cause):
    with pytest.raises(ValueError, match=cause):
        friction_factor(reynolds, roughness)


@pytest.mark.parametrize(
    ("reynolds", "factor", "cause"),
    [
        (1000, 0.064, "laminar"),
        (1e5, 0.0179, "below a smooth pipe"),
        (1e5, 0.0, "below a smooth pipe"),
        (1e5, 0.08, "0.05"),
        (1e5, math.nan, "nan"),
    ],
)
def test_no_roughness_outside_the_range(reynolds, factor, cause):
    with pytest.raises(ValueError, match=cause):
        relative_roughness(reynolds, factor)


def test_regimes_change_at_2000_and_4000():
    regimes = [flow_regime(reynolds) for reynolds in (0, 1999, 2000, 3999, 4000)]
    assert regimes == ["laminar", "laminar", "transitional", "transitional", "turbulent"]
