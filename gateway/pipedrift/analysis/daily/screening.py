"""Sorting one day's readings into those that show friction and those to set aside."""

from functools import partial

import numpy as np

from pipedrift.analysis.daily.averages import are_averages, pumped_throughout
from pipedrift.analysis.daily.corrections import correct_clocks, correct_meter_zero, correct_sign
from pipedrift.analysis.daily.drop import find_drops
from pipedrift.analysis.daily.flow_source import find_flows
from pipedrift.analysis.daily.frozen import CHANNELS, is_plain_failure, judge_channel
from pipedrift.analysis.daily.outliers import find_spikes, wandering_peak
from pipedrift.analysis.daily.pump_cycles import beside_starts_and_stops, brief_stops
from pipedrift.analysis.daily.ramps import on_ramps
from pipedrift.analysis.daily.refilling import still_refilling
from pipedrift.analysis.daily.running_flow import use_averages
from pipedrift.analysis.daily.screened import Screened
from pipedrift.analysis.hydraulics import reynolds_numbers
from pipedrift.analysis.parameters import MAX_SHORTFALL_ACCURACIES
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.site.segment import Segment
from pipedrift_core import colebrook, darcy, water, wire

# Slower water is at rest. Its friction is about a thousandth of that at 1 m/s.
_REST_VELOCITY_M_PER_S = 0.02
# Faster water is a fault. Stanton and Pannell's (1914) laboratory pipes went over 30 m/s.
_MAX_VELOCITY_M_PER_S = 40.0
# What loggers and 16-bit registers hold for a failed reading.
_ERROR_CODES = np.array([-99999, -32768, -9999, -999, 32767, 65535, 99999])
# Those codes as they arrive from L/s and from m³/h, and the rounding that the conversion leaves.
_FLOW_CODES_M3_PER_S = np.outer(_ERROR_CODES, [1e-3, 1 / 3600]).ravel()
_FLOW_CODE_TOLERANCE_M3_PER_S = 1e-9
# At rest, a main may have drained if a gauge reads under half a metre of water, or under this many
# times its own accuracy. Chosen so that an empty main's zero error does not pass for pressure.
_MIN_FULL_PRESSURE_PA = 5e3
_MIN_FULL_ACCURACIES = 1.5
# A pump has started or stopped if the drop ranges over this many times its accuracy. Chosen.
_MIN_PUMPING_ACCURACIES = 2

_SENSOR_FAULTS = wire.P1_FAULT | wire.P2_FAULT | wire.FLOW_FAULT


def screen(readings: Readings, segment: Segment) -> Screened:
    """Work out each reading's drop in Pa, and set aside those that cannot show friction."""
    flags = np.zeros(len(readings), np.int64) if readings.flags is None else readings.flags
    temperature, measured = _temperature(readings, segment, flags & wire.TEMP_FAULT != 0)
    drops = find_drops(readings, segment, temperature)
    flows = find_flows(readings, segment, drops.drop)
    velocity = darcy.velocity(flows.flow, segment.diameter)
    bad_flow = (np.abs(velocity) > _MAX_VELOCITY_M_PER_S) | _is_flow_code(readings.flow)
    day = Screened(
        flows.flow,
        drops.drop,
        np.zeros(len(readings)) if readings.upstream is None else np.nan_to_num(readings.upstream),
        drops.lowest,
        temperature,
        measured,
        drops.differential,
        at_rest=np.abs(velocity) < _REST_VELOCITY_M_PER_S,
        flow_known=np.isfinite(velocity) & ~bad_flow & (flags & wire.FLOW_FAULT == 0),
        kept=np.ones(len(readings), bool),
        faulty=np.zeros(len(readings), bool),
        flow_source=flows.source,
    )
    day.exclude("flagged", flags & _SENSOR_FAULTS != 0, fault=True)
    day.exclude("error_code", bad_flow | drops.impossible, fault=True)
    if flows.is_untimed:
        _exclude_untimed(day, readings, segment)
    day.exclude("missing", ~np.isfinite(drops.drop + velocity))
    is_steady = (flags & wire.UNSTEADY == 0) & ~flows.unsteady
    if readings.time is not None:
        _screen_in_time(day, readings, readings.time, segment, is_steady)
    if day.running_flow:
        return day
    day.exclude("unsteady", ~is_steady)
    reynolds = reynolds_numbers(day.flow, segment.diameter, temperature)
    day.exclude("reverse_flow", ~day.at_rest & (day.flow < 0))
    day.exclude("laminar", ~day.at_rest & (reynolds < colebrook.LAMINAR_BELOW))
    day.exclude("transitional", ~day.at_rest & (reynolds < colebrook.TURBULENT_FROM))
    gauges_drain = day.drains and not day.differential
    day.exclude("at_rest", day.at_rest & (_may_be_drained(day, segment) | gauges_drain))
    return day


def _screen_in_time(
    day: Screened, readings: Readings, time: Floats, segment: Segment, is_steady: Mask
) -> None:
    """Make the corrections, and set aside the readings, that only their order in time shows."""
    offset_accuracy = segment.offset_accuracy(day.differential, readings.pressure_drop is None)
    if day.flow_source == "meter":
        correct_meter_zero(day)
    _exclude_frozen(day, readings, time, segment, offset_accuracy)
    day.drains = _drains(day, segment)
    use_averages(day, readings, segment)
    if day.running_flow:
        correct_clocks(day, time, np.ones_like(is_steady), offset_accuracy)
        return
    # A missing sign spoils the search for a lag, and a lag can hide a missing sign.
    may_reverse = not segment.is_open_to_the_air and day.flow_source == "meter"
    if may_reverse:
        correct_sign(day, offset_accuracy)
    correct_clocks(day, time, is_steady, offset_accuracy)
    if any(day.lags):
        if may_reverse:
            correct_sign(day, offset_accuracy)
        day.drains = _drains(day, segment)
    day.exclude("unsteady", ~is_steady)
    _exclude_refilling(day)
    _exclude_starts_and_stops(day, time, segment, offset_accuracy)


