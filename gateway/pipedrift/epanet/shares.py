"""A segment's measured loss, shared among a model's pipes as the segment's sections share it."""

from collections.abc import Sequence

import numpy as np

from pipedrift.analysis.figures import Reference
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.epanet.formulas import ModelPipe
from pipedrift.readings import Floats
from pipedrift.site.segment import Segment

# Pipes are listed backwards if their bores then differ from the sections' by this part less, as a
# mean along the length. Chosen as more than a nominal size is from the true bore.
_BACKWARDS_BORE_FRACTION = 0.05


def loss_shares(
    segment: Segment, pipes: Sequence[ModelPipe], reference: Reference, loss: float
) -> list[float]:
    """Return each pipe's part of a loss in Pa at the reference flow. Both lists run with the flow.

    A section's wall goes to the pipes that overlap it. So do its fittings, but where some of those
    pipes have minor losses, they take them all.
    """
    flow, temperature = np.array(reference.flow_m3_per_s), np.array(reference.temperature_c)
    hydraulics = Hydraulics.of(segment, flow, temperature)
    sections = hydraulics.sections
    assert sections is not None
    roughness = np.maximum(hydraulics.relative_roughness(np.array(loss)), 0.0)
    factors = sections.friction_factors(hydraulics.reynolds, roughness)
    overlaps = _overlaps(segment, pipes)
    # These losses are in velocity heads of the equivalent bore.
    walls = factors * sections.weight * segment.length / segment.diameter
    losses = (overlaps / overlaps.sum(axis=0)) @ walls
    fittings_per_metre = np.array([p.minor_loss / p.diameter**4 / p.length for p in pipes])
    for section, bore, overlap in zip(segment.sections, sections.bore, overlaps.T, strict=True):
        losses += section.minor_loss / bore**4 * _spread(overlap, fittings_per_metre)
    losses += segment.minor_loss * _spread(overlaps.sum(axis=1), fittings_per_metre)
    return [float(share) for share in losses / losses.sum()]


def are_listed_backwards(segment: Segment, pipes: Sequence[ModelPipe]) -> bool:
    """Tell whether the pipes' bores plainly match the sections' in the opposite order."""

    def mismatch(order: Sequence[ModelPipe]) -> float:
        ratios = [[pipe.diameter / part.diameter for part in segment.sections] for pipe in order]
        return float(np.sum(_overlaps(segment, order) * np.abs(np.log(ratios))))

    return mismatch(pipes) - mismatch(pipes[::-1]) > _BACKWARDS_BORE_FRACTION


def _overlaps(segment: Segment, pipes: Sequence[ModelPipe]) -> Floats:
    """Return the part of the whole length that each pipe (a row) has in each section (a column)."""
    of_pipes = _edges([pipe.length for pipe in pipes])[:, None]
    of_sections = _edges([section.length for section in segment.sections])
    starts = np.maximum(of_pipes[:-1], of_sections[:-1])
    return np.asarray(np.maximum(np.minimum(of_pipes[1:], of_sections[1:]) - starts, 0.0))


def _edges(lengths: list[float]) -> Floats:
    # Rounding keeps a pipe from reaching into the next section by the error of a sum.
    return np.asarray(np.round(np.cumsum([0.0, *lengths]) / sum(lengths), 12))


def _spread(overlap: Floats, fittings_per_metre: Floats) -> Floats:
    """Return each pipe's part of some fittings: as its own minor loss, or else as its length."""
    weights = overlap * fittings_per_metre
    weights = weights if weights.any() else overlap
    return np.asarray(weights / weights.sum())
