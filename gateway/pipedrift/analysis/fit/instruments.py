"""The errors of what stands in for a second transducer or a meter, and those of sections."""

from itertools import pairwise

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.uncertainty import FlowErrors, HalfWidths, Losses
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.readings import Floats
from pipedrift.site.segment import PA_PER_METRE
from pipedrift_core import darcy, water

# At a free outfall the grade line is between the invert and the crown, wherever the rise was taken.
_OUTFALL_BORES = 1.0
# Each start gives the water its momentum, and a stop may not give it back at the tap. Runs are
# taken to last this long, as at a small sewage station, but to add at most this part to the loss.
_SHORT_RUN_S, _MAX_SURGE_FRACTION = 300.0, 0.1
# A change of bore loses up to this part of the change of velocity head, as a sudden one does.
_REDUCER_FRACTION = 0.5
# A pump's head falls by at least this part of itself for each part by which its flow rises: that of
# a parabola with a quarter more head at shut-off. Its flow falls by at most the second.
_MIN_PUMP_STEEPNESS, _MAX_FALL_FRACTION = 0.5, 0.25


def pressure_errors(
    days: Days, working: Hydraulics, loss: Floats, per_offset: Floats
) -> HalfWidths:
    """Return the half-widths in Pa that apply. ``per_offset`` is the loss for a Pa of offset."""
    segment, errors = days.segment, HalfWidths()
    density = water.density(working.temperature)
    if segment.is_open_to_the_air:
        bore = (segment.sections or (segment,))[-1].diameter
        errors["outfall"] = _OUTFALL_BORES * bore * PA_PER_METRE + 0 * loss
    if segment.outlet == "tank":
        errors["tank_level"] = segment.accuracy.tank_level * PA_PER_METRE * per_offset
    if days.are_averages.any():
        momentum = density * segment.length * darcy.velocity(working.flow, segment.diameter)
        surge = np.minimum(momentum / _SHORT_RUN_S, _MAX_SURGE_FRACTION * np.abs(loss))
        errors["surge"] = surge * days.are_averages
    if segment.sections and not segment.total_minor_loss:
        heads = [
            darcy.dynamic_pressure(working.flow, s.diameter, density) for s in segment.sections
        ]
        errors["sections"] = sum(
            (_REDUCER_FRACTION * abs(a - b) for a, b in pairwise(heads)), 0 * loss
        )
    return errors


def flow_errors(days: Days) -> FlowErrors:
    """Return how far each day's flow may be wrong."""
    stated = days.segment.accuracy
    source = np.array([day.flow_source for day in days.summaries])
    is_stated = np.array([day.running_flow_source == "pump_flow" for day in days.summaries])
    is_stated |= source == "pump_flow"
    exceeded = np.array([day.pump_flow_exceeded for day in days.summaries])
    return FlowErrors(
        meter=stated.flow * (source == "meter"),
        wet_well=stated.wet_well_area * (source == "wet_well"),
        pump_flow=np.maximum(stated.pump_flow, exceeded) * is_stated,
        is_stated=1.0 * is_stated,
        is_unmetered=1.0 * (source == "pump_flow"),
    )


def pump_heads(days: Days, offset: Floats, loss: Floats) -> Floats:
    """Return the recent Pa against which the pump works at the reference flow, whose loss is given.

    That is the upstream pressure, or else the rise and the loss. The suction side is not known.
    """
    bins = days.bins
    friction = (bins.drop - offset[:, None]) * (bins.readings > 0)
    count = days.recent_sum(bins.readings.sum(axis=1))
    static = days.recent_sum((bins.readings * (bins.pressure - friction)).sum(axis=1)) / count
    return np.asarray(np.fmax(static, max(days.segment.rise, 0.0) * PA_PER_METRE) + loss)


def fall_of_stated_flow(days: Days, level: Losses, head: Floats) -> Floats:
    """Return the part by which fouling may have taken the pump's flow below the stated one.

    It may be the clean main's, unless its accuracy is stated. ``head`` is the pump's, in Pa.
    """
    segment, errors = days.segment, level.flow_errors
    if not errors.is_stated.any() or "pump_flow" in segment.accuracy.model_fields_set:
        return np.zeros(len(days))
    clean = np.fmin.accumulate(level.relative_roughness)
    if segment.baseline is not None:
        clean = np.full(len(days), segment.baseline / segment.diameter)
    # The stated flow may itself be too high, which hides some of the extra loss.
    least = level.hydraulics.loss(clean) * (1 - errors.pump_flow_power * errors.pump_flow)
    extra = np.fmax(level.loss - least, 0.0)
    # With a meter, too high a stated flow has also made the loss seem higher.
    fall = extra / (_MIN_PUMP_STEEPNESS * head + (1 - errors.is_unmetered) * level.positive_loss)
    return np.asarray(np.nan_to_num(np.minimum(fall, _MAX_FALL_FRACTION) * errors.is_stated))
