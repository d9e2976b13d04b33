"""Correcting a day's readings for a meter's zero, wrong clocks and a missing sign."""

import numpy as np

from pipedrift.analysis.daily.clocks import Lags, find_lags, shift
from pipedrift.analysis.daily.meter import find_meter_zero, unsigned_reverse_flow
from pipedrift.analysis.daily.pump_cycles import count_switches
from pipedrift.analysis.daily.screened import Screened
from pipedrift.readings import Floats, Mask


def correct_meter_zero(day: Screened) -> None:
    """Take what the meter reads while the pump is stopped out of every flow."""
    if zero := find_meter_zero(np.where(day.flow_known, day.flow, np.nan)):
        day.meter_zero = zero.reading
        day.flow = day.flow - zero.reading
        day.at_rest = zero.at_rest


def correct_clocks(day: Screened, time: Floats, is_steady: Mask, offset_accuracy: float) -> None:
    """Bring the pressures to the meter's clock. Those that have no partner are set aside."""
    drop = np.where(day.kept, day.drop, np.nan)
    # The downstream tap is taken with the static head of the rise, which does not change.
    taps = [drop] if day.differential else [day.upstream + 0 * drop, day.upstream - drop]
    flow, scanned = day.known_flow, taps.copy()
    if day.drains:
        # It loses its head slowly after each stop, which would pass for a lag.
        when_full = 0.0 if day.differential else np.nanmedian(taps[1][~(flow > 0)])
        scanned[0] = np.maximum(taps[0], when_full - offset_accuracy)
    day.lags = find_lags(time, flow, scanned, count_switches(flow, day.at_rest) > 0)
    if day.lags == Lags():
        return
    shifted = [
        shift(time, np.where(is_steady, tap, np.nan), lag)
        for tap, lag in zip(taps, day.lags, strict=False)
    ]
    day.drop = shifted[0] - sum(shifted[1:])
    if not day.differential:
        day.upstream = shifted[0]
        # The gauge that is usually the lower one is taken to be so throughout.
        is_upstream = np.mean(day.lowest == taps[0]) > 1 / 2
        day.lowest = shift(time, day.lowest, day.lags[0 if is_upstream else 1])
    day.exclude("clock", np.isnan(day.drop))


def correct_sign(day: Screened, offset_accuracy: float) -> None:
    """Make the flow negative where the drop shows that it ran backwards. Accuracy is in Pa."""
    rows = np.flatnonzero(day.kept)
    backwards = unsigned_reverse_flow(day.known_flow[rows], day.drop[rows], offset_accuracy)
    if backwards.any():
        day.unsigned = True
        day.flow = day.flow.copy()
        day.flow[rows[backwards]] *= -1
