"""The true hydraulics of a simulated pipe.

This shares nothing with ``pipedrift_core`` or the analysis, so a mistake in them cannot hide
by appearing in the simulated signals too.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipedrift.readings import Floats

_GRAVITY = 9.80665
# IAPWS-95 at one atmosphere, every 5 °C.
_CELSIUS = np.arange(0.0, 61.0, 5.0)
_DENSITY = (
    999.84, 999.97, 999.70, 999.10, 998.21, 997.05, 995.65,
    994.03, 992.22, 990.21, 988.04, 985.69, 983.20,
)  # fmt: skip
_VISCOSITY_MPA_S = (
    1.7918, 1.5182, 1.3059, 1.1376, 1.0016, 0.8900, 0.7972,
    0.7191, 0.6527, 0.5958, 0.5465, 0.5036, 0.4660,
)  # fmt: skip


@dataclass(frozen=True)
class Pipe:
    length: float
    diameter: float
    rise: float = 0.0

    def pressure_drop(
        self,
        flow: ArrayLike,
        roughness: ArrayLike,
        temperature: ArrayLike,
        minor_loss: ArrayLike = 0.0,
    ) -> Floats:
        """Return upstream minus downstream pressure in Pa, the rise included."""
        celsius = np.asarray(temperature, float)
        density = np.interp(celsius, _CELSIUS, _DENSITY)
        fluidity = np.interp(celsius, _CELSIUS, 1e3 / np.array(_VISCOSITY_MPA_S))
        speed = np.asarray(flow, float) / (np.pi * self.diameter**2 / 4)
        reynolds = np.maximum(density * speed * self.diameter * fluidity, 1e-9)
        factor = _friction_factor(reynolds, np.asarray(roughness, float) / self.diameter)
        coefficient = factor * self.length / self.diameter + np.asarray(minor_loss, float)
        drop: Floats = density * (coefficient * speed**2 / 2 + _GRAVITY * self.rise)
        return drop


def _friction_factor(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """Return 64/Re in laminar flow, else Colebrook by plain substitution until it settles."""
    turbulent_reynolds = np.maximum(reynolds, 2300.0)
    x = np.full(np.broadcast(reynolds, relative_roughness).shape, 7.0)
    for _ in range(100):
        previous, x = x, -2 * np.log10(relative_roughness / 3.7 + 2.51 * x / turbulent_reynolds)
        if np.allclose(x, previous, rtol=1e-10):
            break
    return np.where(reynolds < 2300, 64 / reynolds, x**-2.0)
