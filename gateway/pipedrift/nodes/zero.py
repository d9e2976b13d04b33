"""Zeroing a segment's two taps as a pair, from readings taken while the water is at rest."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipedrift.errors import UserError
from pipedrift.events import LoggedEvent, utc_time
from pipedrift.nodes.push import settings_state
from pipedrift.nodes.settings import find_node
from pipedrift.nodes.site_file import set_zero
from pipedrift.readings import Floats, Readings
from pipedrift.site.model import Site
from pipedrift.site.node import Transducer
from pipedrift.site.segment import Segment
from pipedrift.site.sources import Sources, Tap
from pipedrift.storage.history import History
from pipedrift_core import water, water_density, wire
from pipedrift_core.darcy import GRAVITY

# A tap with less pressure than this, half a metre of water, may be shut or on an empty main.
# Chosen to be above the usual zero error of a 10 bar transducer.
MIN_FULL_MAIN_PA = 5e3
# Chosen as the fewest that show whether the drop has settled. More would keep the pump off longer.
_MIN_READINGS = 3
# The largest zero, as a part of the sensor's span. Chosen to be well beyond a sensor's drift, so
# that a wrong rise or range is not saved as a zero.
_MAX_ZERO_FRACTION = 0.05
# How far the readings may differ, as a part of the span. Chosen: less would refuse a sensor's own
# noise, and more would let water that still moves into the zero.
_MAX_SPREAD_FRACTION = 0.001
# The last reading is awaited for two more intervals and 30 s. Chosen to cover a record that ends
# late, the node's random delay in sending, and a repeat.
_GRACE_INTERVALS = 2
_GRACE_S = 30
_POLL_S = 1  # chosen: no node makes records faster
_NOT_ZEROED = "Nothing was changed"


class Zeroing(NamedTuple):
    tap: Tap  # the one that is corrected
    mismatch_pa: float  # by how much the drop at rest exceeds what the rise explains
    spread_pa: float  # from the lowest reading's mismatch to the highest
    zero_pa: float  # the tap's new setting

    def __str__(self) -> str:
        return (
            f"At rest the drop is {self.mismatch_pa / 1000:+.3f} kPa off what the rise explains "
            f"(readings within {self.spread_pa / 1000:.3f} kPa of each other).\n"
            f"The zero of {self.tap} becomes {self.zero_pa / 1000:.3f} kPa."
        )


def check_ready(site: Site, segment: Segment, history: History) -> None:
    """Refuse before anyone stops a pump, if the nodes could not be zeroed anyway."""
    _corrected_sensor(site, segment)
    sources = _sources(segment)
    for node in site.nodes:
        if node.id in sources.nodes:
            heard = history.journal.nodes.get(node.id)
            if heard is None:
                raise UserError(f'the gateway has not heard "{node.id}": run `pipedrift doctor`')
            # If the node has not yet applied the last zero, its readings still show the old
            # mismatch, and that correction would be added a second time.
            if (state := settings_state(site, node, heard.health)).kind != "current":
                raise UserError(f'node "{node.id}": {state.text}')


def collect(
    site: Site, segment: Segment, history: History, seconds: float, waiting: Callable[[int], None]
) -> Readings:
    """Wait for the readings of the next ``seconds``, telling ``waiting`` how many have come."""
    interval = max(node.interval for node in site.nodes if node.id in _sources(segment).nodes)
    start = time.time() + interval  # the first reading to end began before the water stopped
    end = start + max(seconds, _MIN_READINGS * interval)
    while True:
        readings = history.readings(segment, start)
        waiting(len(readings))
        complete = readings.time is not None and bool((readings.time >= end).any())
        if complete or time.time() > end + _GRACE_INTERVALS * interval + _GRACE_S:
            return readings
        time.sleep(_POLL_S)


def work_out_zero(site: Site, segment: Segment, readings: Readings) -> Zeroing:
    """Return the zero that makes the drop at rest match the rise, or raise UserError."""
    tap, sensor = _corrected_sensor(site, segment)
    span = sensor.high - sensor.low
    mismatches = _mismatches(segment, readings)
    mismatch, spread = float(mismatches.mean()), float(np.ptp(mismatches))
    if spread > _MAX_SPREAD_FRACTION * span:
        raise UserError(
            f"the drop moved by {spread / 1000:.2f} kPa between readings, so the water has not "
            f"settled. {_NOT_ZEROED}: wait, and try again"
        )
    zero = sensor.zero + (mismatch if tap.channel == "dp" else -mismatch)
    if abs(zero) > _MAX_ZERO_FRACTION * span:
        raise UserError(
            f"the taps disagree by {mismatch / 1000:.1f} kPa, too much for a sensor's zero. "
            f'{_NOT_ZEROED}. Check "rise" and its sign, each sensor\'s range, and that no valve '
            "between the taps is shut"
        )
    return Zeroing(tap, mismatch, spread, zero)


def save_zero(path: Path, zeroing: Zeroing, history: History) -> list[Segment]:
    """Save the zero and log it on every segment that reads the tap. Return those segments."""
    site = set_zero(path, zeroing.tap, zeroing.zero_pa)
    affected = [
        segment
        for segment in site.segments_by_node[zeroing.tap.node]
        if zeroing.tap.channel == "dp" or zeroing.tap in _sources(segment)[:2]
    ]
    note = f"{zeroing.tap}: zero set to {zeroing.zero_pa / 1000:.3f} kPa"
    for segment in affected:
        history.journal.events.add(segment.id, LoggedEvent("rezeroed", utc_time(time.time()), note))
    return affected


def _sources(segment: Segment) -> Sources:
    if segment.sources is None:
        raise UserError(f'segment "{segment.id}" has no node, so there is nothing to zero')
    return segment.sources


def _corrected_sensor(site: Site, segment: Segment) -> tuple[Tap, Transducer]:
    """Return the sensor to correct: the downstream one, so a long main is zeroed from upstream."""
    tap = _sources(segment).downstream
    if segment.outlet:
        raise UserError(
            f'segment "{segment.id}" has one transducer, so there is no other to zero it against. '
            'Vent it to the air, put what it then reads in its "zero", and log it as re-zeroed'
        )
    node = find_node(site, tap.node)
    if node.dp and segment.node:
        return Tap(node.id, "dp"), node.dp
    if tap.channel not in node.transducers:
        raise UserError(f'segment "{segment.id}" reads {tap}, which its [[node]] does not have')
    return tap, node.transducers[tap.channel]


def _mismatches(segment: Segment, readings: Readings) -> Floats:
    """Return, for each steady reading, the Pa by which the drop exceeds what the rise explains."""
    drop = readings.pressure_drop
    if readings.upstream is not None and readings.downstream is not None:
        drop = readings.upstream - readings.downstream
        if (np.fmin(readings.upstream, readings.downstream) < MIN_FULL_MAIN_PA).any():
            raise UserError(f"a tap has almost no pressure: the main must be full. {_NOT_ZEROED}")
    if (np.abs(readings.flow) > 0).any():
        flow = np.nanmax(np.abs(readings.flow)) * 1000
        raise UserError(
            f"the meter showed up to {flow:.3g} L/s. {_NOT_ZEROED}: stop the flow, wait five "
            "minutes, and try again"
        )
    usable = np.zeros(len(readings), bool) if drop is None else np.isfinite(drop + readings.flow)
    if readings.flags is not None:
        usable &= readings.flags & wire.UNSTEADY == 0
    if drop is None or usable.sum() < _MIN_READINGS:
        raise UserError(
            f"only {usable.sum()} of {len(readings)} readings were steady and complete, and "
            f"{_MIN_READINGS} are needed. {_NOT_ZEROED}: run `pipedrift doctor`"
        )
    static = water_density(_temperature(segment, readings)) * GRAVITY * segment.rise
    return drop[usable] - static


def _temperature(segment: Segment, readings: Readings) -> float:
    measured = np.empty(0) if readings.temperature is None else readings.temperature
    measured = measured[(measured >= water.COLDEST) & (measured <= water.WARMEST)]
    return float(measured.mean()) if len(measured) else segment.temperature
