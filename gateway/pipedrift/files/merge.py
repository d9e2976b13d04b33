"""Blocks from any number of files, made into one set of readings."""

from collections.abc import Collection
from itertools import combinations

import numpy as np

from pipedrift.errors import Setting, UserError
from pipedrift.files.blocks import Block
from pipedrift.files.header.names import EXTRAS
from pipedrift.files.repeats import SAME_VALUE_FRACTION, Values, in_time_order, stack
from pipedrift.readings import Floats
from pipedrift.site.columns import FLOW_STAND_INS
from pipedrift.timeseries.align import MIN_SLOWER_RATIO, align, loss_among
from pipedrift.timeseries.channel import Channel
from pipedrift.timeseries.on_change import is_on_change, restore
from pipedrift.timeseries.samples import at_nearest, interpolate
from pipedrift.timeseries.totals import is_running_total, mean_flows

# A block is aligned if fewer than this part of its sparsest quantity's rows are complete. Chosen
# between a table with some empty cells, and one whose loggers never share a row.
_MIN_SHARED_ROWS_FRACTION = 0.5
# Two blocks are different loggers if more than this part of their overlap differs. Chosen so that
# two exports of one logger may differ in a few corrected rows.
_MAX_DIFFERING_FRACTION = 0.5
_MAX_DIFFERING_ROWS = 2  # the same allowance, for an overlap of only a few rows


def merge(blocks: list[Block], account: list[str]) -> tuple[Floats | None, Values]:
    """Return Unix times and SI values by role, in time order. A field test has no times.

    Lines that tell the user what was done are added to the account.
    """
    if untimed := [block for block in blocks if block.time is None]:
        if len(untimed) < len(blocks) or not all(map(_is_complete, blocks)):
            raise UserError(
                f"{untimed[0].place} has no times, so its rows cannot be matched with others:"
                " name the column with ",
                Setting("columns.time", "NAME"),
            )
        return None, stack(blocks)
    _resolve_conflicts(blocks, account)
    sought = loss_among({role for block in blocks for role in block.values})
    if all(block.is_export or _is_whole(block, sought) for block in blocks):
        return in_time_order(blocks, account)
    roles = dict.fromkeys(role for block in blocks for role in block.values if role not in EXTRAS)
    channels = {role: _channel(role, blocks, account) for role in roles}
    return _align_files({role: own for role, own in channels.items() if len(own)}, account)


def _is_whole(block: Block, loss: tuple[str, ...]) -> bool:
    """Tell whether a block needs nothing from the others, which together give this loss."""
    lacks_a_tap = len(loss_among(block.values)) < len(loss) and loss[0] in block.values
    return _is_complete(block) and not lacks_a_tap and _shares_rows(block)


def _is_complete(block: Block) -> bool:
    return bool(_flow_among(block.values) and loss_among(block.values))


def _flow_among(roles: Collection[str]) -> str | None:
    """Return the role that gives the flow as a rate, or that stands in for a meter."""
    stand_ins = () if "flow_total" in roles else FLOW_STAND_INS
    return next((role for role in ("flow", *stand_ins) if role in roles), None)


def _shares_rows(block: Block) -> bool:
    """Tell whether flow and the loss stand in the same rows. Dashboards give each its own."""
    needed = (_flow_among(block.values), *loss_among(block.values))
    needed += ("tank_level", "tank_fraction")
    known = [np.isfinite(values) for role, values in block.values.items() if role in needed]
    together = np.all(known, axis=0).sum()
    assert block.time is not None
    if together < _MIN_SHARED_ROWS_FRACTION * max(map(np.sum, known)) and any(
        is_on_change(np.unique(block.time[own])) for own in known
    ):
        return False
    return bool(together >= _MIN_SHARED_ROWS_FRACTION * min(map(np.sum, known)))


def _channel(role: str, blocks: list[Block], account: list[str]) -> Channel:
    """Gather one quantity from every block, as spot samples."""
    parts = []
    for block in blocks:
        if role in block.values and block.time is not None:
            known = np.isfinite(block.values[role])
            own = {role: block.values[role][known]}
            parts.append(Block(block.place, block.time[known], own, block.zoned))
    time, values = in_time_order(parts, account)
    return Channel(time, values[role])


