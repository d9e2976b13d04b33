import math

import pytest
from iapws import IAPWS95

from pipedrift_core import water_density, water_viscosity


@pytest.mark.parametrize("celsius", [0.02, 2.3, 4, 9.9, 15.6, 21, 27.3, 38.8, 47.1, 55.2, 60])
def test_water_is_within_0_01_percent_of_iapws(celsius):
    water = IAPWS95(T=273.15 + celsius, P=0.101325)
    assert water_density(celsius) == pytest.approx(water.rho, rel=1e-4)
    assert water_viscosity(celsius) == pytest.approx(water.mu, rel=1e-4)


@pytest.mark.parametrize("function", [water_density, water_viscosity])
@pytest.mark.parametrize("celsius", [-0.1, 60.1, 85, 285.15, math.nan])
def test_no_value_outside_0_to_60(function, celsius):
    with pytest.raises(ValueError, match="0 to 60"):
        function(celsius)
