"""Taking back what a drifting shared transducer made two segments' results say of their pipes."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pipedrift.analysis.codes import Diagnosis, Finding, Statement, Trigger
from pipedrift.analysis.figures import Figures
from pipedrift.analysis.long_mains.chain import LongMain
from pipedrift.analysis.long_mains.shared_taps import TapDrift, find_drift
from pipedrift.analysis.result import Episode, Result
from pipedrift.site.segment import Segment
from pipedrift.site.sources import Tap

# A drift makes a segment's roughness unknown if it is over this part of the segment's excess loss,
# and over this part of its whole loss. Chosen so that a slight drift hides neither a bad segment
# nor a clean one.
_OUTWEIGHS_EXCESS_FRACTION = 0.5
_OUTWEIGHS_LOSS_FRACTION = 0.03

# The figures that still stand when the roughness has become unknown.
_KEPT_FIGURES = (
    *("segment", "start", "end", "currency", "baseline_roughness_mm"),
    *("readings", "history", "logged", "misfit", "clock_errors"),
)


class SuspectTap(NamedTuple):
    """A shared transducer that seems to drift, and the segments on either side of it."""

    tap: Tap
    above: Segment
    below: Segment
    drift: TapDrift

    @property
    def finding(self) -> Finding:
        """What both segments are told, with the drift in kPa."""
        in_friction = self.drift.in_friction
        code = Diagnosis.SHARED_TAP_DRIFT if in_friction else Diagnosis.SHARED_TAP_ZERO_DRIFT
        return Statement(code, self._values)

    @property
    def episode(self) -> Episode:
        """The sensor alert, dated by when half of the drift had happened."""
        raised = dt.datetime.combine(self.drift.halfway, dt.time(), dt.UTC)
        trigger = Statement(Trigger.SHARED_TAP_DRIFT, self._values)
        cause = Statement(Diagnosis.SHARED_TAP_AT_FAULT, self._values)
        return Episode("sensor", raised, None, trigger, cause, tap=str(self.tap))

    @property
    def _values(self) -> dict[str, Any]:
        drift = {"drift_kpa": self.drift.kpa, "since": self.drift.since}
        return {"tap": str(self.tap), "above": self.above.title, "below": self.below.title, **drift}

    def outweighs(self, figures: Figures) -> bool:
        """Tell whether the drift is so large beside a segment's excess that this is unknown."""
        if not self.drift.in_friction:
            return False
        reference = figures.reference
        if reference is None or reference.clean_loss_kpa is None:
            return True
        loss_kpa = reference.loss_kpa.value
        excess_kpa = abs(loss_kpa - reference.clean_loss_kpa.value)
        least = max(_OUTWEIGHS_EXCESS_FRACTION * excess_kpa, _OUTWEIGHS_LOSS_FRACTION * loss_kpa)
        return abs(self.drift.kpa) > least


def find_suspect_taps(main: LongMain, results: Mapping[str, Result]) -> list[SuspectTap]:
    """Return the shared taps that have drifted, each with its drift in kPa."""
    neighbours = zip(main.taps[1:], main.chain, main.chain[1:], strict=False)
    return [
        SuspectTap(tap, above, below, drift)
        for tap, above, below in neighbours
        if above.id in results and below.id in results
        if (drift := find_drift(results[above.id].figures, results[below.id].figures))
    ]


def attribute_drift(
    suspects: Sequence[SuspectTap], results: Mapping[str, Result]
) -> dict[str, Result]:
    """Return the results by segment, with whatever a shared transducer explains put down to it."""
    revised = dict(results)
    for suspect in suspects:
        # One transducer gets one alert, on the segment that seems to have grown rougher.
        rougher = suspect.below if suspect.drift.kpa > 0 else suspect.above
        for segment in (suspect.above, suspect.below):
            revised[segment.id] = _revise(revised[segment.id], suspect, segment is rougher)
    return revised


def _revise(result: Result, suspect: SuspectTap, with_alert: bool) -> Result:
    if not suspect.drift.in_friction:
        others = [found for found in result.findings if found.code.cause != "sensor_drift"]
        return replace(result, findings=[*others, suspect.finding])

    is_unknown = suspect.outweighs(result.figures)
    explained = ("growth", "step", "leak", *(["cost"] if is_unknown else []))
    episodes = [
        episode
        for episode in result.episodes
        if (episode.kind not in explained and episode.trigger.code is not Trigger.SENSOR_JUMPED)
        or episode.cleared
        or episode.raised.date() < suspect.drift.since
    ]
    if with_alert and (is_unknown or len(episodes) < len(result.episodes)):
        episodes.append(suspect.episode)
    if is_unknown:
        kept = {name: getattr(result.figures, name) for name in _KEPT_FIGURES}
        result = Result(Figures(**kept, status="unknown"), result.baseline_source, suspect.finding)
    else:
        no_trend: dict[str, Any] = {
            "growth_mm_per_year": None,
            "threshold_date": None,
            "forecast": [],
            "wall_is_the_cause": False,
            "paybacks": [],
            "best_cleaning_interval_years": None,
            "options": [],
        }
        result = replace(result, figures=result.figures.model_copy(update=no_trend))
    return replace(result, findings=[suspect.finding], episodes=episodes)
