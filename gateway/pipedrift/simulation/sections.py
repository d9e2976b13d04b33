"""A simulated segment of several bores in series. It shares nothing with the analysis."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pipedrift.readings import Floats
from pipedrift.simulation.pipe import Pipe, density


class SimulatedSection(NamedTuple):
    """One length of pipe, in m."""

    length: float
    diameter: float
    baseline: float  # its roughness when clean
    minor_loss: float = 0.0


@dataclass(frozen=True)
class SectionedPipe(Pipe):
    """Its roughness is the mean by length, and ``diameter`` is only that of ``minor_loss``.

    What the sections gain over their baselines, they gain equally. What they lose, they lose in
    proportion.
    """

    sections: tuple[SimulatedSection, ...] = ()

    def loss(
        self,
        flow: ArrayLike,
        roughness: ArrayLike,
        temperature: ArrayLike,
        minor_loss: ArrayLike = 0.0,
    ) -> Floats:
        clean = sum(part.length * part.baseline for part in self.sections) / self.length
        added = np.asarray(roughness, float) - clean
        total = Pipe(0.0, self.diameter).loss(flow, 0.0, temperature, minor_loss)
        for length, diameter, baseline, fittings in self.sections:
            own = baseline + added * np.where(added < 0, baseline / (clean or 1.0), 1.0)
            total = total + Pipe(length, diameter).loss(flow, own, temperature, fittings)
        return total

    def pressure_drop(
        self,
        flow: ArrayLike,
        roughness: ArrayLike,
        temperature: ArrayLike,
        minor_loss: ArrayLike = 0.0,
    ) -> Floats:
        """Return the drop in Pa, with the change of velocity head that Bernoulli's law adds."""
        near, far = (
            np.asarray(flow, float) / (np.pi * self.sections[end].diameter ** 2 / 4)
            for end in (0, -1)
        )
        gained = density(temperature) * (far**2 - near**2) / 2
        return np.asarray(super().pressure_drop(flow, roughness, temperature, minor_loss) + gained)
