import re

import pytest

from hardware.source import parts, sums
from hardware.source.outputs import outputs
from pipedrift_node import settings
from pipedrift_node.boards.pins import PINS

NOT_IN_A_SCHEMATIC = {"PS1", "E1", "PT", "VT", "FT", "TT", "SPD", "W1", "V1"}


@pytest.fixture(scope="module")
def generated():
    return outputs()


def words(svg):
    return " ".join(re.findall(r">([^<]+)<", svg))


def test_committed_files_are_what_make_hardware_gives(generated):
    stale = [
        name for name, text in generated.items() if (parts.FOLDER / name).read_text("utf-8") != text
    ]
    assert stale == []


@pytest.mark.parametrize("family", PINS)
def test_wiring_shows_the_firmwares_pins_and_no_others(generated, family):
    drawn = re.findall(r"GP(?:IO)?(\d+)", words(generated[f"drawings/{family}-wiring.svg"]))
    assert sorted(map(int, drawn)) == sorted(PINS[family].values())


@pytest.mark.parametrize("family", PINS)
def test_the_schematic_and_the_parts_list_hold_the_same_parts(generated, family):
    text = words(generated[f"drawings/{family}-schematic.svg"])
    drawn = set(re.findall(r"\b(?:[CDFJRU]\d+|JP\d|A1)\b", text))
    assert drawn == parts.PARTS.keys() - NOT_IN_A_SCHEMATIC


def test_the_firmwares_defaults_are_the_circuits_values():
    measure = settings.check_measure({"p1": {"high": 1e6}}, {"meter": "none"})
    assert measure["p1"]["shunt_ohm"] == parts.value("R11", "Ω")
    for upper, lower in (("R20", "R21"), ("R1", "R2")):
        ratio = 1 / (1 + parts.value(upper, "Ω") / parts.value(lower, "Ω"))
        assert measure["p1"]["divider"] == ratio


def test_a_shunt_that_overdrives_the_converter_is_refused(monkeypatch):
    monkeypatch.setitem(parts.PARTS["R11"], "value", "250 Ω")
    with pytest.raises(ValueError, match=r"5\.5 V is over the limit of 3\.3 V"):
        sums.page()
