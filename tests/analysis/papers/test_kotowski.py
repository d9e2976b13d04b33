import pytest

from pipedrift.analysis.papers import kotowski
from tests.support.kotowski import POINTS


def test_the_papers_pipe_is_hydraulically_smooth():
    assert {kotowski.region(point.reynolds, 0.0057 / 71) for point in POINTS} == {"A"}


@pytest.mark.parametrize(
    ("reynolds", "uniform", "expected"),
    [
        (2.2e4, False, "A"),
        (2.4e4, False, "B"),
        (7.0e4, True, "A"),
        (7.2e4, True, "B"),
        (1.42e6, False, "B"),
        (1.44e6, False, "C"),
    ],
)
def test_the_borders_at_a_relative_roughness_of_a_thousandth(reynolds, uniform, expected):
    assert kotowski.region(reynolds, 0.001, uniform) == expected


def test_manning_n_from_the_friction_factor():
    values = [kotowski.manning_n(point.friction_factor, 0.071) for point in POINTS]
    assert values == pytest.approx([point.manning_n_11 for point in POINTS], rel=0.003)


def test_manning_n_from_the_reynolds_number():
    values = [kotowski.polypropylene_manning_n(point.reynolds) for point in POINTS]
    assert values == pytest.approx([point.manning_n_12 for point in POINTS], abs=1.5e-5)


def test_the_fit_is_not_extrapolated():
    with pytest.raises(ValueError, match="250,000"):
        kotowski.polypropylene_manning_n(1e6)
