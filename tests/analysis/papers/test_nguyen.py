import math

import fluids
import pytest

from pipedrift.analysis.papers import nguyen

AGES = (5, 10, 20, 30, 40, 50)


@pytest.mark.parametrize(
    ("kind", "bore", "growth", "roughness", "printed"),
    [
        ("cast-iron", 0.25, 0.035, 0.3, (127.9, 122.9, 109.4, 95.6, 83.8, 74.5)),
        ("cast-iron", 0.4, 0.095, None, (123.6, 113.3, 97.9, 90.6, 87.5, 86.3)),
        ("steel", 0.25, 0.025, 0.05, (138.9, 136.0, 127.4, 117.4, 107.5, 98.6)),
        ("steel", 0.4, 0.075, None, (136.0, 128.5, 115.1, 106.9, 102.7, 100.6)),
        ("cement-lined", 0.25, 0.007, 0.3, (129.9, 129.8, 129.1, 128.2, 127.0, 125.6)),
        # Table 4 does not show these two growth rates; they are the ones that reproduce it.
        ("cement-lined", 0.25, 0.05, None, (127.8, 123.2, 112.4, 103.4, 97.0, 92.8)),
        ("cement-lined", 0.4, 0.1, 0.26, (126.3, 120.5, 112.1, 108.4, 107.0, 106.4)),
    ],
)
def test_tables_2_to_4(kind, bore, growth, roughness, printed):
    values = [nguyen.c_by_age(kind, age, bore, growth, roughness) for age in AGES]
    assert values == pytest.approx(printed, abs=0.1)


def test_a_negative_c_is_refused():
    with pytest.raises(ValueError, match="no C for a 100 mm bore"):
        nguyen.c_by_age("cast-iron", 40, 0.1, 0.2)


@pytest.mark.parametrize(
    ("growth", "number"),
    [(-0.1, None), (0.004, None), (0.025, 1), (0.07, 2), (0.2, 3), (0.51, 4), (2, 5), (4, None)],
)
def test_water_groups(growth, number):
    group = nguyen.water_group(growth)
    assert (group and group.number) == number


@pytest.mark.parametrize("point", [(4e3, 0), (1e5, 1e-4), (1e7, 0.01)])
def test_altshul(point):
    assert nguyen.altshul(*point) == pytest.approx(fluids.Alshul_1952(*point))


def test_shevelevs_new_steel():
    assert nguyen.shevelev(0.684, 2.0) == pytest.approx(0.01559)  # both powers are of 2, and cancel
    assert nguyen.shevelev(1.0, 0.3) == pytest.approx(0.02302, abs=1e-5)


def test_shevelevs_ageing_term():
    added = nguyen.shevelev(1.0, 0.25, 10, 0.01) - nguyen.shevelev(1.0, 0.25)
    assert added == pytest.approx(0.008)  # both exponentials are 1 - 1/e, and cancel


def test_equivalent_c_reproduces_hazen_williams_head_loss():
    flow, bore, c = 0.07, 0.3, 110
    speed = flow / (math.pi * bore**2 / 4)
    gradient = 10.67 * flow**1.852 / (c**1.852 * bore**4.8704)
    factor = gradient * 2 * 9.80665 * bore / speed**2
    assert nguyen.equivalent_c(factor, speed, bore) == pytest.approx(c, rel=1e-3)
    assert nguyen.equivalent_friction_factor(c, speed, bore) == pytest.approx(factor, rel=2e-3)
