"""A ``[[segment]]`` table from a chain of a model's pipes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import pi, sqrt

import tomlkit
from tomlkit.items import Table

from pipedrift.epanet.formulas import ModelPipe
from pipedrift.epanet.model import Model
from pipedrift.errors import UserError
from pipedrift_core import colebrook, darcy, wire

# The model's C or n is turned into a roughness at this speed. Chosen as usual for a main.
_TYPICAL_SPEED_M_PER_S = 1.0
# A baseline is kept to this part of the most that a site file takes, which allows for rounding.
_ROUGHEST_FRACTION = 0.99


def segment_table(
    model: Model, names: Sequence[str], segment_id: str | None = None, reverse: bool = False
) -> str:
    """Return the TOML for pipes listed from upstream to downstream, with what to check in it."""
    pipes = [model.pipe(name) for name in names]
    nodes = _nodes_along(pipes)
    if reverse:
        pipes, nodes = pipes[::-1], nodes[::-1]
    segment_id = segment_id or re.sub(r"[^A-Za-z0-9_-]", "-", f"{nodes[0]}-to-{nodes[-1]}")[:64]
    if not wire.is_name(segment_id):
        raise UserError(f'--id "{segment_id}": use 1 to 64 letters, digits, dashes or underscores')
    length = sum(pipe.length for pipe in pipes)
    bore = (length / sum(pipe.length / pipe.diameter**5 for pipe in pipes)) ** 0.2
    flow = _TYPICAL_SPEED_M_PER_S * pi * bore**2 / 4

    table = tomlkit.table()
    _add(table, "id", segment_id)
    direction = f"water flows from node {nodes[0]} to node {nodes[-1]}"
    _add(table, "epanet_pipes", [pipe.name for pipe in pipes], direction)
    top, bottom = model.elevation(nodes[0]), model.elevation(nodes[-1])
    if top is None or bottom is None:
        rise, source = 0.0, "unknown, as one end is a reservoir"
    else:
        rise, source = bottom - top, "the model's"
    _add(table, "rise", f"{rise:.6g} m", f"{source}: survey the transducers' levels")
    if len({(pipe.diameter, pipe.roughness) for pipe in pipes}) == 1:
        minor_loss = sum(pipe.minor_loss for pipe in pipes)
        _add_pipe(table, model, replace(pipes[0], length=length, minor_loss=minor_loss), flow)
    else:
        table["section"] = sections = tomlkit.aot()
        for pipe in pipes:
            section = tomlkit.table()
            section.comment(_printable(f"pipe {pipe.name}"))
            _add_pipe(section, model, pipe, flow)
            sections.append(section)
    return tomlkit.dumps({"segment": [table]}) + "".join(
        f"# Warning: water enters or leaves at node {node!r}. End the segment there.\n"
        for node in filter(model.takes_water, nodes[1:-1])
    )


def _add_pipe(table: Table, model: Model, pipe: ModelPipe, flow: float) -> None:
    """Add the keys of a segment or a section that loses what the pipe does at a flow in m³/s."""
    _add(table, "length", f"{pipe.length:.6g} m")
    bore_note = "the model's: replace it with the true bore"
    _add(table, "diameter", f"{pipe.diameter * 1000:.5g} mm", bore_note)
    roughness, note = pipe.roughness, "the model's"
    if not model.formula.is_length:
        speed = darcy.velocity(flow, pipe.diameter)
        roughness = _sand_roughness(model, pipe, flow)
        note = f"loses the same as the model's {model.formula.name} at {speed:.2g} m/s"
    roughest = _ROUGHEST_FRACTION * colebrook.MAX_RELATIVE_ROUGHNESS * pipe.diameter
    if roughness > roughest:
        roughness, note = roughest, "the model's is rougher than any wall: check the bore"
    _add(table, "baseline_roughness", f"{roughness * 1000:.3g} mm", note)
    _add(table, "minor_loss", round(pipe.minor_loss, 3))


def _add(table: Table, key: str, value: object, note: str = "") -> None:
    item = tomlkit.item(value)
    table[key] = item.comment(_printable(note)) if note else item


def _printable(note: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", note)


def _nodes_along(pipes: Sequence[ModelPipe]) -> list[str]:
    """Return the nodes in order. A model may draw any pipe of the chain backwards."""
    nodes = list(pipes[0].ends)
    if len(pipes) > 1 and nodes[1] not in pipes[1].ends:
        nodes.reverse()
    for before, pipe in pairwise(pipes):
        onward = [end for end in pipe.ends if end not in nodes]
        if nodes[-1] not in pipe.ends or len(onward) != 1:
            raise UserError(
                f'pipe "{pipe.name}" does not lead on from "{before.name}": '
                "list each pipe once, in order from upstream to downstream"
            )
        nodes += onward
    return nodes


def _sand_roughness(model: Model, pipe: ModelPipe, flow: float) -> float:
    bore = pipe.diameter
    speed = darcy.velocity(flow, bore)
    gradient = model.formula.gradient(pipe.roughness, flow, bore, model.viscosity)
    factor = gradient * bore * 2 * darcy.GRAVITY / speed**2
    return max(0.0, bore * colebrook.invert(speed * bore / model.viscosity, factor, sqrt))
