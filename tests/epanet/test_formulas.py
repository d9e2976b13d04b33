import pytest

from pipedrift.epanet.model import Model
from tests.support.epanet import head_loss


@pytest.mark.parametrize("units", ["LPS", "CMH", "GPM"])
@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
@pytest.mark.parametrize("viscosity", [b"", b" Viscosity 1.3\r\n", b" VISCOSITY 0.000004\r\n"])
def test_head_loss_is_epanets(model_file, formula, units, viscosity):
    path = model_file(formula, units, bore=250)
    path.write_bytes(path.read_bytes().replace(b" Accuracy", viscosity + b" Accuracy"))
    model = Model(path)
    loss = model.formula.head_loss([model.pipe("P1"), model.pipe("P2")], 0.07, model.viscosity)
    assert loss == pytest.approx(head_loss(path, "A", "C"), rel=2e-4)
