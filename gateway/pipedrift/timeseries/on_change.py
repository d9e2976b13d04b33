"""Channels that a historian stored only on change, made into samples at regular times.

With a deadband, each stored value stands until the next. With a swinging door, the values between
two stored ones lie near the straight line through them. An export does not say which was used, so
both are tried, and the one whose drop follows the flow more closely is kept.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedrift.readings import Floats, Mask
from pipedrift.timeseries.align import loss_among
from pipedrift.timeseries.channel import Channel
from pipedrift.timeseries.samples import during_steps, is_sampled_at
from pipedrift.timeseries.sudden_changes import min_sudden_change
from pipedrift.units import DAY_S, HOUR_S
from pipedrift_core import wire

# While water runs, a log on change is taken to be silent for at most the first time, and at rest
# for the second. A longer silence is a gap. They are chosen because a running main's flow seldom
# keeps within a deadband for longer, and as a long weekend.
MAX_HOLD_S = 6 * HOUR_S
MAX_IDLE_HOLD_S = 4 * DAY_S
# A log is taken to be on change if this part of its intervals differ from the usual one by more
# than the second part of it. Chosen to allow a regular log some missing rows and some jitter.
_MIN_IRREGULAR_FRACTION = 0.2
_IRREGULAR_INTERVAL_FRACTION = 0.2
# A channel needs this many samples to show that. Chosen as more than a field test has.
_MIN_SAMPLES = 50

# The historian's scan interval is this quantile of the steps, if this part of them are whole
# multiples of it. Otherwise the samples are made within this range of intervals. All are chosen.
_SCAN_QUANTILE = 0.02
_MIN_ON_SCAN_FRACTION = 0.9
_INTERVAL_RANGE_S = (60.0, 300.0)
# One channel may be silent by itself for this many times the step that nine in ten of its own are
# under, as a reservoir's pressure is. Chosen.
_MAX_OWN_SILENCE_RATIO = 3
_LONG_STEP_QUANTILE = 0.9
# A flow under this part of the mean is rest. Chosen to lie above a meter's zero error.
_REST_FLOW_FRACTION = 0.05


class Restored(NamedTuple):
    """Channels that share regular times, with NaN in their gaps."""

    channels: dict[str, Channel]
    held: bool  # each value stands until the next, as with a deadband


def are_irregular(steps: Floats) -> bool:
    """Tell whether the seconds between samples vary as those of a log on change do."""
    if np.ptp(steps) == 0:
        return False
    usual = np.median(steps)
    irregular = np.abs(steps - usual) > _IRREGULAR_INTERVAL_FRACTION * usual
    return bool(np.mean(irregular) > _MIN_IRREGULAR_FRACTION)


def is_on_change(time: Floats) -> bool:
    """Tell whether samples at these Unix times were stored on change."""
    return len(time) >= _MIN_SAMPLES and are_irregular(np.diff(time))


def restore(channels: Mapping[str, Channel]) -> Restored:
    """Return spot samples at regular times. The names and units are those that ``align`` takes."""
    needed = {name: channels[name] for name in ("flow", *loss_among(channels))}
    steps = np.concatenate([np.diff(channel.time) for channel in needed.values()])
    scan_s = float(np.quantile(steps, _SCAN_QUANTILE, method="lower"))
    time = _regular_times(needed, steps, scan_s)
    candidates = []
    for held in (True, False):
        values = {name: _values(channel, time, held) for name, channel in channels.items()}
        unsteady = np.zeros(len(time), bool)
        for name, channel in needed.items():
            unsteady |= _across_a_start(name, channel, time, scan_s) & (not held)
        flags = wire.UNSTEADY * unsteady.astype(np.int64)
        restored = {name: Channel(time, column, flags=flags) for name, column in values.items()}
        candidates.append((_misfit(values, unsteady), Restored(restored, held)))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _regular_times(needed: Mapping[str, Channel], steps: Floats, scan_s: float) -> Floats:
    """Return the times to fill, without those at which the whole historian was silent too long."""
    shortest, longest = _INTERVAL_RANGE_S
    on_scan = np.abs(steps - np.rint(steps / scan_s) * scan_s) < 1.0
    is_scanned = scan_s >= shortest and on_scan.mean() > _MIN_ON_SCAN_FRACTION
    interval = scan_s if is_scanned else float(np.clip(scan_s, shortest, longest))
    stored = np.unique(np.concatenate([channel.time for channel in needed.values()]))
    flow = np.abs(needed["flow"].value)
    at_rest = flow[_latest(needed["flow"], stored)] < _REST_FLOW_FRACTION * flow.mean()
    limit = np.where(at_rest[:-1], MAX_IDLE_HOLD_S, max(MAX_HOLD_S, interval))
    spells = np.split(stored, np.flatnonzero(np.diff(stored) > limit) + 1)
    return np.concatenate([np.arange(spell[0], spell[-1] + 1, interval) for spell in spells])


def _latest(channel: Channel, time: Floats) -> NDArray[np.intp]:
    return (np.searchsorted(channel.time, time, "right") - 1).clip(0)


def _values(channel: Channel, time: Floats, held: bool) -> Floats:
    latest = _latest(channel, time)
    values = channel.value[latest] if held else np.interp(time, channel.time, channel.value)
    steps = np.diff(channel.time, append=max(time[-1], channel.time[-1]))
    usual = _MAX_OWN_SILENCE_RATIO * np.quantile(steps, _LONG_STEP_QUANTILE)
    is_alive = (steps[latest] <= max(MAX_IDLE_HOLD_S, usual)) | (time == channel.time[latest])
    return np.where(is_alive & (time >= channel.time[0]), values, np.nan)


def _across_a_start(name: str, channel: Channel, time: Floats, scan_s: float) -> Mask:
    """Mark the times between two successive scans that differ by a sudden change."""
    sudden = np.abs(np.diff(channel.value)) > min_sudden_change(name, channel)
    sudden &= np.diff(channel.time) <= 2 * scan_s
    return during_steps(channel, sudden, time) & ~is_sampled_at(channel, time)


def _misfit(values: Mapping[str, Floats], unsteady: Mask) -> float:
    """Return the drop's mean distance from a straight line in the square of the flow."""
    first, *second = (values[name] for name in loss_among(values))
    drop, x = first - sum(second), values["flow"] * np.abs(values["flow"])
    known = np.isfinite(drop + x) & ~unsteady
    if not known.any():
        return np.inf
    terms = np.column_stack([np.ones(known.sum()), x[known]])
    return float(np.abs(drop[known] - terms @ np.linalg.lstsq(terms, drop[known])[0]).mean())
