"""Readings for a segment whose taps and meter are on different nodes.

The nodes' records become channels of means for ``align``. Each UTC day is aligned by itself, so
its readings do not depend on which other days were asked for or have arrived.
"""

from dataclasses import fields

import numpy as np

from pipedrift.readings import Floats, Readings
from pipedrift.site.sources import OUTFALL
from pipedrift.timeseries.align import align
from pipedrift.timeseries.channel import Channel
from pipedrift.timeseries.clock_error import estimate_clock_error
from pipedrift.timeseries.records import NodeRecords
from pipedrift.units import DAY_S, HOUR_S
from pipedrift_core import wire

# The records that a day needs on either side of it, because intervals straddle midnight. Chosen
# to be many records long at the usual interval of a minute, and still cheap to read.
MARGIN_S = HOUR_S

_FAULT_OF = {"p1": wire.P1_FAULT, "p2": wire.P2_FAULT}
_WHOLE_RECORD_FLAGS = wire.UNSTEADY | wire.APPROXIMATE_TIME

_Tap = tuple[NodeRecords, str]  # a node's records, and "p1" or "p2"


def join(
    upstream: NodeRecords,
    upstream_channel: str,
    downstream: NodeRecords,
    downstream_channel: str,
    meter: NodeRecords,
    level_channel: str | None = None,
) -> Readings:
    """Return the segment's readings in SI units, with NaN where a node has a gap.

    Each channel is "p1" or "p2", or downstream a free outfall. ``level_channel`` is that on which
    ``meter`` reads a wet well instead. Pass the same object for two roles that one node fills.
    """
    days = []
    for start in np.unique(np.floor(meter.time / DAY_S)) * DAY_S:
        around = {id(node): _around(node, start) for node in (upstream, downstream, meter)}
        readings = _align_nodes(
            (around[id(upstream)], upstream_channel),
            (around[id(downstream)], downstream_channel),
            around[id(meter)],
            level_channel,
        )
        assert readings.time is not None
        days.append(readings[(readings.time >= start) & (readings.time < start + DAY_S)])
    empty = np.empty(0)
    return Readings.concatenate(
        days or [Readings(time=empty, flow=empty, upstream=empty, downstream=empty)]
    )


def _around(node: NodeRecords, day_start: float) -> NodeRecords:
    rows = slice(*np.searchsorted(node.time, [day_start - MARGIN_S, day_start + DAY_S + MARGIN_S]))
    return NodeRecords(**{field.name: getattr(node, field.name)[rows] for field in fields(node)})


def _align_nodes(
    upstream: _Tap, downstream: _Tap, meter: NodeRecords, level_channel: str | None
) -> Readings:
    (up, up_channel), (down, down_channel) = upstream, downstream
    channels = {
        "flow": _flagged(meter, "flow", wire.FLOW_FAULT, wire.FLOW_FAULT),
        "upstream_pressure": _flagged(up, up_channel, _FAULT_OF[up_channel], wire.P1_FAULT),
    }
    if down_channel != OUTFALL:
        fault = _FAULT_OF[down_channel]
        channels["downstream_pressure"] = _flagged(down, down_channel, fault, wire.P2_FAULT)
    if level_channel:
        channels["level"] = Channel(meter.time, meter.level(level_channel), meter.duration)
    for role, node in {"meter": meter, "up": up, "down": down}.items():
        for column in ("flow", "temperature", "time_error"):
            channels[f"{role}.{column}"] = Channel(node.time, getattr(node, column), node.duration)
    aligned = align(channels)
    values = aligned.values

    p_up, p_down = values["upstream_pressure"], values.get("downstream_pressure", 0 * aligned.time)
    taps = [(up, p_up), (down, -p_down)] if down_channel != OUTFALL else [(up, p_up)]
    on_other_clocks = [p for node, p in taps if node is not meter]
    steady_drop = np.where(aligned.flags == 0, p_up - p_down, np.nan)
    stated_error_s = np.nan_to_num(values["meter.time_error"]) + np.nan_to_num(
        np.fmax(values["up.time_error"], values["down.time_error"])
    )
    clock_error = estimate_clock_error(
        aligned.time, values["flow"], steady_drop, on_other_clocks, stated_error_s
    )
    both_metered = up is not down and np.isfinite(up.flow).any() and np.isfinite(down.flow).any()
    return Readings(
        time=aligned.time,
        duration=aligned.duration,
        flow=values["flow"],
        upstream=p_up,
        downstream=values.get("downstream_pressure"),
        wet_well_level=values.get("level"),
        temperature=_first_known(*(values[f"{r}.temperature"] for r in ("meter", "up", "down"))),
        flags=aligned.flags,
        timing_error=clock_error.drop_error,
        flow_imbalance=values["up.flow"] - values["down.flow"] if both_metered else None,
    )


def _flagged(node: NodeRecords, column: str, fault_on_node: int, fault_in_readings: int) -> Channel:
    """Return a column with its flags. In readings P1 is the upstream tap, however it is wired."""
    flags = node.flags & _WHOLE_RECORD_FLAGS | fault_in_readings * (node.flags & fault_on_node != 0)
    return Channel(node.time, getattr(node, column), node.duration, flags)


def _first_known(first: Floats, *others: Floats) -> Floats:
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first
