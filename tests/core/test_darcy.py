import math

import fluids
import pytest

from pipedrift_core import friction_from_drop, pressure_drop, pump_power, reynolds_number

PIPE = {"flow": 0.07, "length": 2000, "diameter": 0.3, "density": 999.5}
SPEED = 0.07 / (math.pi * 0.15**2)
DROP = fluids.dP_from_K(fluids.K_from_f(0.02, 2000, 0.3) + 3.5, 999.5, SPEED)


def test_reynolds_number():
    expected = fluids.Reynolds(V=SPEED, D=0.3, rho=999.5, mu=1.2e-3)
    assert reynolds_number(0.07, 0.3, 999.5, 1.2e-3) == pytest.approx(expected)


def test_pressure_drop_includes_the_fittings():
    assert pressure_drop(0.02, **PIPE, minor_loss=3.5) == pytest.approx(DROP)


def test_friction_from_drop_takes_the_fittings_off():
    assert friction_from_drop(DROP, **PIPE, minor_loss=3.5) == pytest.approx(0.02)


def test_a_drop_that_the_fittings_explain_gives_no_friction_factor():
    with pytest.raises(ValueError, match="fittings"):
        friction_from_drop(100, **PIPE, minor_loss=3.5)


@pytest.mark.parametrize("name", PIPE)
@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf])
def test_an_impossible_input_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        friction_from_drop(DROP, **{**PIPE, name: value})


def test_pump_power_is_electrical():
    assert pump_power(0.1, 300e3, 0.75, 0.8) == pytest.approx(50e3)


def test_an_efficiency_in_percent_is_refused():
    with pytest.raises(ValueError, match="efficiency 75"):
        pump_power(0.1, 300e3, 75)
