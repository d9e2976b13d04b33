"""A day's readings, reduced to what the assessment needs from them.

A summary depends only on its own UTC day and the segment, so a gateway can cache it.
"""

from itertools import pairwise
from math import hypot
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from pipedrift.analysis.daily.averages import flow_jitter
from pipedrift.analysis.daily.bins import Bin, SoundReadings, bin_by_flow
from pipedrift.analysis.daily.cells import group_in_cells
from pipedrift.analysis.daily.clocks import Lags
from pipedrift.analysis.daily.compression import has_a_long_line, held_step
from pipedrift.analysis.daily.day_model import ModelCheck, fit_day
from pipedrift.analysis.daily.duty import Duty, Spans, measure_duty, spans_of
from pipedrift.analysis.daily.flow_source import FlowSource
from pipedrift.analysis.daily.outliers import find_spikes, odd_among_few, wandering_peak
from pipedrift.analysis.daily.pump_cycles import holds_a_start_or_stop, nearest_steady_flow
from pipedrift.analysis.daily.screened import Screened
from pipedrift.analysis.daily.screening import screen
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.robust import RUNNING_MEDIAN_VALUES, median, running_median
from pipedrift.readings import Floats, Mask, Readings
from pipedrift.site.segment import Segment
from pipedrift.units import DAY_S, HOUR_S
from pipedrift_core import darcy, water

# Raise this with any change to what a summary holds, so that cached ones are made again.
SUMMARY_VERSION = 5

# A sensor has failed once this much of a day, and at least so many readings, are faulty. Chosen to
# outlast a restart or a short visit, and so that one bad daily reading is no failure.
SENSOR_FAILURE_S = 3 * HOUR_S
_MIN_FAULTY_READINGS = 3
# The flow of a reading that was set aside is smoothed for the duty, unless it stands for longer
# than this. Chosen because demand really does change from one such reading to the next.
_MAX_SMOOTHED_SPAN_S = HOUR_S
# The zeros move through a day by at most this part of the stated accuracy, as a standard deviation.
# Chosen as a sine that swings by 70 % of it either way.
_MAX_REST_CYCLE_ACCURACIES = 0.5


class DaySummary(BaseModel):
    """One UTC day of a segment. A field test is a single summary, with day 0 and no times."""

    model_config = ConfigDict(frozen=True)

    day: int  # since 1970
    first: float | None  # the Unix times of the first and the last reading
    last: float | None
    spacing: float | None  # seconds between readings, where the day shows it
    read: int
    set_aside: dict[str, int]  # by reason
    bins: tuple[Bin, ...]
    rest: Bin | None
    wandering_peak: float | None  # Pa: the highest drop at rest, where that did not keep still
    duty: Duty
    differential: bool
    is_head_loss: bool  # the readings are head losses, so no error in the rise can reach them
    temperature_measured: bool
    varying_channels: tuple[str, ...]
    constant_channels: tuple[str, ...]
    failed_at: float | None  # the Unix time at which faulty readings reached SENSOR_FAILURE_S
    timing_error: float  # Pa: the mean half-width that taps on different clocks add to the drop
    flow_imbalance: float  # upstream less downstream meter, as a part of the flow
    check: ModelCheck | None = None  # None for a field test, and a day with few readings
    lags: Lags = Lags()
    meter_zero: float = 0.0  # m³/s that the meter read at rest
    unsigned: bool = False  # the meter read reverse flow as forward flow
    held_step: float = 0.0  # Pa: the deadband of both gauges together, where they hold their values
    coarsely_held: bool = False  # a gauge holds its values, between steps of over its accuracy
    joins_stops: bool = False  # an export has drawn straight lines across a pump's starts and stops
    drains: bool = False  # the main empties, at least in part, while the pump is stopped
    flow_source: FlowSource = "meter"
    # What gave the pump's flow, where the readings are averages over its starts and stops.
    running_flow_source: Literal["pump_flow", "run_time"] | None = None
    pump_flow_exceeded: float = 0.0  # the part by which the highest readings are above that stated
    flow_jitter: float = 0.0  # the part of itself by which a flow that never stops jumps to and fro


