"""Every stage of the fit, run in order over a record of days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from pipedrift.analysis.daily.summary import DaySummary
from pipedrift.analysis.fit.curves import Curves, fit_curves
from pipedrift.analysis.fit.days import Days, tabulate
from pipedrift.analysis.fit.doubtful_rest import rest_in_doubt
from pipedrift.analysis.fit.doubts import Doubt, find_doubts, loss_in_doubt
from pipedrift.analysis.fit.friction import fit_daily_losses
from pipedrift.analysis.fit.growth import (
    Trend,
    TrendInputs,
    days_lacking,
    fit_trend,
    trend_inputs,
    trend_rows,
)
from pipedrift.analysis.fit.instruments import fall_of_stated_flow, pump_heads
from pipedrift.analysis.fit.level import fit_level, look_back
from pipedrift.analysis.fit.offset import Offsets, track_offset
from pipedrift.analysis.fit.steps import Steps, find_steps
from pipedrift.analysis.fit.transducer_faults import TransducerFaults, find_transducer_faults
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.hydraulics import Hydraulics, Rows
from pipedrift.events import LoggedEvent
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import Segment


@dataclass(frozen=True)
class Fit:
    """The model of one segment, as it stood at the end of each day."""

    segment: Segment
    events: Sequence[LoggedEvent]
    days: Days
    curves: Curves
    offsets: Offsets
    faults: TransducerFaults
    daily: Losses  # from each day alone, at its working flow
    trend_inputs: TrendInputs
    steps: Steps
    doubts: Sequence[Doubt]
    drained_head: Floats  # Pa that the main may lose at rest, and that are then not friction
    level: Losses  # from the recent days together, at the reference flow
    pump_head: Floats  # Pa at the reference flow, roughly

    @property
    def last_row(self) -> int:
        """The row of the latest day."""
        return len(self.days) - 1

    @property
    def reference(self) -> Hydraulics:
        """The reference flow and temperature at the end of the record."""
        return self.level.hydraulics[-1]

    @property
    def has_loss(self) -> Mask:
        """The days whose own readings gave a loss."""
        return np.isfinite(self.daily.loss)

    @property
    def sensor_is_suspect(self) -> Mask:
        """The days on which a transducer has jumped, or a step that points to a sensor stands."""
        by_steps = [doubt.stands for doubt in self.doubts if doubt.suspect.is_sensor]
        return np.asarray(np.any([self.faults.failed, *by_steps], axis=0))

    @property
    def days_until_trend(self) -> int:
        """How many more days of readings a trend needs."""
        return days_lacking(self.days, self.trend_rows(self.last_row))

    def trend(self, row: int, span_days: float = inf) -> Trend | None:
        """Return the growth of k/D in a year, from the last step up to a row, if it is known."""
        if not self.level.known[row]:
            return None
        wander = float(self.steps.wander_seen[row]), float(self.steps.wander_expected[row])
        return fit_trend(self.days, self.trend_inputs, self.trend_rows(row, span_days), wander)

    def trend_rows(self, row: int, span_days: float = inf) -> Rows:
        """Return the rows with a loss from the last step up to a row, without any excursion."""
        rows = trend_rows(self.days, self.trend_inputs, int(self.steps.since[row]), row, span_days)
        return rows[self.steps.left_out_from[rows] > row]


# NaN stands for "no answer on that day" in every stage, so numpy need not warn of it.
@np.errstate(all="ignore")
def fit_model(
    summaries: Sequence[DaySummary], segment: Segment, events: Sequence[LoggedEvent] = ()
) -> Fit:
    """Fit one or more day summaries, which must be in order. Losses and offsets are in Pa."""
    days = tabulate(summaries, segment)
    curves = fit_curves(days)
    offsets = track_offset(days, curves, events)
    faults = find_transducer_faults(days, offsets)
    daily = fit_daily_losses(days, curves, offsets, faults)
    windows = look_back(days, daily)
    steps = find_steps(days, daily, windows, offsets, events)
    level = fit_level(days, daily, windows, steps.since, steps.left_out_from, steps.wander_seen)
    doubts = find_doubts(steps.found, days, daily, level, offsets, events)
    in_doubt, drained = loss_in_doubt(doubts, level), rest_in_doubt(days, curves, offsets)
    in_doubt[0] += drained
    head = pump_heads(days, offsets.value, level.positive_loss)
    level = replace(level, in_doubt=in_doubt, flow_fall=fall_of_stated_flow(days, level, head))
    inputs = trend_inputs(daily)
    return Fit(
        segment,
        events,
        days,
        curves,
        offsets,
        faults,
        daily,
        inputs,
        steps,
        doubts,
        drained,
        level,
        head,
    )
