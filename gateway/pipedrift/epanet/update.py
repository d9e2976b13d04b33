"""Measured friction, as the roughness with which a model's pipes reproduce it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pipedrift.analysis.figures import Reference
from pipedrift.epanet.formulas import ModelPipe
from pipedrift.epanet.model import Model
from pipedrift.epanet.shares import are_listed_backwards, loss_shares
from pipedrift.errors import UserError
from pipedrift.site.segment import Segment
from pipedrift.text.assessment import Assessment
from pipedrift.text.numbers import figure
from pipedrift_core import water_density
from pipedrift_core.darcy import GRAVITY

# Lengths that differ by more than this part are of different pipe. Chosen as beyond a survey's
# error.
_SAME_LENGTH_FRACTION = 0.05
# A roughness reproduces the measured loss if it comes within this part of it. Chosen as below the
# digits that are printed.
_MATCH_FRACTION = 1e-3


class _Calibration(NamedTuple):
    pipes: Sequence[ModelPipe]
    roughness: float
    account: str


def pipes_of(segment: Segment, model: Model) -> list[ModelPipe]:
    """Return the model's pipes that a segment names, or else the one that has its id."""
    names = segment.epanet_pipes or filter(model.has_pipe, [segment.id])
    return [model.pipe(name) for name in names]


def write_calibrated(
    model: Model, assessed: Sequence[tuple[Segment, Assessment]], output: Path
) -> list[str]:
    """Write a copy of the model with the measured roughness, and return what was done."""
    if output.exists() and output.samefile(model.path):
        raise UserError(f"{output} is the model itself: give --output another name")
    roughness: dict[str, float] = {}
    lines = []
    # Where segments overlap, the shorter says more about a pipe.
    for segment, assessment in sorted(assessed, key=lambda pair: pair[0].length):
        pipes = pipes_of(segment, model)
        if not pipes:
            line = 'left alone: name its pipes in the site file, as epanet_pipes = ["P1", "P2"]'
        elif assessment.reference is None:
            line = f"left alone: {assessment.reason}"
        elif any(pipe.name in roughness for pipe in pipes):
            line = "left alone: a shorter segment has set some of its pipes"
        elif segment.sections and are_listed_backwards(segment, pipes):
            line = "left alone: list epanet_pipes in the order of the sections, from upstream"
        else:
            found = _calibrate(model, pipes, segment, assessment.reference)
            roughness |= {pipe.name: one.roughness for one in found for pipe in one.pipes}
            lines += [f"{segment.id}: {one.account}" for one in found]
            continue
        lines.append(f"{segment.id}: {line}")
    if not roughness:
        raise UserError("\n".join(["no roughness to write, so no copy was made", *lines]))
    output.write_bytes(model.with_roughness(roughness))
    return lines


def _calibrate(
    model: Model, pipes: Sequence[ModelPipe], segment: Segment, reference: Reference
) -> list[_Calibration]:
    """Return one roughness for all of the pipes or, if the segment has sections, one for each."""
    flow, loss = reference.flow_m3_per_s, reference.loss_kpa
    metres = 1000 / (water_density(reference.temperature_c) * GRAVITY)
    notes = ""
    length = sum(pipe.length for pipe in pipes)
    if abs(length / segment.length - 1) > _SAME_LENGTH_FRACTION:
        metres *= length / segment.length
        notes = f" The model's pipes are {figure(length)} m long, so the gradient was matched."
    losses = (loss.value, loss.low, loss.high)
    if not segment.sections:
        return [_match(model, pipes, flow, [kpa * metres for kpa in losses], notes)]
    heads = [
        [kpa * metres * share for share in loss_shares(segment, pipes, reference, kpa * 1000)]
        for kpa in losses
    ]
    return [
        _match(model, [pipe], flow, own, notes) for pipe, *own in zip(pipes, *heads, strict=True)
    ]


def _match(
    model: Model, pipes: Sequence[ModelPipe], flow: float, heads: Sequence[float], notes: str
) -> _Calibration:
    """Find the roughness for a head loss in m, which is followed by the ends of its interval."""
    value, *ends = (model.formula.roughness_for(m, pipes, flow, model.viscosity) for m in heads)
    reproduced = model.formula.head_loss(pipes, flow, model.viscosity, value)
    if abs(reproduced / heads[0] - 1) > _MATCH_FRACTION:
        notes += (
            f" No roughness gives the measured {figure(heads[0])} m:"
            " check the model's bore and minor losses."
        )
    before = ", ".join(dict.fromkeys(model.roughness_text(pipe.roughness) for pipe in pipes))
    low, high = map(model.roughness_text, sorted(ends))
    return _Calibration(
        pipes,
        value,
        f"{model.formula.name} of {', '.join(pipe.name for pipe in pipes)} goes from {before} to "
        f"{model.roughness_text(value)} ({low} to {high}), and loses {figure(reproduced)} m "
        f"at {figure(flow * 1000)} L/s.{notes}",
    )
