import fluids
import numpy as np
import pytest
from iapws import IAPWS95

from pipedrift.readings import Readings
from pipedrift.simulation.history import means_of
from pipedrift.simulation.sections import SectionedPipe, SimulatedSection
from pipedrift.simulation.wet_well import Cycles

WATER = IAPWS95(T=288.15, P=0.101325)


@pytest.mark.parametrize(("mean", "own"), [(0.9e-3, (1e-3, 0.7e-3)), (0.15e-3, (0.2e-3, 0.05e-3))])
def test_sections_agree_with_fluids_and_bernoulli(mean, own):
    sections = (SimulatedSection(1000, 0.3, 0.4e-3), SimulatedSection(500, 0.2, 0.1e-3, 3.0))
    near, far = (WATER.rho * (0.06 / (np.pi * s.diameter**2 / 4)) ** 2 / 2 for s in sections)
    walls = sum(
        fluids.one_phase_dP(0.06 * WATER.rho, WATER.rho, WATER.mu, s.diameter, k, s.length)
        for s, k in zip(sections, own, strict=True)
    )
    pipe = SectionedPipe(1500, 0.3, 0.0, sections)
    assert pipe.loss(0.06, mean, 15, 2.0) == pytest.approx(walls + 3 * far + 2 * near, rel=1e-4)
    assert pipe.pressure_drop(0.06, mean, 15) - pipe.loss(0.06, mean, 15) == pytest.approx(
        far - near, rel=1e-4
    )


@pytest.mark.parametrize("share", [0.1, 1 / 3, 0.8])
def test_a_well_falls_while_its_pump_runs_for_the_share_asked(share):
    cycles, time = Cycles.between(0, 86400 * 3, 0.02, 4, share), np.arange(1.0, 86400 * 3)
    running = cycles.running(time)
    assert running.mean() == pytest.approx(share, rel=0.02)
    within = running[1:] == running[:-1]
    assert ((np.diff(cycles.fullness(time)) < 0) == running[1:])[within].all()


def test_a_mean_is_dated_at_its_end():
    means = means_of(Readings(time=30 + 60 * np.arange(7.0), flow=np.arange(7.0)), 3)
    assert (means.time.tolist(), means.duration.tolist()) == ([180, 360], [180, 180])
    assert means.flow.tolist() == [1, 4]
