"""``[[segment.section]]``: lengths of different bore or material in series."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from pipedrift.site.fields import Length, Section
from pipedrift.site.materials import MATERIALS, MaterialName

# The nominal sizes of ISO 6708, and the outside diameters by which plastic pipe is sold, in mm.
_NOMINAL_MM = frozenset((
    *(50, 65, 80, 100, 125, 150, 175, 200, 225, 250, 275, 300, 350, 375, 400, 450, 500, 525),
    *range(550, 4001, 50),
    *(63, 75, 90, 110, 140, 160, 180, 280, 315, 355, 560, 630, 710),
))  # fmt: skip
# American and older British pipe is sold in these inches.
_NOMINAL_INCHES = frozenset((*range(2, 11), *range(12, 25, 2), 15, 21, *range(27, 121, 3)))
_INCH_MM = 25.4


class PipeSection(Section):
    """One length of a segment. Quantities are in SI."""

    length: Annotated[Length, Field(gt=0)]
    diameter: Annotated[Length, Field(gt=0)]
    baseline_roughness: Annotated[Length, Field(ge=0)] | None = None
    material: MaterialName | None = None
    minor_loss: Annotated[float, Field(ge=0)] = 0.0  # at this section's own velocity

    @property
    def baseline(self) -> float | None:
        """Its own clean roughness in m, or None if it takes the segment's."""
        return MATERIALS[self.material].roughness if self.material else self.baseline_roughness

    @model_validator(mode="after")
    def _check_baseline(self) -> Self:
        if self.material and self.baseline_roughness is not None:
            raise ValueError('give "material" or "baseline_roughness", and not both')
        return self


def equivalent_bore(sections: Sequence[PipeSection]) -> float:
    """Return the one bore in m that loses as much at the same friction factor (Dupuit's rule)."""
    length = sum(section.length for section in sections)
    return float((length / sum(s.length / s.diameter**5 for s in sections)) ** 0.2)


def is_nominal(diameter: float) -> bool:
    """Tell whether a bore in m is just a size by which pipe is sold."""
    millimetres = round(diameter * 1e3, 3)
    return millimetres in _NOMINAL_MM or round(millimetres / _INCH_MM, 3) in _NOMINAL_INCHES
