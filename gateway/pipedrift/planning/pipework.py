"""A segment's pipe as the simulation has it, and the pressures that follow from it."""

from pipedrift.simulation.pipe import Pipe, specific_weight
from pipedrift.simulation.sections import SectionedPipe, SimulatedSection
from pipedrift.site.segment import Segment

# A tank is this deep unless the segment says otherwise. Chosen as usual for a service reservoir.
_USUAL_TANK_DEPTH_M = 5.0


def pipe_of(segment: Segment) -> Pipe:
    if not segment.sections:
        return Pipe(segment.length, segment.diameter, segment.rise)
    sections = tuple(
        SimulatedSection(part.length, part.diameter, baseline, part.minor_loss)
        for part, baseline in zip(segment.sections, segment.section_baselines, strict=True)
    )
    return SectionedPipe(segment.length, segment.diameter, segment.rise, sections)


def lengthened(segment: Segment, length: float) -> Segment:
    """Return the segment with its taps so many m apart. Sections keep their proportions."""
    scale = length / segment.length
    sections = tuple(s.model_copy(update={"length": s.length * scale}) for s in segment.sections)
    return segment.model_copy(update={"length": length, "sections": sections})


def tank_depth(segment: Segment) -> float:
    """Return the depth in m of the tank when it is full, or 0 if there is no tank."""
    if segment.outlet != "tank":
        return 0.0
    return segment.tank_depth or segment.inlet_height or _USUAL_TANK_DEPTH_M


def friction_loss(segment: Segment, roughness: float, flow: float) -> float:
    """Return the loss in Pa, fittings included, in laminar flow too."""
    return float(pipe_of(segment).loss(flow, roughness, segment.temperature, segment.minor_loss))


def tap_difference(segment: Segment, roughness: float, flow: float) -> float:
    """Return the upstream less the downstream pressure in Pa."""
    pipe = pipe_of(segment)
    return float(pipe.pressure_drop(flow, roughness, segment.temperature, segment.minor_loss))


def lone_tap_pressure(segment: Segment, roughness: float, flow: float) -> float:
    """Return the Pa at the one transducer of a main that ends in an outfall or a full tank."""
    head = max(tank_depth(segment), segment.inlet_height or 0.0)
    at_the_end = head * float(specific_weight(segment.temperature))
    return tap_difference(segment, roughness, flow) + at_the_end
