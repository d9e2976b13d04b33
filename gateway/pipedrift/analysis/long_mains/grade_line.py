"""The hydraulic grade line along a long main, as measured and as it would be when clean."""

from collections.abc import Mapping

import numpy as np

from pipedrift.analysis.estimates import Estimate, FrozenModel
from pipedrift.analysis.figures import Figures, Reference
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.long_mains.chain import LongMain
from pipedrift.site.segment import Segment
from pipedrift_core import water
from pipedrift_core.darcy import GRAVITY


class GradePoint(FrozenModel):
    """The head at one tap, relative to the first. It is None beyond a segment that is not known."""

    tap: str
    distance_m: float
    head_m: Estimate | None
    clean_head_m: float | None


def grade_line(main: LongMain, figures: Mapping[str, Figures]) -> list[GradePoint]:
    """Return the head in m at each tap. Segments that share a meter are drawn at one flow."""
    level = Estimate(value=0, low=0, high=0)
    points = [GradePoint(tap=str(main.taps[0]), distance_m=0, head_m=level, clean_head_m=0)]
    for segment, tap in zip(main.chain, main.taps[1:], strict=True):
        last, head, clean = points[-1], None, None
        if (own := figures.get(segment.id)) and (
            shared := shared_reference(segment, main, figures)
        ):
            if last.clean_head_m is not None and own.baseline_roughness_mm is not None:
                clean = last.clean_head_m - _head_loss(segment, own.baseline_roughness_mm, shared)
            if last.head_m and (loss := _measured_head_loss(segment, own, shared)):
                # The segments share a meter and its error, so their intervals add in full.
                head = Estimate(
                    value=last.head_m.value - loss.value,
                    low=last.head_m.low - loss.high,
                    high=last.head_m.high - loss.low,
                )
        distance = last.distance_m + segment.length
        points.append(
            GradePoint(tap=str(tap), distance_m=distance, head_m=head, clean_head_m=clean)
        )
    return points


def shared_reference(
    segment: Segment, main: LongMain, figures: Mapping[str, Figures]
) -> Reference | None:
    """Return the reference flow, in m³/s, of the first known segment on the same meter."""
    on_meter = [s.id for s in main.chain if (s.flow or s.node) == (segment.flow or segment.node)]
    references = (figures[name].reference for name in on_meter if name in figures)
    return next(filter(None, references), None)


def _measured_head_loss(segment: Segment, figures: Figures, shared: Reference) -> Estimate | None:
    own, roughness = figures.reference, figures.roughness_mm
    if own is None or roughness is None:
        return None
    moved = _head_loss(segment, roughness.value, shared) / _head_loss(segment, roughness.value, own)
    metres = moved * 1000 / (water.density(own.temperature_c) * GRAVITY)
    loss = own.loss_kpa
    return Estimate(value=loss.value * metres, low=loss.low * metres, high=loss.high * metres)


def _head_loss(segment: Segment, roughness_mm: float, reference: Reference) -> float:
    flow, temperature = np.array(reference.flow_m3_per_s), np.array(reference.temperature_c)
    hydraulics = Hydraulics.of(segment, flow, temperature)
    loss = hydraulics.loss(roughness_mm / 1000 / segment.diameter)
    return float(loss / hydraulics.specific_weight)
