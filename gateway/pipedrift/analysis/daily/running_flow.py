"""Using averages over a pump's starts and stops, given its flow while it runs.

A pump that runs for a share of a reading, at a flow Q, gives

    mean flow = share × Q        mean drop = offset + share × loss(Q)

So the mean drop is a straight line in the mean flow. To let the later stages fit that as they fit a
friction curve, each mean flow is replaced by the steady flow that would give the same mean loss.
"""

import numpy as np

from pipedrift.analysis.daily.flow_source import run_fractions
from pipedrift.analysis.daily.screened import Running, Screened
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.analysis.straightness import is_plainly_curved
from pipedrift.readings import Floats, Readings
from pipedrift.site.segment import Segment
from pipedrift.units import HOUR_S

# A reading under the first part of the pump's flow holds a start or a stop. Unless those carry the
# second part of the water, the rest are from mid-run and measure the flow themselves. Chosen as
# below any stated flow's error, and as what runs of about three readings leave.
_PARTIAL_FLOW_FRACTION = 0.7
_MIN_PARTIAL_VOLUME_FRACTION = 0.2
# A run time measures the flow too, so it is used from this part. Chosen as more than instants give.
_MIN_TIMED_VOLUME_FRACTION = 0.06
# The pump's flow is at least this quantile of the readings. Up to the second part above the stated
# flow, that is taken for the stated flow's error, and beyond it for a second pump. Chosen.
_HIGHEST_QUANTILE = 0.98
_MAX_UNDERSTATED_FRACTION = 0.15
# A run time is pooled over this long. Chosen to outweigh a counter that moves in tenths of an hour.
_POOLED_S = 3 * HOUR_S
# The pool counts as so many of the run time's last digit, and at least as this part of a reading.
# Chosen so that neither rounding nor a few seconds of running sets a flow.
_DIGITS_OF_DOUBT, _MIN_DOUBT_FRACTION = 4, 0.03
# A reading at rest keeps this share, which keeps it on the line and is too small to matter.
_MIN_SHARE = 1e-5


def use_averages(day: Screened, readings: Readings, segment: Segment) -> None:
    """Turn the day's flows into steady ones, if they are averages and the pump's flow is known."""
    flow = np.where(day.kept, day.flow, np.nan).clip(0)
    running = _from_run_time(day, readings, flow) or _as_stated(day, segment, flow)
    if running is None or segment.spot_readings or day.drains:
        return
    is_partial = flow < _PARTIAL_FLOW_FRACTION * running.flow
    least = _MIN_PARTIAL_VOLUME_FRACTION if running.is_stated else _MIN_TIMED_VOLUME_FRACTION
    if not flow[is_partial].sum() > least * np.nansum(flow):
        return
    pump_flow = np.fmax(running.flow, day.flow)
    share = np.maximum(day.flow / pump_flow, _MIN_SHARE)
    day.running_flow = running._replace(mean_flow=day.known_flow)
    day.flow, day.at_rest = pump_flow * share ** (1 / FLOW_EXPONENT), np.zeros_like(day.at_rest)


def _from_run_time(day: Screened, readings: Readings, flow: Floats) -> Running | None:
    fraction, time = run_fractions(readings), readings.time
    if fraction is None or time is None or day.flow_source != "meter":
        return None
    known = np.isfinite(flow + fraction)
    if not fraction[known].sum() > 0:
        return None
    pool = ((time - time[0]) // _POOLED_S).astype(np.intp)
    volume, ran = (np.bincount(pool, np.where(known, column, 0.0)) for column in (flow, fraction))
    # A pool in which the pump hardly ran is drawn towards the whole day.
    weight = ran.mean() / 4
    pooled = (volume + weight * volume.sum() / ran.sum()) / (ran + weight)
    # Each reading's own run time counts as far as its last digit allows, as a second pump needs.
    digit = np.diff(np.unique(fraction[known].round(6)), prepend=-1.0).min()
    weight = max(_DIGITS_OF_DOUBT * digit, _MIN_DOUBT_FRACTION)
    own = (flow + weight * pooled[pool]) / (fraction + weight)
    return Running(np.where(known, own, pooled[pool]), flow) if volume.sum() > 0 else None


def _as_stated(day: Screened, segment: Segment, flow: Floats) -> Running | None:
    stated, rows = segment.pump_flow, day.running & (flow > 0)
    if not stated or day.flow_source == "wet_well" or not rows.any():
        return None
    if day.flow_source == "meter" and is_plainly_curved(flow[rows], day.drop[rows]):
        return None
    beyond = float(np.quantile(flow[rows], _HIGHEST_QUANTILE)) / stated - 1
    if 0 < beyond < _MAX_UNDERSTATED_FRACTION:
        stated, beyond = stated * (1 + beyond), 0.0
    return Running(np.full(len(flow), stated), flow, is_stated=True, exceeded=max(beyond, 0.0))
