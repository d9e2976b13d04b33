"""All that the analysis says about one segment, in codes and numbers."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot
from typing import NamedTuple

from pipedrift.analysis.codes import (
    AlertKind,
    Assumption,
    BaselineSource,
    Diagnosis,
    Finding,
    Note,
    Statement,
    Trigger,
)
from pipedrift.analysis.estimates import Estimate, around
from pipedrift.analysis.figures import ErrorSource, Figures

_UNEXPLAINED = Statement(Diagnosis.PIPE_OR_SENSOR)


@dataclass(frozen=True)
class Step:
    """A sudden change of the loss. Losses are in Pa, at the reference flow of its confirmation."""

    time: float  # Unix seconds
    earliest: (
        float  # Unix seconds. These two differ from the time only for a gap or a gradual fall.
    )
    latest: float
    before_row: int  # the last day wholly before it
    first_row: int  # the first day wholly after it
    confirmed_row: int
    loss_before: float
    change: float
    half_width: float  # of the change
    offset_change: float = 0.0  # by which the estimate of the offset moved at the same time
    is_gradual: bool = False  # a fall that took from its earliest time to its latest
    undone_row: int | None = None  # by which the loss had gone back, making this an excursion
    is_return: bool = False  # it only undid the step before it

    # The fit finds the step, and the diagnosis adds these.
    finding: Finding = _UNEXPLAINED
    loss_before_error: float = 0.0  # a half-width, as a part of that loss
    saving_kwh_per_year: Estimate | None = None  # of a step down
    saving_per_year: Estimate | None = None

    @property
    def friction_change_pct(self) -> Estimate:
        """The change, as a percentage of the loss before it."""
        half_width = hypot(self.half_width, self.loss_before_error * self.change)
        return around(self.change, half_width, 100 / self.loss_before)


@dataclass(frozen=True)
class Episode:
    """A time for which an alert rule held. A gateway makes an alert of each that is still open."""

    kind: AlertKind
    raised: dt.datetime
    cleared: dt.datetime | None
    trigger: Statement[Trigger]
    finding: Finding  # the likely cause
    figure: Estimate | None = None  # as it was when raised, in the unit that the trigger implies
    tap: str | None = None  # the shared tap that it is about, if any

    @property
    def topic(self) -> str:
        """What tells it from the segment's other open episodes, however its date may move."""
        return f"{self.kind}-{self.tap}" if self.tap else self.kind


class ErrorShare(NamedTuple):
    """One input's part in the interval of the roughness."""

    source: ErrorSource
    share_pct: float  # of the variance, so the shares add up to 100
    friction_pct: float  # its half-width, as a part of the friction loss


@dataclass(frozen=True)
class Result:
    """What ``pipedrift.text.assessment.describe`` turns into an assessment with sentences."""

    figures: Figures
    baseline_source: Statement[BaselineSource]
    why_unknown: Finding | None = None
    findings: Sequence[Finding] = ()
    error_budget: Sequence[ErrorShare] = ()  # with the largest first
    steps: Sequence[Step] = ()
    episodes: Sequence[Episode] = ()
    sensor_failed: bool = False  # at the end of the record, so no pipe alert is being raised
    has_one_transducer: bool = False
    notes: Sequence[Statement[Note]] = ()
    assumptions: Sequence[Statement[Assumption]] = ()
