"""Friction factor, Reynolds number and roughness from one record, for whoever reads MQTT.

These values are not corrected for the transducers' zero error. The gateway's analysis does not
use them: it fits its own from the pressures and the flow.
"""

from pipedrift_core import colebrook, darcy, water, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .board import Json


def add_friction(record: "Json", pipe: "Json") -> None:
    """Add as many of "re", "f" and "k" as the record determines."""
    flow = record.get("q")
    if not flow or record["flags"] & wire.UNSTEADY:
        return
    temperature = record.get("temp", pipe["temperature"])
    diameter = pipe["diameter"]
    try:
        density = water.water_density(temperature)
        record["re"] = darcy.reynolds_number(flow, diameter, density, water.viscosity(temperature))
        weight = density * darcy.GRAVITY
        drop = record["dp"] if "dp" in record else record["p1"] - _far_end(record, pipe, weight)
        drop -= weight * pipe["rise"]
        record["f"] = darcy.friction_from_drop(
            drop, flow, pipe["length"], diameter, density, pipe["minor_loss"]
        )
        record["k"] = diameter * colebrook.relative_roughness(record["re"], record["f"])
    except (KeyError, ValueError):
        pass  # a tap is missing, or the core refused a value outside its range


def _far_end(record: "Json", pipe: "Json", weight: float) -> float:
    """Return the pressure in Pa at the far end. A tank's inlet may stand clear of its water."""
    outlet = pipe.get("outlet")
    if outlet and outlet["free"]:
        return 0.0
    pressure: float = record["p2"]
    return max(pressure, weight * outlet["inlet_height"]) if outlet else pressure