def _align_files(channels: dict[str, Channel], account: list[str]) -> tuple[Floats, Values]:
    """Align the channels, and keep the times at which flow and the loss are all known."""
    loss = {role: channels[role] for role in loss_among(channels)}
    total = channels.pop("flow_total", None)
    has_meter = total is not None or "flow" in channels
    if total is not None and "flow" in channels:
        account.append("The running total is not used, because there is a flow rate.")
    elif total is not None:
        channels["flow"] = _flow_from_total(total, loss, account)
    elif _flow_among(channels) == "wet_well_level" and _is_fastest(
        channels["wet_well_level"], loss
    ):
        return _at_the_levels_times(channels, loss, account)
    elif "flow" not in channels and (stand_in := _flow_among(channels)):
        channels["flow"] = channels[stand_in]  # It sets the times as a meter would.
    if total is None and any(is_on_change(channels[role].time) for role in ("flow", *loss)):
        channels, held = restore(channels)
        how = "is held until the next" if held else "is joined to the next by a straight line"
        minutes = channels["flow"].step_s / 60
        account.append(
            f"The values were stored on change. Each {how}, and read every {minutes:.3g} min."
        )
    aligned = align(channels)
    complete = aligned.complete
    if aligned.interpolated:
        account.append(
            f"The others are interpolated to the times of {aligned.base}, never over a gap."
        )
    if not complete.any():
        raise UserError(
            f"flow and {' and '.join(loss)} were never logged at the same time."
            " Check that the files cover the same period"
        )
    if not complete.all():
        account.append(
            f"Left out {np.sum(~complete):,} of {len(complete):,} times: one quantity has a gap."
        )
    values = dict(aligned.values)
    if not has_meter:
        del values["flow"]
    if aligned.duration is not None:
        values["averaged_over"] = aligned.duration
    if aligned.flags.any():
        values["pipedrift_flags"] = aligned.flags.astype(float)
    return aligned.time[complete], {role: column[complete] for role, column in values.items()}


def _is_fastest(level: Channel, loss: dict[str, Channel]) -> bool:
    return any(channel.step_s > MIN_SLOWER_RATIO * level.step_s for channel in loss.values())


def _at_the_levels_times(
    channels: dict[str, Channel], loss: dict[str, Channel], account: list[str]
) -> tuple[Floats, Values]:
    """Keep every level of a wet well, since its draw-down needs them, with gaps in the loss."""
    level = channels["wet_well_level"]
    values = {role: interpolate(channel, level.time) for role, channel in channels.items()}
    values |= {role: at_nearest(channel, level) for role, channel in loss.items()}
    account.append(
        "Each pressure goes with the nearest level. The other levels only give the flow."
    )
    return level.time, values


def _flow_from_total(total: Channel, loss: dict[str, Channel], account: list[str]) -> Channel:
    if not is_running_total(total):
        raise UserError(
            "the volume falls again and again, so it is no running total. If it is the volume"
            " of each interval, read it as a rate, like ",
            Setting("columns.flow", "NAME"),
            " ",
            Setting("columns.units.flow", "m3/h"),
        )
    flow, interval_s = mean_flows(total, loss)
    account.append(
        f"Flow is the rise of the total, and the rest are means, over {interval_s / 60:.3g} min."
    )
    return flow


def _resolve_conflicts(blocks: list[Block], account: list[str]) -> None:
    """Refuse two loggers of one quantity in one period. Of two temperatures, keep the first."""
    for one, other in combinations(blocks, 2):
        for role in sorted(one.values.keys() & other.values.keys() - EXTRAS.keys()):
            if not _are_different_loggers(role, one, other):
                continue
            if role != "temperature":
                or_sheet = (", or choose one with ", Setting("columns.sheet"))
                raise UserError(
                    f"{one.place} and {other.place} give different {role} for the same period."
                    " Say which is which, like ",
                    Setting(f"columns.{role}", f"{one.place.short_name}=NAME"),
                    *(or_sheet if one.place.sheet else ()),
                )
            del other.values[role]
            account.append(f"Temperature is from {one.place}, not from {other.place}.")


def _are_different_loggers(role: str, one: Block, other: Block) -> bool:
    assert one.time is not None
    assert other.time is not None
    if one.time.min() > other.time.max() or other.time.min() > one.time.max():
        return False
    first, second = (_channel(role, [block], []) for block in (one, other))
    difference = np.abs(interpolate(first, second.time) - second.value)
    differing = np.sum(difference > SAME_VALUE_FRACTION * np.abs(second.value))
    overlap = np.isfinite(difference).sum()
    return bool(differing > max(_MAX_DIFFERING_ROWS, _MAX_DIFFERING_FRACTION * overlap))
