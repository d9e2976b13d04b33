"""A segment's friction loss at given flows and temperatures: Darcy-Weisbach and Colebrook."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.parameters import MAX_RELATIVE_ROUGHNESS
from pipedrift.analysis.sections import Sections
from pipedrift.readings import Floats
from pipedrift.site.segment import Segment
from pipedrift_core import colebrook, darcy, water

Rows = NDArray[np.intp]

# The step in k/D of a finite difference: a part of k/D, and a floor for a smooth pipe. Both are
# far above the rounding of a double and far below any roughness that can be measured.
_DIFFERENCE_FRACTION = 1e-4
_MIN_DIFFERENCE = 1e-8


@dataclass(frozen=True)
class Hydraulics:
    """Arrays of one shape, with an element for each operating point of a segment."""

    flow: Floats  # m³/s
    temperature: Floats  # °C
    reynolds: Floats  # never below the start of turbulent flow
    loss_per_friction_factor: Floats  # Pa
    minor_loss: Floats  # Pa, in the fittings
    sections: Sections | None = None  # if there are any, the rest are of their equivalent pipe

    @classmethod
    def of(
        cls, segment: Segment, flow: Floats, temperature: Floats, bore_scale: float = 1.0
    ) -> Self:
        """Work out flows in m³/s at temperatures in °C, in the stated bore times a scale."""
        diameter = segment.diameter * bore_scale
        dynamic = darcy.dynamic_pressure(flow, diameter, water.density(temperature))
        return cls(
            flow,
            temperature,
            np.maximum(reynolds_numbers(flow, diameter, temperature), colebrook.TURBULENT_FROM),
            dynamic * segment.length / diameter,
            dynamic * segment.total_minor_loss,
            Sections.of(segment, bore_scale) if segment.sections else None,
        )

    def __getitem__(self, index: Any) -> Self:
        return type(self)(
            self.flow[index],
            self.temperature[index],
            self.reynolds[index],
            self.loss_per_friction_factor[index],
            self.minor_loss[index],
            self.sections,
        )

    @property
    def specific_weight(self) -> Floats:
        """The Pa in each metre of head."""
        return water.density(self.temperature) * darcy.GRAVITY

    @property
    def smooth_loss(self) -> Floats:
        """The loss in Pa of a smooth pipe, which is the least that is possible."""
        return self.loss(0.0)

    def friction_factor(self, relative_roughness: Floats | float) -> Floats:
        """Return Darcy's f. Below smooth and beyond the roughest wall, f is simply scaled."""
        within = np.asarray(np.minimum(np.maximum(relative_roughness, 0.0), MAX_RELATIVE_ROUGHNESS))
        below = np.minimum(relative_roughness, 0.0)
        beyond = np.maximum(relative_roughness - MAX_RELATIVE_ROUGHNESS, 0.0)
        scale = 1 + below + beyond / MAX_RELATIVE_ROUGHNESS
        if self.sections:
            return np.asarray(self.sections.friction_factor(self.reynolds, within) * scale)
        return np.asarray(colebrook.solve(self.reynolds, within, np.log) * scale)

    def loss(self, relative_roughness: Floats | float) -> Floats:
        """Return the loss in Pa of the wall and the fittings together."""
        wall_loss = self.friction_factor(relative_roughness) * self.loss_per_friction_factor
        return wall_loss + self.minor_loss

    def friction_factor_from(self, loss: Floats) -> Floats:
        """Return the Darcy's f that gives a loss in Pa."""
        return (loss - self.minor_loss) / self.loss_per_friction_factor

    def relative_roughness(self, loss: Floats) -> Floats:
        """Return the k/D that gives a loss in Pa. This is the inverse of ``loss``."""
        factor = self.friction_factor_from(loss)
        smooth, roughest = self.friction_factor(0.0), self.friction_factor(MAX_RELATIVE_ROUGHNESS)
        possible = np.clip(factor, smooth, roughest)
        if self.sections:
            within = self.sections.relative_roughness(self.reynolds, possible)
        else:
            within = colebrook.invert(self.reynolds, possible, np.sqrt)
        beyond = MAX_RELATIVE_ROUGHNESS * np.maximum(factor / roughest - 1, 0.0)
        return np.where(factor <= smooth, factor / smooth - 1, np.maximum(within, 0.0) + beyond)

    def roughness_per_pascal(self, relative_roughness: Floats | float) -> Floats:
        """Return the change of k/D for each Pa of loss. Below smooth, it is that at smooth."""
        rough = np.maximum(relative_roughness, 0.0)
        difference = _MIN_DIFFERENCE + _DIFFERENCE_FRACTION * rough
        return np.asarray(difference / (self.loss(rough + difference) - self.loss(rough)))


def reynolds_numbers(flow: Floats, diameter: float, temperature: Floats) -> Floats:
    """Return Re for flows in m³/s, a bore in m and temperatures in °C."""
    speed = darcy.velocity(flow, diameter)
    return speed * diameter * water.density(temperature) / water.viscosity(temperature)
