"""A segment's friction loss at given flows and temperatures, on arrays.

Glossary for the package:

wall
    k/D where that is 0 or more. Below 0 it continues as f / f_smooth - 1, so that a fit can go
    below smooth and "smooth" can be told from "impossible".
loss
    Friction in Pa, of wall and fittings, with the rise and the offset out.
offset
    The part of the measured drop that does not depend on flow.
limit
    Half the width of a 95 % interval.
"""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pipedrift.readings import Floats
from pipedrift.site.segment import Segment
from pipedrift_core import colebrook, darcy, water

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

ROUGHEST = 0.5  # roughness that meets in the middle of the pipe; beyond it f is only scaled


@dataclass(frozen=True)
class Hydraulics:
    flow: Floats
    temperature: Floats
    reynolds: Floats
    per_factor: Floats  # Pa of loss for each unit of Darcy's f
    fittings: Floats  # Pa

    @classmethod
    def of(cls, segment: Segment, flow: Floats, temperature: Floats, bore: float = 1.0) -> Self:
        """``bore`` scales the segment's diameter."""
        diameter = segment.diameter * bore
        dynamic = darcy.dynamic_pressure(flow, diameter, water.density(temperature))
        return cls(
            flow,
            temperature,
            np.maximum(reynolds_numbers(flow, diameter, temperature), colebrook.TURBULENT_FROM),
            dynamic * segment.length / diameter,
            dynamic * segment.minor_loss,
        )

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[index] for field in fields(self)))

    @property
    def per_metre(self) -> Floats:
        """Pa for each metre of head."""
        return water.density(self.temperature) * darcy.GRAVITY

    def factor(self, wall: Floats | float) -> Floats:
        within = np.asarray(np.clip(wall, 0.0, ROUGHEST))
        scale = 1 + np.minimum(wall, 0.0) + np.maximum(wall - ROUGHEST, 0.0) / ROUGHEST
        return np.asarray(colebrook.solve(self.reynolds, within, np.log) * scale)

    def loss(self, wall: Floats | float) -> Floats:
        return self.factor(wall) * self.per_factor + self.fittings

    def factor_from(self, loss: Floats) -> Floats:
        return (loss - self.fittings) / self.per_factor

    def wall(self, loss: Floats) -> Floats:
        factor, smooth, roughest = self.factor_from(loss), self.factor(0.0), self.factor(ROUGHEST)
        within = colebrook.invert(self.reynolds, np.clip(factor, smooth, roughest), np.sqrt)
        beyond = ROUGHEST * np.maximum(factor / roughest - 1, 0.0)
        return np.where(factor <= smooth, factor / smooth - 1, np.maximum(within, 0.0) + beyond)

    def wall_per_pascal(self, wall: Floats | float) -> Floats:
        """Return the slope of k/D against loss, taken at a smooth wall for anything below it."""
        rough = np.maximum(wall, 0.0)
        nudge = 1e-8 + 1e-4 * rough
        return np.asarray(nudge / (self.loss(rough + nudge) - self.loss(rough)))


def reynolds_numbers(flow: Floats, diameter: float, temperature: Floats) -> Floats:
    speed = darcy.velocity(flow, diameter)
    return speed * diameter * water.density(temperature) / water.viscosity(temperature)
