import fluids
import pytest
from iapws import IAPWS95

from pipedrift.analysis.papers import foster

FOOT, INCH, IMPERIAL_GPM = 0.3048, 0.0254, 4.54609e-3 / 60


@pytest.mark.parametrize(
    ("bore", "length", "flow", "loss", "ratio"),
    [
        (14.30, 16455, 422, 4.25, 1.12),
        (14.30, 16455, 1411, 36.50, 1.03),
        (19.92, 16394, 1250, 5.88, 1.06),
        (19.92, 16394, 2950, 27.12, 0.99),
        (19.92, 19618, 1210, 5.8, 0.93),
        (19.92, 19618, 2950, 33.0, 1.01),
    ],
)
def test_field_points_against_vallentine(bore, length, flow, loss, ratio):
    formula = foster.vallentine_head_loss(flow * IMPERIAL_GPM, length * FOOT, bore * INCH)
    assert loss * FOOT / formula == pytest.approx(ratio, abs=0.006)


def test_installed_mains_lose_5_to_10_percent_more():
    laboratory = foster.vallentine_head_loss(0.1, 5000, 0.36)
    assert foster.installed_head_loss(0.1, 5000, 0.36) == pytest.approx(
        (1.05 * laboratory, 1.10 * laboratory)
    )


def test_a_winter_loss_reduces_to_the_loss_at_60_fahrenheit():
    def head_loss(kelvin):
        water = IAPWS95(T=kelvin, P=0.101325)
        drop = fluids.one_phase_dP(0.1 * water.rho, water.rho, water.mu, 0.36, 1.5e-5, 5000)
        return drop / (water.rho * 9.80665)

    reduced = foster.reduce_head_loss(
        head_loss(277.15), flow=0.1, diameter=0.36, roughness=1.5e-5, temperature=4
    )
    assert reduced == pytest.approx(head_loss(288.7056), rel=1e-4)
