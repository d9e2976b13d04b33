"""Channels that were logged at different times, brought to the same times.

This is the one alignment. Files (files/merge.py) and nodes (join.py) only turn their data into
channels, and the result into readings. docs/alignment.md describes the method.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipedrift.readings import Floats, Mask
from pipedrift.site.columns import LOSSES
from pipedrift.timeseries.channel import Channel, Flags
from pipedrift.timeseries.resample import resample, resample_flags
from pipedrift.timeseries.samples import interpolate, is_sampled_at
from pipedrift.timeseries.sudden_changes import unsteady_times
from pipedrift_core import wire

# How much slower than a flow of means another channel must be to set the times. Chosen halfway
# to a doubled step, so that nearly equal intervals do not take turns from one day to the next.
MIN_SLOWER_RATIO = 1.5
# These move slowly enough to be interpolated into intervals that hold no sample of them.
_SLOW_CHANNELS = {"temperature", "tank_level", "tank_fraction"}


class Aligned(NamedTuple):
    """Every channel at the times of one of them. The arrays are of equal length."""

    base: str  # the name of the channel that set the times
    time: Floats  # Unix seconds of each instant, or at the end of each interval
    duration: Floats | None  # seconds in each interval; None for instants
    values: dict[str, Floats]  # by name, in each channel's own unit; NaN in a gap
    flags: Flags  # those of flow and the loss, with UNSTEADY added beside a sudden change
    complete: Mask  # where flow and the loss are all known
    interpolated: bool  # whether any flow or loss lies between two spot samples


def loss_among(names: Collection[str]) -> tuple[str, ...]:
    """Return the names that give the loss, or none. One tap will do for a main with an outlet."""
    ways = (*LOSSES, ("upstream_pressure",))
    return next((loss for loss in ways if all(name in names for name in loss)), ())


def align(channels: Mapping[str, Channel]) -> Aligned:
    """Bring the channels to the times of the slowest of flow and the loss.

    ``channels`` holds "flow" in m³/s, and the loss as "upstream_pressure" and
    "downstream_pressure" in Pa, "pressure_drop" in Pa or "head_loss" in metres. Channels of any
    other name are brought to the same times, but neither set them nor flag them.
    """
    needed = {name: channels[name] for name in ("flow", *loss_among(channels))}
    base_name = choose_time_base(needed)
    base = channels[base_name]
    values = {name: resample(channel, base) for name, channel in channels.items()}
    for name in _SLOW_CHANNELS & channels.keys() if base.duration is not None else ():
        values[name] = _fill_slow(values[name], channels[name], base)
    on_base = {name: replace(base, value=values[name]) for name in needed}
    flags = wire.UNSTEADY * unsteady_times(needed, on_base).astype(np.int64)
    for channel in needed.values():
        flags |= resample_flags(channel, base)
    complete = np.all([np.isfinite(values[name]) for name in needed], axis=0)
    interpolated = base.duration is None and any(
        (np.isfinite(values[name]) & ~is_sampled_at(channel, base.time)).any()
        for name, channel in needed.items()
        if channel.duration is None and channel is not base
    )
    return Aligned(base_name, base.time, base.duration, values, flags, complete, interpolated)


def choose_time_base(channels: Mapping[str, Channel]) -> str:
    """Return the name of the slowest channel, so that none of its values is counted twice.

    "flow" wins a tie. A flow of means keeps its intervals unless another channel is much slower,
    because they give the volume that passed and a mean cannot be split.
    """
    flow = channels["flow"]
    slowest = max(channels, key=lambda name: channels[name].step_s)
    ratio = 1.0 if flow.duration is None else MIN_SLOWER_RATIO
    return slowest if channels[slowest].step_s > ratio * flow.step_s else "flow"


def _fill_slow(means: Floats, channel: Channel, base: Channel) -> Floats:
    """Interpolate samples to the intervals that hold too few."""
    if channel.duration is not None:
        return means
    return np.where(np.isnan(means), interpolate(channel, base.time), means)
