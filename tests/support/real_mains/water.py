"""Water from `iapws` and friction from `fluids`, tabulated once and then interpolated."""

from functools import cache

import numpy as np
from fluids.friction import Colebrook
from iapws import IAPWS97
from scipy.ndimage import map_coordinates

GRAVITY_M_S2 = 9.80665  # Standard gravity.
FREEZING_K = 273.15
LINE_PRESSURE_MPA = 0.4  # Chosen. Neither density nor viscosity depends on it to 0.05 %.
LAMINAR_RE, TURBULENT_RE = 2000, 4000  # The usual limits. Friction is blended between them.

# The tables' axes are fine enough to give Colebrook's turbulent friction within 0.05 %.
TEMPERATURES_C = np.arange(0.5, 35.0, 0.5)
LOG_RE = np.linspace(0.0, 7.0, 141)
LOG_RELATIVE_ROUGHNESS = np.linspace(-6.5, -1.0, 111)


@cache
def _properties():
    states = [IAPWS97(T=FREEZING_K + t, P=LINE_PRESSURE_MPA) for t in TEMPERATURES_C]
    return np.array([s.rho for s in states]), np.array([s.nu for s in states])


def density(celsius):
    return np.interp(celsius, TEMPERATURES_C, _properties()[0])


def viscosity(celsius):
    """Return the kinematic viscosity."""
    return np.interp(celsius, TEMPERATURES_C, _properties()[1])


def _darcy(reynolds, relative):
    if reynolds <= LAMINAR_RE:
        return 64 / reynolds
    turbulent = Colebrook(max(reynolds, TURBULENT_RE), relative, tol=1e-10)
    return np.interp(reynolds, (LAMINAR_RE, TURBULENT_RE), (64 / LAMINAR_RE, turbulent))


@cache
def _log_friction():
    relatives = (10**LOG_RELATIVE_ROUGHNESS).tolist()
    return np.log([[_darcy(re, e) for e in relatives] for re in (10**LOG_RE).tolist()])


def _index(values, axis):
    return (np.log10(np.maximum(values, 10 ** axis[0])) - axis[0]) / (axis[1] - axis[0])


def area(diameter):
    return np.pi * diameter**2 / 4


def gradient(flow, diameter, roughness, celsius):
    """Return the friction loss in pascals a metre, with the sign of the flow."""
    velocity = flow / area(diameter)
    rows, columns = np.broadcast_arrays(
        _index(np.abs(velocity) * diameter / viscosity(celsius), LOG_RE),
        _index(roughness / diameter, LOG_RELATIVE_ROUGHNESS),
    )
    found = map_coordinates(
        _log_friction(), [rows.ravel(), columns.ravel()], order=1, mode="nearest"
    )
    factor = np.exp(found).reshape(rows.shape)
    return factor * density(celsius) * velocity * np.abs(velocity) / (2 * diameter)
