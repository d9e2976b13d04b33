import fluids
import pytest
from iapws import IAPWS95

from pipedrift.simulation.pipe import Pipe


@pytest.mark.parametrize("celsius", [2.5, 13, 21.7, 58])
@pytest.mark.parametrize(("flow", "roughness"), [(1e-4, 0), (0.02, 0), (0.12, 2e-3)])
def test_the_simulated_pipe_agrees_with_fluids(flow, roughness, celsius):
    water = IAPWS95(T=273.15 + celsius, P=0.101325)
    expected = fluids.one_phase_dP(flow * water.rho, water.rho, water.mu, 0.3, roughness, 2000)
    drop = Pipe(2000, 0.3).pressure_drop(flow, roughness, celsius)
    assert drop == pytest.approx(expected, rel=2e-3)


def test_at_rest_only_the_rise_is_left():
    assert Pipe(2000, 0.3, rise=10).pressure_drop(0, 1e-3, 10) == pytest.approx(98037, abs=1)
