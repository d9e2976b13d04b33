"""Each reading's drop, from two gauges, a differential reading, or one gauge and the main's end."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.site.segment import Segment
from pipedrift_core import darcy, water

# A gauge has failed if it reads beyond a vacuum, or near the 9999 kPa that loggers write for a
# fault. The limit on the drop is lower, because the other gauge's reading is subtracted from that
# code.
_MIN_PRESSURE_PA = -110e3
MAX_PRESSURE_PA = 9.9e6
_MAX_DROP_PA = 0.95 * MAX_PRESSURE_PA
# What loggers hold for a failed reading. In Pa only the commonest code is refused.
_PRESSURE_CODE_PA = -9999
# A tank's level outside these is an error code. Chosen as beyond a sensor's zero error, and deeper
# than any service reservoir or standpipe.
_LEVEL_RANGE_M = (-1.0, 90.0)


class Drops(NamedTuple):
    """One day's drops in Pa."""

    drop: Floats
    impossible: Mask  # a pressure or a level is an error code
    differential: bool  # the drop was measured as one value
    lowest: Floats  # the lower of the gauges, or NaN where there are none


def find_drops(readings: Readings, segment: Segment, temperature: Floats) -> Drops:
    """Return the drops, with the static head of the rise taken off at temperatures in °C."""
    # The water in the main warms more slowly than a thermometer's reading jitters.
    in_the_main = temperature if readings.time is None else np.array(median(temperature))
    specific_weight = water.density(in_the_main) * darcy.GRAVITY
    drop = lowest = np.full(len(readings), np.nan)
    downstream, impossible = _far_end(readings, segment, specific_weight)
    if readings.upstream is not None and downstream is not None:
        drop = readings.upstream - downstream - specific_weight * segment.rise
        lowest = readings.upstream if segment.outlet else np.minimum(readings.upstream, downstream)
        impossible = impossible | _is_impossible(readings.upstream)
    differential = not np.isfinite(drop).any()
    if (measured := readings.pressure_drop) is not None:
        measured = np.where(measured == _PRESSURE_CODE_PA, np.inf, measured)
        drop = np.where(np.isnan(drop), measured - specific_weight * segment.rise, drop)
    if readings.head_loss is not None:
        drop = np.where(np.isnan(drop), readings.head_loss * specific_weight, drop)
    return Drops(drop, impossible | (np.abs(drop) > _MAX_DROP_PA), differential, lowest)


def tank_level(readings: Readings, segment: Segment) -> Floats | None:
    """Return the level in m, from whichever column gives it, or None if none does."""
    level = readings.tank_level
    if readings.tank_fraction is not None and segment.tank_depth:
        from_fraction = readings.tank_fraction * segment.tank_depth
        return from_fraction if level is None else np.where(np.isnan(level), from_fraction, level)
    return level


def _far_end(
    readings: Readings, segment: Segment, specific_weight: Floats
) -> tuple[Floats | None, Mask]:
    """Return the pressure in Pa at the height of the rise, and where it is impossible.

    A jet or a tank takes the water's velocity head, which the near tap does not see either.
    """
    pressure, none = readings.downstream, np.zeros(len(readings), bool)
    if segment.outlet == "free":
        return np.zeros(len(readings)), none
    impossible = none if pressure is None else _is_impossible(pressure)
    if segment.outlet == "tank" and (level := tank_level(readings, segment)) is not None:
        impossible = impossible | (level < _LEVEL_RANGE_M[0]) | (level > _LEVEL_RANGE_M[1])
        of_level = level * specific_weight
        pressure = of_level if pressure is None else np.where(np.isnan(level), pressure, of_level)
    if pressure is not None and segment.inlet_height is not None:
        pressure = np.maximum(pressure, segment.inlet_height * specific_weight)
    return pressure, impossible


def _is_impossible(gauge: Floats) -> Mask:
    is_beyond = (gauge < _MIN_PRESSURE_PA) | (gauge > MAX_PRESSURE_PA)
    return np.asarray(is_beyond | (gauge == _PRESSURE_CODE_PA))
