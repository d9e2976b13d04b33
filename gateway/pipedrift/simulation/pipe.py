"""The true hydraulics of a simulated pipe.

This shares nothing with ``pipedrift_core`` or the analysis, so a mistake in them cannot hide
by appearing in the simulated signals too.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipedrift.readings import Floats

_GRAVITY_M_S2 = 9.80665  # standard gravity
_LAMINAR_BELOW_REYNOLDS = 2300.0  # the textbook value for a round pipe
_MIN_REYNOLDS = 1e-9  # chosen only to avoid dividing by zero at rest
# Substitution starts at 1/sqrt(f) = 7, which is f = 0.02. The tolerance is chosen far below any
# simulated sensor's noise, and the limit on rounds far above what that takes.
_FIRST_GUESS = 7.0
_TOLERANCE_FRACTION = 1e-10
_MAX_ROUNDS = 100
# IAPWS-95 at one atmosphere, every 5 °C.
_CELSIUS = np.arange(0.0, 61.0, 5.0)
# The density at each of those temperatures.
_DENSITY_KG_M3 = (
    999.84, 999.97, 999.70, 999.10, 998.21, 997.05, 995.65,
    994.03, 992.22, 990.21, 988.04, 985.69, 983.20,
)  # fmt: skip
# The dynamic viscosity at each, in mPa s.
_VISCOSITY_MPA_S = (
    1.7918, 1.5182, 1.3059, 1.1376, 1.0016, 0.8900, 0.7972,
    0.7191, 0.6527, 0.5958, 0.5465, 0.5036, 0.4660,
)  # fmt: skip


@dataclass(frozen=True)
class Pipe:
    """The geometry of a simulated segment, in m."""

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
        loss = self.loss(flow, roughness, temperature, minor_loss)
        return np.asarray(loss + specific_weight(temperature) * self.rise)

    def loss(
        self,
        flow: ArrayLike,
        roughness: ArrayLike,
        temperature: ArrayLike,
        minor_loss: ArrayLike = 0.0,
    ) -> Floats:
        """Return the Pa that the wall and the fittings take."""
        celsius, mass = np.asarray(temperature, float), density(temperature)
        fluidity = np.interp(celsius, _CELSIUS, 1e3 / np.array(_VISCOSITY_MPA_S))
        speed = np.asarray(flow, float) / (np.pi * self.diameter**2 / 4)
        reynolds = np.maximum(mass * speed * self.diameter * fluidity, _MIN_REYNOLDS)
        factor = _friction_factor(reynolds, np.asarray(roughness, float) / self.diameter)
        coefficient = factor * self.length / self.diameter + np.asarray(minor_loss, float)
        return np.asarray(mass * coefficient * speed**2 / 2)


def density(temperature: ArrayLike) -> Floats:
    """Return the kg/m³ of water at a temperature in °C."""
    return np.asarray(np.interp(np.asarray(temperature, float), _CELSIUS, _DENSITY_KG_M3))


def specific_weight(temperature: ArrayLike) -> Floats:
    """Return the Pa in each metre of water at a temperature in °C."""
    return density(temperature) * _GRAVITY_M_S2


def _friction_factor(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """Return 64/Re in laminar flow, else Colebrook by plain substitution until it settles."""
    turbulent_reynolds = np.maximum(reynolds, _LAMINAR_BELOW_REYNOLDS)
    x = np.full(np.broadcast(reynolds, relative_roughness).shape, _FIRST_GUESS)
    for _ in range(_MAX_ROUNDS):
        previous, x = x, -2 * np.log10(relative_roughness / 3.7 + 2.51 * x / turbulent_reynolds)
        if np.allclose(x, previous, rtol=_TOLERANCE_FRACTION):
            break
    return np.where(reynolds < _LAMINAR_BELOW_REYNOLDS, 64 / reynolds, x**-2.0)
