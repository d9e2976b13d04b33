"""One day's readings on their way through screening."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.daily.clocks import Lags
from pipedrift.analysis.daily.flow_source import FlowSource
from pipedrift.readings import Floats, Mask


class Running(NamedTuple):
    """The pump's flow on a day whose readings are averages over its starts and stops."""

    flow: Floats  # m³/s while it runs
    mean_flow: Floats  # m³/s, as read
    is_stated: bool = False  # it is the segment's ``pump_flow``, and does not come from a run time
    exceeded: float = 0.0  # the part by which the highest readings are above the stated flow


@dataclass
class Screened:
    """One day's readings as the fit needs them, with which are kept and why others are not."""

    flow: Floats  # m³/s, with the meter's zero out and its sign restored
    drop: Floats  # Pa
    upstream: Floats  # Pa, or 0 where there is no gauge
    lowest: Floats  # Pa: the lower of the two gauges, or NaN where there are none
    temperature: Floats  # °C
    temperature_measured: bool
    differential: bool  # the drop was measured as one value, and not by two gauges
    at_rest: Mask
    flow_known: Mask
    kept: Mask
    faulty: Mask  # set aside because a sensor has failed
    flow_source: FlowSource = "meter"
    # If this is set, each flow is the steady one that would give the reading's mean loss.
    running_flow: Running | None = None
    averaged: bool = False  # the readings are averages over a pump's starts and stops
    drains: bool = False  # the main empties, at least in part, while the pump is stopped
    lags: Lags = field(default_factory=Lags)  # that were taken out of the pressures
    meter_zero: float = 0.0  # m³/s that were taken out of the flow
    unsigned: bool = False  # the meter read reverse flow as forward flow
    set_aside: dict[str, int] = field(default_factory=dict)
    varying_channels: list[str] = field(default_factory=list)
    constant_channels: list[str] = field(default_factory=list)

    def exclude(self, reason: str, rows: Mask, fault: bool = False) -> None:
        """Set readings aside. Each is counted under the first reason that applies to it."""
        rows = rows & self.kept
        if count := int(np.count_nonzero(rows)):
            self.set_aside[reason] = self.set_aside.get(reason, 0) + count
            self.kept &= ~rows
            self.faulty |= rows & fault

    @property
    def running(self) -> Mask:
        """The readings that are still kept and have water flowing."""
        return self.kept & ~self.at_rest

    @property
    def known_flow(self) -> Floats:
        """The flow in m³/s, with NaN where it is not known and 0 at rest."""
        return np.where(self.flow_known, np.where(self.at_rest, 0.0, self.flow), np.nan)
