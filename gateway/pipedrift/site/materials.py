"""The roughness of new pipes, by material.

A name must match exactly, because a similar name may be a material of quite another roughness.
"""

from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator

from pipedrift.site.fields import suggest

PipeKind = Literal["cast-iron", "steel", "cement-lined"]


class Material(NamedTuple):
    roughness: float  # m
    source: str
    pipe_kind: PipeKind | None = None  # its kind in Nguyen's ageing model, if that covers it


_EPANET = "EPANET 2.2 manual, table 3.2"
_MODELICA = "Modelica Standard Library, after Idelchik 1994 and Miller 1990"
_PLASTIC = Material(0.0015e-3, _EPANET)

MATERIALS = {
    "asbestos-cement": Material(0.015e-3, "Foster 1968"),
    "cast-iron": Material(0.26e-3, _EPANET, "cast-iron"),
    "cement-lined": Material(0.1e-3, _MODELICA, "cement-lined"),
    "concrete": Material(0.3e-3, _EPANET),
    "copper": Material(0.0025e-3, _MODELICA),
    "galvanized-iron": Material(0.15e-3, _EPANET),
    "hdpe": _PLASTIC,
    "plastic": _PLASTIC,
    "pvc": _PLASTIC,
    "steel": Material(0.046e-3, _EPANET, "steel"),
}


def _check_material(material: str) -> str:
    if material not in MATERIALS:
        lined = '. Lined ductile iron is "cement-lined"' if "ductile" in material.lower() else ""
        raise ValueError(f"unknown material: {suggest(material, MATERIALS)}{lined}")
    return material


MaterialName = Annotated[str, AfterValidator(_check_material)]