def summarise_days(readings: Readings, segment: Segment) -> list[DaySummary]:
    """Return a summary of each UTC day of readings in SI units, or one of a whole field test."""
    if readings.time is None:
        return [_summarise(readings, segment)] if len(readings) else []
    time = readings.time
    if not (np.isfinite(time).all() and np.all(time[1:] >= time[:-1])):
        order = np.argsort(time, kind="stable")[: np.count_nonzero(np.isfinite(time))]
        readings, time = readings[order], time[order]
    starts = np.flatnonzero(np.diff(time // DAY_S, prepend=-np.inf)).tolist()
    return [_summarise(readings[a:b], segment) for a, b in pairwise([*starts, len(time)])]


@np.errstate(all="ignore")
def _summarise(readings: Readings, segment: Segment) -> DaySummary:
    time = readings.time
    day = screen(readings, segment)
    accuracy = segment.pressure_accuracy(day.differential)
    steady, timed = day.kept.copy(), time is not None
    for group in (~day.at_rest, day.at_rest):
        _exclude_spikes(day, group, timed)
    if timed and not day.running_flow:
        _exclude_mismatched(day, accuracy)
    check = None if time is None else _take_out_daily_cycle(day, time, segment, accuracy)
    bins, rest = _bin(day, ~day.at_rest, timed), _bin(day, day.at_rest, timed)
    bins, running = tuple(_as_friction(one, day, segment) for one in bins), day.running_flow
    flow, spikes = day.known_flow, steady & ~day.kept
    pump_flow = np.zeros(len(flow))
    if time is None:
        spans = Spans(np.zeros(len(flow)), np.ones(len(flow)))
        flow[day.at_rest | spikes | ~(flow > 0)] = np.nan
    else:
        spans = spans_of(readings, time, day.at_rest)
        if running or day.flow_source != "meter":  # Such flows account for all of the water.
            spans = spans._replace(are_instants=False)
        unconfirmed = spikes | (~steady & (spans.seconds <= _MAX_SMOOTHED_SPAN_S))
        flow, pump_flow = _flows_for_duty(day, flow, unconfirmed)
    lengths = spans.seconds[spans.seconds > 0]
    shows_spacing = len(lengths) and (len(flow) > 1 or readings.duration is not None)
    spacing = median(lengths) if shows_spacing else None
    gauges = [tap for tap in (readings.upstream, readings.downstream) if tap is not None and timed]
    held = [held_step(gauge) for gauge in gauges]
    never_stops = timed and not running and not day.at_rest.any()
    may_switch = timed and day.at_rest.any() and has_a_long_line(readings.flow)
    return DaySummary(
        day=0 if time is None else int(time[0] // DAY_S),
        first=None if time is None else time[0],
        last=None if time is None else time[-1],
        spacing=spacing,
        read=len(readings),
        set_aside=day.set_aside,
        bins=bins,
        rest=rest[0] if rest else None,
        wandering_peak=wandering_peak(day.drop[steady & day.at_rest]),
        duty=measure_duty(flow, day.temperature, spans, pump_flow),
        differential=day.differential,
        is_head_loss=day.differential and readings.pressure_drop is None,
        temperature_measured=day.temperature_measured,
        varying_channels=tuple(day.varying_channels),
        constant_channels=tuple(day.constant_channels),
        failed_at=_failed_at(time, spans, day.faulty) if spacing else None,
        # The nodes' estimate is of the lag that has now been taken out.
        timing_error=0.0 if any(day.lags) else _mean(readings.timing_error, day.kept),
        flow_imbalance=_imbalance(readings, day.running),
        check=check,
        lags=day.lags,
        meter_zero=day.meter_zero,
        unsigned=day.unsigned,
        # A larger step may be a real one, such as a pump's start.
        held_step=hypot(*(step for step in held if step <= accuracy)),
        coarsely_held=any(step > accuracy for step in held),
        joins_stops=may_switch and any(map(has_a_long_line, gauges or [day.drop])),
        drains=day.drains,
        flow_source=day.flow_source,
        running_flow_source=running and ("pump_flow" if running.is_stated else "run_time"),
        pump_flow_exceeded=running.exceeded if running else 0.0,
        flow_jitter=flow_jitter(day.known_flow) if never_stops else 0.0,
    )


def _exclude_spikes(day: Screened, group: Mask, timed: bool) -> None:
    rows, spikes = np.flatnonzero(day.kept & group), np.zeros(len(group), bool)
    if len(rows):
        spikes[rows] = find_spikes(day.known_flow[rows], day.drop[rows], timed)
        day.exclude("spike", spikes)


def _exclude_mismatched(day: Screened, accuracy: float) -> None:
    rows, at_rest = np.flatnonzero(day.running), day.drop[day.kept & day.at_rest]
    if len(at_rest):
        odd = np.zeros(len(day.flow), bool)
        odd[rows] = odd_among_few(day.flow[rows], day.drop[rows] - median(at_rest), accuracy)
        day.exclude("spike", odd)


def _take_out_daily_cycle(
    day: Screened, time: Floats, segment: Segment, accuracy: float
) -> ModelCheck | None:
    """Fit the day's model, and correct the drop for the daily cycle of the zeros."""
    rows, at_rest = day.running, day.drop[day.kept & day.at_rest]
    if not rows.any():
        return None
    # A drop at rest that moves by more than the zeros can is that of a valve or a draining main.
    if len(at_rest) and np.std(at_rest) < _MAX_REST_CYCLE_ACCURACIES * accuracy:
        rows = day.kept
    columns = (time, day.known_flow, day.temperature, day.drop, day.upstream)
    cells = group_in_cells(*(column[rows] for column in columns))
    model = fit_day(cells, segment, accuracy, of_averages=bool(day.running_flow))
    if model is None:
        return None
    day.drop = day.drop - np.where(rows, model.cycle_at(time / DAY_S - time[0] // DAY_S), 0.0)
    return model.check


def _bin(day: Screened, group: Mask, timed: bool) -> tuple[Bin, ...]:
    """Bin the kept readings of a group, and set aside those that are far from their bin."""
    rows, spikes = np.flatnonzero(day.kept & group), np.zeros(len(group), bool)
    if len(rows) == 0:
        return ()
    columns = (day.known_flow, day.temperature, day.drop, day.upstream)
    bins, spikes[rows] = bin_by_flow(SoundReadings(*(column[rows] for column in columns)), timed)
    day.exclude("spike", spikes)
    return bins


def _as_friction(one: Bin, day: Screened, segment: Segment) -> Bin:
    """Return a bin at the pump's own flow, and without the velocity head that the water gains."""
    if day.running_flow:
        pump_flow = float(
            np.average(day.running_flow.flow[day.kept], weights=day.flow[day.kept] ** 2)
        )
        one = one._replace(flow=pump_flow, share=(one.flow / pump_flow) ** FLOW_EXPONENT)
    if gain := segment.velocity_head_gain:
        dynamic = darcy.dynamic_pressure(one.flow, segment.diameter, water.density(one.temperature))
        one = one._replace(drop=one.drop - one.share * gain * dynamic)
    return one


def _flows_for_duty(day: Screened, flow: Floats, unconfirmed: Mask) -> tuple[Floats, Floats]:
    """Return each reading's mean flow, and the pump's flow where it ran for only a part of it."""
    if day.running_flow:
        return day.running_flow.mean_flow, day.running_flow.flow
    if day.running.all():
        return flow, np.zeros(len(flow))
    nearest = nearest_steady_flow(flow, day.running)
    if day.averaged:
        # Without the pump's flow, such averages do not tell how hard it worked.
        return np.where(day.running.any(), flow, np.nan), np.where(day.running, 0.0, nearest)
    if day.flow_source == "wet_well":
        return flow, nearest
    switching = holds_a_start_or_stop(flow, day.at_rest) & ~day.running & (nearest > 0)
    capped = np.minimum(flow, np.max(flow[day.kept], initial=0.0))
    smoothed = _without_spikes(flow, unconfirmed & ~day.at_rest)
    return np.where(switching, capped, smoothed), np.where(switching, nearest, 0.0)


def _without_spikes(flow: Floats, unconfirmed: Mask) -> Floats:
    """Give the local median to flows that no pressure confirms, as the duty cubes any spike."""
    known = np.isfinite(flow)
    if np.count_nonzero(known) >= RUNNING_MEDIAN_VALUES and unconfirmed.any():
        flow[known] = np.where(unconfirmed[known], running_median(flow[known]), flow[known])
    return flow


def _failed_at(time: Floats | None, spans: Spans, faulty: Mask) -> float | None:
    failed = np.cumsum(spans.seconds * faulty) >= SENSOR_FAILURE_S
    failed &= np.cumsum(faulty) >= _MIN_FAULTY_READINGS
    return float(time[failed.argmax()]) if time is not None and failed.any() else None


def _mean(column: Floats | None, rows: Mask) -> float:
    known = np.empty(0) if column is None else column[rows & np.isfinite(column)]
    return float(known.mean()) if len(known) else 0.0


def _imbalance(readings: Readings, rows: Mask) -> float:
    imbalance = _mean(readings.flow_imbalance, rows)
    return imbalance / _mean(readings.flow, rows) if imbalance else 0.0