def _exclude_untimed(day: Screened, readings: Readings, segment: Segment) -> None:
    """Set aside a day with no draw-down. A level that a running pump leaves still has failed."""
    level, drop = readings.wet_well_level, day.drop[np.isfinite(day.drop)]
    assert level is not None
    pumps = len(drop) > 0 and np.ptp(drop) > _MIN_PUMPING_ACCURACIES * segment.offset_accuracy(
        False
    )
    is_frozen = bool(pumps) and len(np.unique(level[np.isfinite(level)])) == 1
    day.exclude("frozen" if is_frozen else "no_draw_down", np.isfinite(level), fault=is_frozen)


def _is_flow_code(flow: Floats) -> Mask:
    reach = np.fmax.reduce(np.abs(flow), initial=0.0) + _FLOW_CODE_TOLERANCE_M3_PER_S
    distance = np.abs(flow - _FLOW_CODES_M3_PER_S[np.abs(_FLOW_CODES_M3_PER_S) < reach, None])
    return np.asarray((distance < _FLOW_CODE_TOLERANCE_M3_PER_S).any(axis=0))


def _temperature(readings: Readings, segment: Segment, flagged: Mask) -> tuple[Floats, bool]:
    if readings.temperature is not None:
        measured = readings.temperature
        sound = (measured >= water.COLDEST) & (measured <= water.WARMEST) & ~flagged
        if sound.any():
            return np.where(sound, measured, median(measured[sound])), True
    return np.full(len(readings), segment.temperature), False


def _exclude_frozen(
    day: Screened, readings: Readings, time: Floats, segment: Segment, accuracy: float
) -> None:
    running = day.running
    for name in CHANNELS:
        values = getattr(readings, name)
        if values is None or (name == "downstream" and segment.outlet == "free"):
            continue
        state = judge_channel(values, running)
        if state.frozen.any():
            day.exclude("frozen", state.frozen, is_plain_failure(state, day, time, accuracy))
        if name == "flow":
            day.flow_known &= ~state.frozen
        if state.varying:
            day.varying_channels.append(name)
        if state.constant:
            day.constant_channels.append(name)


def _drains(day: Screened, segment: Segment) -> bool:
    """Tell whether a stopped main has less than its static head, and no pressure at one end.

    The meter may then show the water running back. Without gauges, that may be any reverse flow.
    """
    at_rest, backwards = day.kept & day.at_rest, day.kept & (day.known_flow < 0)
    stopped = at_rest if day.differential else at_rest | backwards
    if segment.stays_full or not stopped.any():
        return False
    if segment.is_open_to_the_air and backwards.sum() > at_rest.sum():
        return bool((day.kept & ~stopped).any())  # What runs back from an open end is not replaced.
    if day.differential:
        is_empty = at_rest.sum() > backwards.sum()
    else:
        is_empty = (
            segment.is_open_to_the_air or _may_be_drained(day, segment)[stopped].mean() > 1 / 2
        )
    least = segment.pressure_accuracy(differential=False)
    if segment.outlet and wandering_peak(day.drop[stopped]) is None:
        # A shortfall that keeps still may be the offset, which the fit then allows for.
        least = MAX_SHORTFALL_ACCURACIES * segment.offset_accuracy(differential=False)
    # A main that drains slowly is at its lowest once the water has stopped running back.
    drops = (median(day.drop[rows]) for rows in (stopped, at_rest) if rows.any())
    return bool(is_empty and min(drops) < -least)


def _exclude_refilling(day: Screened) -> None:
    if day.drains:
        rows, refilling = np.flatnonzero(day.running & (day.flow > 0)), np.zeros_like(day.kept)
        mid_run = np.isin(rows - 1, rows) & np.isin(rows + 1, rows)
        refilling[rows] = still_refilling(day.flow[rows], day.drop[rows], mid_run)
        day.exclude("refilling", refilling)


def _exclude_starts_and_stops(
    day: Screened, time: Floats, segment: Segment, offset_accuracy: float
) -> None:
    flow, forward = day.known_flow, day.running & (day.flow > 0)
    judge = partial(are_averages, offset_accuracy=offset_accuracy, said_spot=segment.spot_readings)
    day.averaged = judge(time[forward], flow[forward], day.drop[forward])
    if day.averaged:  # Wild flows can pull the fit into a line, so it must hold without them.
        rows = np.flatnonzero(forward & ~(on_ramps(flow) & (np.nanmin(flow) < 0)))
        rows = rows[~find_spikes(flow[rows], day.drop[rows], in_time_order=True)]
        day.averaged = judge(time[rows], flow[rows], day.drop[rows])
    if day.averaged:
        day.exclude("averaged", forward & ~pumped_throughout(flow, day.at_rest))
    else:
        day.exclude("unsteady", beside_starts_and_stops(flow, day.at_rest, day.kept))
        day.exclude("unsteady", brief_stops(flow, day.at_rest) | on_ramps(flow) & ~day.at_rest)


def _may_be_drained(day: Screened, segment: Segment) -> Mask:
    if segment.stays_full is not None:
        return np.full(len(day.flow), not segment.stays_full)
    accuracy = segment.pressure_accuracy(differential=False)
    is_low = day.lowest < max(_MIN_FULL_PRESSURE_PA, _MIN_FULL_ACCURACIES * accuracy)
    return np.asarray(is_low)
