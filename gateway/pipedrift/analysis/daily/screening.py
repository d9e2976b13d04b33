"""Sorting one day's readings into those that show friction and those to set aside."""

from functools import partial

import numpy as np

from pipedrift.analysis.daily.averages import are_averages, pumped_throughout
from pipedrift.analysis.daily.corrections import correct_clocks, correct_meter_zero, correct_sign
from pipedrift.analysis.daily.frozen import CHANNELS, is_plain_failure, judge_channel
from pipedrift.analysis.daily.outliers import find_spikes
from pipedrift.analysis.daily.pump_cycles import beside_starts_and_stops, brief_stops
from pipedrift.analysis.daily.ramps import on_ramps
from pipedrift.analysis.daily.refilling import still_refilling
from pipedrift.analysis.daily.screened import Screened
from pipedrift.analysis.hydraulics import reynolds_numbers
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.site.segment import Segment
from pipedrift_core import colebrook, darcy, water, wire

# Slower water is at rest. Its friction is about a thousandth of that at 1 m/s.
_REST_VELOCITY_M_PER_S = 0.02
# Faster water is a fault. Stanton and Pannell's (1914) laboratory pipes went over 30 m/s.
_MAX_VELOCITY_M_PER_S = 40.0
# A gauge has failed if it reads beyond a vacuum, or near the 9999 kPa that loggers write for a
# fault. The limit on the drop is lower, because the other gauge's reading is subtracted from that
# code.
_MIN_PRESSURE_PA = -110e3
MAX_PRESSURE_PA = 9.9e6
_MAX_DROP_PA = 0.95 * MAX_PRESSURE_PA
# What loggers and 16-bit registers hold for a failed reading. In Pa only the commonest is refused.
_PRESSURE_CODE_PA = -9999
_ERROR_CODES = np.array([-99999, -32768, -9999, -999, 32767, 65535, 99999])
# Those codes as they arrive from L/s and from m³/h, and the rounding that the conversion leaves.
_FLOW_CODES_M3_PER_S = np.outer(_ERROR_CODES, [1e-3, 1 / 3600]).ravel()
_FLOW_CODE_TOLERANCE_M3_PER_S = 1e-9
# At rest, a main may have drained if a gauge reads under half a metre of water, or under this many
# times its own accuracy. Chosen so that an empty main's zero error does not pass for pressure.
_MIN_FULL_PRESSURE_PA = 5e3
_MIN_FULL_ACCURACIES = 1.5

_SENSOR_FAULTS = wire.P1_FAULT | wire.P2_FAULT | wire.FLOW_FAULT


