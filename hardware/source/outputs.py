"""Every generated file, by its path under hardware/."""

from . import site, sums
from .families import FAMILIES
from .schematic import schematic
from .wiring import wiring


def outputs() -> dict[str, str]:
    files = {
        "sums.md": sums.page(),
        "drawings/tap.svg": site.tap(),
        "drawings/long-main.svg": site.long_main(),
    }
    for family in FAMILIES:
        files[f"drawings/{family.key}-schematic.svg"] = schematic(family)
        files[f"drawings/{family.key}-wiring.svg"] = wiring(family)
    return files
