"""A segment's outlet, sections, and what stands in for its meter."""

import re

import pytest

from pipedrift.errors import UserError
from pipedrift.site.load import build_site
from pipedrift.site.sources import OUTFALL, Tap

PIPE = {"length": "1200 m", "diameter": "150 mm", "material": "pvc"}
IRON = {"length": "1500 m", "diameter": "300 mm", "material": "cast-iron"}
BARE = {"length": "500 m", "diameter": "200 mm"}


def segment(**keys):
    return build_site({"segment": [{"id": "north", **keys}]}).segments[0]


def test_sections_give_the_length_the_equivalent_bore_and_the_mean_baseline():
    found = segment(section=[IRON, BARE], baseline_roughness="0.1 mm")
    assert found.length == 2000
    assert found.length / found.diameter**5 == pytest.approx(1500 / 0.3**5 + 500 / 0.2**5)
    assert found.baseline == pytest.approx(0.22e-3)


def test_a_free_outfall_needs_one_tap_and_a_wet_well_takes_the_other_input():
    on_one = segment(**PIPE, node="a", outlet="free", wet_well_area="43 ft2")
    assert on_one.sources == (Tap("a", "p1"), Tap("a", OUTFALL), "a")
    assert on_one.wet_well_tap == Tap("a", "p2")
    assert on_one.wet_well_area == pytest.approx(3.995, abs=1e-3)
    on_two = segment(**PIPE, upstream="a.p1", flow="b", outlet="free")
    assert (on_two.inputs, on_two.sources.nodes) == ([Tap("a", "p1")], {"a", "b"})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"section": [IRON, BARE]}, "give exactly one baseline"),
        ({"section": [IRON], "length": "1 km"}, "each [[segment.section]] gives its own"),
        ({"section": [IRON | {"baseline_roughness": "1 mm"}]}, "and not both"),
        ({"section": [{"length": "1 km", "material": "pvc"}]}, "diameter is missing"),
        ({"section": [BARE | {"material": "iron"}]}, "unknown material"),
        ({"section": [BARE | {"baseline_roughness": "0.1 m"}]}, "over 5 % of the bore"),
        (PIPE | {"tank_depth": "6 m"}, 'add outlet = "tank"'),
        (PIPE | {"outlet": "open"}, "'free' or 'tank'"),
        (PIPE | {"outlet": "free", "downstream": "a.p2"}, 'has no "downstream" tap'),
        (PIPE | {"outlet": "free", "upstream": "a.p1", "flow": "a.p2"}, '"wet_well_area"'),
        (PIPE | {"wet_well_area": "4 m"}, "not a unit of area"),
        (PIPE | {"gravity": True, "pump_control": "fixed-speed"}, 'no "pump_control"'),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(UserError, match=re.escape(message)):
        segment(**keys)