def screen(readings: Readings, segment: Segment) -> Screened:
    """Work out each reading's drop in Pa, and set aside those that cannot show friction."""
    flags = np.zeros(len(readings), np.int64) if readings.flags is None else readings.flags
    temperature, measured = _temperature(readings, segment, flags & wire.TEMP_FAULT != 0)
    velocity = darcy.velocity(readings.flow, segment.diameter)
    bad_flow = (np.abs(velocity) > _MAX_VELOCITY_M_PER_S) | _is_flow_code(readings.flow)
    drop, bad_pressure, differential = _drop(readings, segment, temperature)
    day = Screened(
        readings.flow,
        drop,
        np.zeros(len(drop)) if readings.upstream is None else np.nan_to_num(readings.upstream),
        _lower_gauge(readings),
        temperature,
        measured,
        differential,
        at_rest=np.abs(velocity) < _REST_VELOCITY_M_PER_S,
        flow_known=np.isfinite(velocity) & ~bad_flow & (flags & wire.FLOW_FAULT == 0),
        kept=np.ones(len(readings), bool),
        faulty=np.zeros(len(readings), bool),
    )
    day.exclude("flagged", flags & _SENSOR_FAULTS != 0, fault=True)
    day.exclude("error_code", bad_flow | bad_pressure, fault=True)
    day.exclude("missing", ~np.isfinite(drop + velocity))
    is_steady = flags & wire.UNSTEADY == 0
    offset_accuracy = segment.offset_accuracy(differential, readings.pressure_drop is None)
    if readings.time is not None:
        correct_meter_zero(day)
        _exclude_frozen(day, readings, readings.time, offset_accuracy)
        day.drains = _drains(day, segment)
        # A missing sign spoils the search for a lag, and a lag can hide a missing sign.
        correct_sign(day, offset_accuracy)
        correct_clocks(day, readings.time, is_steady, offset_accuracy)
        if any(day.lags):
            correct_sign(day, offset_accuracy)
            day.drains = _drains(day, segment)
    day.exclude("unsteady", ~is_steady)
    if readings.time is not None:
        _exclude_refilling(day)
        _exclude_starts_and_stops(day, readings.time, segment, offset_accuracy)
    reynolds = reynolds_numbers(day.flow, segment.diameter, temperature)
    day.exclude("reverse_flow", ~day.at_rest & (day.flow < 0))
    day.exclude("laminar", ~day.at_rest & (reynolds < colebrook.LAMINAR_BELOW))
    day.exclude("transitional", ~day.at_rest & (reynolds < colebrook.TURBULENT_FROM))
    gauges_drain = day.drains and not differential
    day.exclude("at_rest", day.at_rest & (_may_be_drained(day, segment) | gauges_drain))
    return day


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


def _drop(readings: Readings, segment: Segment, temperature: Floats) -> tuple[Floats, Mask, bool]:
    """Return the drop, where a pressure is impossible, and whether the drop is differential."""
    # The water in the main warms more slowly than a thermometer's reading jitters.
    in_the_main = temperature if readings.time is None else np.array(median(temperature))
    specific_weight = water.density(in_the_main) * darcy.GRAVITY
    drop = np.full(len(readings), np.nan)
    impossible = np.zeros(len(readings), bool)
    if readings.upstream is not None and readings.downstream is not None:
        drop = readings.upstream - readings.downstream - specific_weight * segment.rise
        for gauge in (readings.upstream, readings.downstream):
            impossible |= (gauge < _MIN_PRESSURE_PA) | (gauge > MAX_PRESSURE_PA)
            impossible |= gauge == _PRESSURE_CODE_PA
    differential = not np.isfinite(drop).any()
    if (measured := readings.pressure_drop) is not None:
        measured = np.where(measured == _PRESSURE_CODE_PA, np.inf, measured)
        drop = np.where(np.isnan(drop), measured - specific_weight * segment.rise, drop)
    if readings.head_loss is not None:
        drop = np.where(np.isnan(drop), readings.head_loss * specific_weight, drop)
    return drop, impossible | (np.abs(drop) > _MAX_DROP_PA), differential


def _exclude_frozen(day: Screened, readings: Readings, time: Floats, accuracy: float) -> None:
    running = day.running
    for name in CHANNELS:
        if (values := getattr(readings, name)) is None:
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
    """Tell whether the main has less than its static head at rest, and no pressure at one tap."""
    at_rest = day.kept & day.at_rest
    if segment.stays_full or np.count_nonzero(at_rest) <= np.count_nonzero(day.known_flow < 0):
        return False
    is_empty = day.differential or _may_be_drained(day, segment)[at_rest].mean() > 1 / 2
    return bool(is_empty and median(day.drop[at_rest]) < -segment.pressure_accuracy(False))


def _exclude_refilling(day: Screened) -> None:
    if day.drains:
        rows, refilling = np.flatnonzero(day.running & (day.flow > 0)), np.zeros_like(day.kept)
        refilling[rows] = still_refilling(day.flow[rows], day.drop[rows])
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


def _lower_gauge(readings: Readings) -> Floats:
    if readings.upstream is None or readings.downstream is None:
        return np.full(len(readings), np.nan)
    return np.asarray(np.minimum(readings.upstream, readings.downstream))
