"""The readings that a proposed site would give in four weeks."""

from dataclasses import replace

import numpy as np

from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.planning.pipework import pipe_of, tank_depth
from pipedrift.planning.proposal import Proposal, starts_and_stops
from pipedrift.readings import Floats, Readings
from pipedrift.simulation.history import (
    Signal,
    SimulatedMain,
    SimulatedTransducer,
    constant,
    means_of,
)
from pipedrift.simulation.pipe import specific_weight
from pipedrift.simulation.wet_well import Cycles
from pipedrift.site.segment import Segment
from pipedrift.units import DAY_S, HOUR_S

# As many days are simulated as today's roughness rests on. The interval is chosen as a historian's
# usual one.
SIMULATED_DAYS = RECENT_DAYS
INTERVAL_S = 300.0
# A pump that starts and stops is read this often. Without a wet well's levels, only the means of so
# many readings are kept. Both are chosen as usual for a sewage station's telemetry.
_STATION_INTERVAL_S, _READINGS_IN_A_MEAN = 60.0, 15
# Without its area, a well is taken to hold this long of the pump's flow between its two levels.
# Chosen to give three or four starts an hour.
_USUAL_WELL_S = 240.0
# A well that holds less is simulated as holding this. Its runs are far too short to time anyway.
_MIN_WELL_S = 10.0
# The simulation starts at this Unix time. Any midnight would do.
_START_S = 20_000 * DAY_S
_END_S = _START_S + SIMULATED_DAYS * DAY_S
# A transducer's noise in one such reading, as a part of its range. It is the 120 Pa on 10 bar of
# the analysis's benchmark.
_NOISE_FRACTION = 1.2e-4
_LEVEL_NOISE_M = 0.005  # chosen as usual for an ultrasonic sensor over moving water
# The pressure at the far tap with no flow. Chosen as ordinary for a main that stays full.
_LINE_PRESSURE_PA = 250e3
# A tank is this full on average, and moves by the second part of its depth either way each day.
# Chosen as usual for a service reservoir.
_TANK_MEAN_FRACTION, _TANK_SWING_FRACTION = 0.75, 0.15
# A town's demand has a daily wave, and a half-daily one of this part of its size. Chosen to give a
# morning and an evening peak. A single wave could not be told from the sun on a transducer.
_SECOND_WAVE_FRACTION = 0.4


def simulate(segment: Segment, proposal: Proposal, roughness: float) -> Readings:
    """Return the columns that this kind of segment has, at a roughness in m."""
    if not starts_and_stops(segment):
        time = _times(INTERVAL_S)
        return _measure(segment, proposal, roughness, lambda t: duty(proposal, t), time)
    time, flow, area = _times(_STATION_INTERVAL_S), max(proposal.flow), segment.wet_well_area
    volume = (
        max(area * proposal.wet_well_band, flow * _MIN_WELL_S) if area else flow * _USUAL_WELL_S
    )
    cycles = Cycles.between(_START_S, _END_S, flow, volume, proposal.hours_a_day * HOUR_S / DAY_S)
    readings = _measure(segment, proposal, roughness, lambda t: flow * cycles.running(t), time)
    if not area:
        return means_of(readings, _READINGS_IN_A_MEAN)
    level = _as_read(cycles.fullness(time) * volume / area, seed=1)
    return replace(readings, flow=np.full(len(time), np.nan), wet_well_level=level)


def duty(proposal: Proposal, time: Floats) -> Floats:
    """Return a flow that swings from its least to its most in each day's run, as a town's does."""
    least, most = min(proposal.flow), max(proposal.flow)
    through_run = time % DAY_S / (HOUR_S * proposal.hours_a_day)
    angle = 2 * np.pi * through_run
    waves = -np.cos(angle) - _SECOND_WAVE_FRACTION * np.sin(2 * angle)
    swing = (waves - waves.min()) / np.ptp(waves)
    return np.where(through_run < 1, least + (most - least) * swing, 0.0)


def _times(interval: float) -> Floats:
    return np.arange(_START_S + interval / 2, _END_S, interval)


def _measure(
    segment: Segment, proposal: Proposal, roughness: float, flow: Signal, time: Floats
) -> Readings:
    noise = _NOISE_FRACTION * proposal.transducer_range
    far_tap = SimulatedTransducer(noise=0 if proposal.differential else noise)
    main = SimulatedMain(
        pipe=pipe_of(segment),
        flow=flow,
        roughness=constant(roughness),
        minor_loss=constant(segment.minor_loss),
        temperature=constant(segment.temperature),
        delivery_pressure=_outlet(segment) if segment.outlet else _line_pressure(proposal, flow),
        upstream=SimulatedTransducer(noise=noise),
        downstream=None if segment.outlet else far_tap,
    )
    readings = main.measure(time)
    if segment.is_open_to_the_air and readings.upstream is not None:
        # A main that falls to its end takes in air at rest, and holds no suction.
        suction = np.minimum(main.inlet_pressure(time), 0.0)
        readings = replace(readings, upstream=readings.upstream - suction)
    if segment.outlet == "tank":
        return replace(readings, tank_level=_as_read(_tank_level(segment, time), seed=2))
    if proposal.differential and readings.upstream is not None and readings.downstream is not None:
        drop = readings.upstream - readings.downstream
        return replace(readings, pressure_drop=drop, upstream=None, downstream=None)
    return readings


def _line_pressure(proposal: Proposal, flow: Signal) -> Signal:
    """Return a pressure that follows the flow, so that a span error passes for friction."""

    def pressure(time: Floats) -> Floats:
        share = (np.asarray(flow(time)) / max(proposal.flow)) ** 2
        swing = proposal.pressure_swing * share / (np.ptp(share) or 1.0)
        return np.asarray(_LINE_PRESSURE_PA + swing)

    return pressure


def _outlet(segment: Segment) -> Signal:
    """Return the pressure at a free outfall, which is 0, or at the level of a tank's floor."""
    weight, inlet = specific_weight(segment.temperature), segment.inlet_height or 0.0
    return lambda time: weight * np.maximum(_tank_level(segment, time), inlet)


def _tank_level(segment: Segment, time: Floats) -> Floats:
    fraction = _TANK_MEAN_FRACTION + _TANK_SWING_FRACTION * np.sin(2 * np.pi * time / DAY_S)
    return np.asarray(tank_depth(segment) * fraction)


def _as_read(level: Floats, seed: int) -> Floats:
    return level + np.random.default_rng(seed).normal(0, _LEVEL_NOISE_M, len(level))
