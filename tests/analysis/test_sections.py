"""Sections in series, against a sum of `fluids`' losses and Bernoulli's equation."""

import numpy as np
import pytest

from pipedrift.analysis.assess import assess
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.readings import Readings
from pipedrift.site.segment import Segment
from tests.support import truth

DENSITY, VISCOSITY = truth.water(15.0)
# The length, bore, clean roughness and loss coefficient of each. They are short, so that the change
# of velocity head is a tenth of the loss.
PARTS = [(300, 0.4, 0.26e-3, 0.0), (80, 0.2, 0.0015e-3, 1.5), (150, 0.15, 0.1e-3, 0.0)]
FLOWS = np.linspace(0.02, 0.05, 12)


def segment(parts):
    sections = [
        {"length": f"{n} m", "diameter": f"{d} m", "baseline_roughness": f"{k} m", "minor_loss": f}
        for n, d, k, f in parts
    ]
    accuracy = {"pressure": "50 Pa", "rise": "0 m"}
    return Segment.model_validate({"id": "main", "section": sections, "accuracy": accuracy})


def dynamic(bore):
    return DENSITY * (FLOWS / (np.pi * bore**2 / 4)) ** 2 / 2


def loss(parts, added):
    total = 0.0
    for length, bore, clean, fittings in parts:
        reynolds = 4 * FLOWS * DENSITY / (np.pi * bore * VISCOSITY)
        factor = truth.friction_factor(reynolds, (clean + added) / bore + 0 * FLOWS)
        total += (factor * length / bore + fittings) * dynamic(bore)
    return total


@pytest.mark.parametrize("parts", [PARTS, PARTS[::-1]], ids=["narrowing", "widening"])
@pytest.mark.parametrize("added", [0.05e-3, 2e-3])
def test_the_added_roughness_is_found_whichever_way_the_bore_changes(parts, added):
    drop = loss(parts, added) + dynamic(parts[-1][1]) - dynamic(parts[0][1])
    readings = Readings(flow=FLOWS, pressure_drop=drop, temperature=np.full(12, 15.0))
    found = assess(readings, segment(parts), truth.TARIFF, truth.UTC)
    clean = np.average([k for _, _, k, _ in parts], weights=[n for n, *_ in parts])
    assert found.baseline_roughness_mm == pytest.approx(1e3 * clean)
    assert found.roughness_mm.value == pytest.approx(1e3 * (clean + added), rel=0.003)
    watts = np.mean((loss(parts, added) - loss(parts, 0)) * FLOWS) / truth.EFFICIENCY
    assert found.excess_cost_per_year.value == pytest.approx(watts * 8.76 * truth.PRICE, rel=0.015)


def test_the_roughness_is_the_inverse_of_the_loss_from_below_smooth_to_very_rough():
    hydraulics = Hydraulics.of(segment(PARTS), np.array(0.04), np.array(15.0))
    walls = np.array([-0.2, 0.0, 1e-6, 3e-4, 8.6e-4, 1e-3, 0.02, 0.3, np.nan])
    found = hydraulics.relative_roughness(hydraulics.loss(walls))
    np.testing.assert_allclose(found, walls, rtol=1e-6, atol=1e-11)
