"""Pipe hydraulics shared by the nodes and the gateway.

The same files run on MicroPython and CPython. Everything is in SI units, with temperatures in
degrees Celsius. The names in ``__all__`` are the public interface; the submodules are internal.
"""

from .colebrook import flow_regime, friction_factor, relative_roughness
from .darcy import friction_from_drop, pressure_drop, pump_power, reynolds_number
from .water import water_density, water_viscosity

__all__ = [
    "flow_regime",
    "friction_factor",
    "friction_from_drop",
    "pressure_drop",
    "pump_power",
    "relative_roughness",
    "reynolds_number",
    "water_density",
    "water_viscosity",
]
