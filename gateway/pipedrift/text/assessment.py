"""An assessment: a result's figures together with its sentences. Its fields are the public JSON."""

import datetime as dt
from collections.abc import Iterator
from typing import Any, Literal

from pipedrift.analysis.codes import Cause
from pipedrift.analysis.estimates import Estimate, FrozenModel, moment
from pipedrift.analysis.figures import ErrorSource, Figures, SegmentStatus
from pipedrift.analysis.result import Result, Step
from pipedrift.text.episodes import WordedEpisode, word_episode
from pipedrift.text.findings import WordedFinding, word_finding
from pipedrift.text.labels import advice
from pipedrift.text.money import recommendation
from pipedrift.text.notes import word_note
from pipedrift.text.unit_systems import UnitSystem
from pipedrift.text.verdict import Tone, headline, limited_by, reason, verdict


class WordedErrorShare(FrozenModel):
    """One input's part in the interval of the roughness."""

    source: ErrorSource
    share_pct: float  # of the variance, so the shares add up to 100
    friction_pct: float  # its 95 % half-width, as a part of the friction loss
    advice: str  # such as "survey the bore"


class WordedStep(FrozenModel):
    """A sudden change of the friction, and its likely cause."""

    kind: Literal["step_up", "step_down"]
    time: dt.datetime
    friction_change_pct: Estimate
    cause: Cause
    explanation: str
    saving_kwh_per_year: Estimate | None = None  # of a step down
    saving_per_year: Estimate | None = None


class _Sentences(SegmentStatus):
    """These are a base of their own only so that they come before the figures in the JSON."""

    reason: str | None = None  # why it is unknown or only a bound, and what would help
    headline: str = ""  # a few words, with no figures
    tone: Tone = "unknown"
    next_step: str = ""
    recommendation: str = ""  # whether to spend money, and on what, with no figures
    verdict: str = ""
    notes: list[str] = []
    findings: list[WordedFinding] = []
    alerts: list[WordedEpisode] = []
    events: list[WordedStep] = []
    baseline_source: str = ""
    limited_by: str | None = None  # such as "survey the bore: 70 % of the interval"
    error_budget: list[WordedErrorShare] = []  # with the largest first
    assumptions: list[str] = []


class Assessment(Figures, _Sentences):
    """A segment at the end of its record. With the status ``unknown``, the estimates are None."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `pipedrift analyze --json` prints, as plain dictionaries and lists."""
        return self.model_dump(mode="json")

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        """A notebook shows this, and years of history would fill its page."""
        return (
            (name, getattr(self, name)) for name in ("segment", "status", "headline", "verdict")
        )


def describe(result: Result, units: UnitSystem = "metric") -> Assessment:
    """Return a result with its sentences in these units. Its figures stay metric."""
    words, tone, next_step = headline(result, units)
    return Assessment(
        **dict(result.figures),
        reason=reason(result, units),
        headline=words,
        tone=tone,
        next_step=next_step,
        recommendation=recommendation(result),
        verdict=verdict(result, units),
        notes=[word_note(note, units) for note in result.notes],
        findings=[word_finding(finding, units) for finding in result.findings],
        alerts=[word_episode(each, result.figures.currency, units) for each in result.episodes],
        events=[_word_step(step, units) for step in result.steps],
        baseline_source=word_note(result.baseline_source, units),
        limited_by=limited_by(result),
        error_budget=[
            WordedErrorShare(
                **share._asdict(), advice=advice(share.source, result.has_one_transducer)
            )
            for share in result.error_budget
        ],
        assumptions=[word_note(assumption, units) for assumption in result.assumptions],
    )


def unassessed(segment_id: str) -> Assessment:
    """Return what stands for a segment that the gateway has not come round to yet."""
    words = "Not assessed yet"
    return Assessment(segment=segment_id, status="unknown", reason=f"{words}.", headline=words)


def _word_step(step: Step, units: UnitSystem) -> WordedStep:
    finding = word_finding(step.finding, units)
    return WordedStep(
        kind="step_up" if step.change > 0 else "step_down",
        time=moment(step.time),
        friction_change_pct=step.friction_change_pct,
        cause=finding.cause,
        explanation=finding.explanation,
        saving_kwh_per_year=step.saving_kwh_per_year,
        saving_per_year=step.saving_per_year,
    )
