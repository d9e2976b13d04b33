import pytest

from pipedrift.analysis.papers import duz

BORE = 0.026
# k/D as measured and when new. Table 5 heads the last two "28 mm", but its figures follow only
# from their k/D, which was worked out for 28 mm, in the 26 mm bore of table 2.
PIPES = {
    "aluminium": (0.0278 / 26, 0.0015 / 26),
    "copper": (0.00424 / 26, 0.0015 / 26),
    "steel": (0.00236, 0.046 / 28),
    "galvanised": (0.00341, 0.078 / 28),
}
# Left out: copper below Re 1e5 and the steels below 5e4, where the table contradicts its inputs.
TABLE_5 = {
    "aluminium": {15e3: 0.28, 25e3: 1.57, 5e4: 17.52, 75e3: 70.66, 1e5: 180.18, 15e4: 723.64},
    "copper": {1e5: 23.81, 15e4: 101.87},
    "steel": {5e4: 9.32, 75e3: 34.74, 1e5: 84.16, 15e4: 295.23},
    "galvanised": {5e4: 6.74, 75e3: 24.85, 1e5: 58.86, 15e4: 204.13},
}


@pytest.mark.parametrize(
    ("pipe", "tolerance"),
    [("aluminium", 0.027), ("copper", 0.026), ("steel", 0.034), ("galvanised", 0.034)],
)
def test_table_5(pipe, tolerance):
    measured, new = PIPES[pipe]
    for reynolds, printed in TABLE_5[pipe].items():
        cost = duz.annual_excess_cost(
            reynolds,
            length=100,
            diameter=BORE,
            roughness=measured * BORE,
            baseline_roughness=new * BORE,
            density=996,
            viscosity=85e-5,
            hours_per_year=5000,
            price_per_kwh=0.25,
        )
        assert cost == pytest.approx(printed, rel=tolerance)


@pytest.mark.parametrize(
    ("reynolds", "recomputed"),
    [(25e3, [9.3, 1.0, 4.8, 3.5]), (1e8, [84, 21.8, 10.1, 5.8])],
)
def test_power_rise(reynolds, recomputed):
    """The paper prints 9, 0.78, 5 and 3, then 81, 21, 9.7 and 5.7, read from its figure."""
    rises = [duz.power_rise_pct(reynolds, *pipe) for pipe in PIPES.values()]
    assert rises == pytest.approx(recomputed, rel=0.02, abs=0.06)
