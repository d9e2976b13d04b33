"""Readings that average over a pump's start or stop. Their loss is too high for their flow."""

import numpy as np

from pipedrift.analysis.hydraulics import Mask
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats

_LONG_READING = 900.0  # s
_PLATEAU = 0.975  # of the highest flow
_FEWEST_ON_PLATEAU = 3


def beside_starts_and_stops(at_rest: Mask, flow_known: Mask, kept: Mask) -> Mask:
    change = (at_rest[1:] != at_rest[:-1]) & flow_known[1:] & flow_known[:-1]
    beside = np.append(change, False) | np.append(False, change)
    # A log that has only a row for each start and stop holds instants, not averages.
    return np.asarray(beside & (kept & ~at_rest & ~beside).any())


def cycled_flow(time: Floats, flow: Floats, drop: Floats) -> float | None:
    """Return the pump's flow if the readings are long averages over its running and resting.

    Such readings lie on the straight line from rest to full flow, not on the friction curve.
    """
    if len(flow) < 6 or median(np.diff(time)) < _LONG_READING or flow.max() <= 0:
        return None
    partial = (flow > 0.1 * flow.max()) & (flow < 0.9 * flow.max())
    if not partial.any():
        return None
    straight, curved = (1 - np.corrcoef(flow.clip(0) ** n, drop)[0, 1] ** 2 for n in (1, 1.9))
    return median(flow[flow > _PLATEAU * flow.max()]) if straight < curved / 4 else None


def partly_pumped(flow: Floats, at_rest: Mask, full_flow: float) -> Mask:
    """Mark all running readings but those at full flow, or all where too few show that flow."""
    # A run that is shorter than a reading makes a plateau too, but does not spill into the next.
    around = np.convolve(np.nan_to_num(flow), [1, 0, 1], "same")
    full = (flow > _PLATEAU * full_flow) & (around > 0.3 * full_flow)
    # With cycles shorter than a reading, none comes near rest and the highest is not full flow.
    shown = np.count_nonzero(full) >= _FEWEST_ON_PLATEAU and np.nanmin(flow) < 0.4 * full_flow
    return np.asarray(~at_rest & ~(full & shown))
