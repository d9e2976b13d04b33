"""What has happened to a main, and what is to come."""

import datetime as dt
from typing import NamedTuple

from pipedrift.analysis.figures import ForecastPoint
from pipedrift.events import LoggedEvent
from pipedrift.text.assessment import Assessment, WordedStep
from pipedrift.text.display import Display
from pipedrift.text.labels import EVENT_LABELS


class Entry(NamedTuple):
    time: dt.datetime
    label: str
    text: str
    work: str | None = None  # the kind, if somebody logged it


def changes(assessment: Assessment, show: Display) -> list[Entry]:
    """Return the steps that were found and the work that was logged."""
    logged = [Entry(w.time, EVENT_LABELS[w.kind], w.note, w.kind) for w in assessment.logged]
    return sorted(logged + [_step(step, show) for step in assessment.events], key=_by_time)


def timeline(
    assessment: Assessment, show: Display, logged: list[LoggedEvent] | None = None
) -> list[Entry]:
    """Return changes and past alerts, newest first. ``logged`` may be ahead of the assessment."""
    entries = changes(assessment, show)
    if logged is not None:
        entries = [entry for entry in entries if not entry.work]
        entries += [Entry(show.local(e.time), EVENT_LABELS[e.kind], e.note, e.kind) for e in logged]
    for alert in assessment.alerts:
        if alert.cleared:
            label = f"{alert.kind.capitalize()} alert"
            text = f"{alert.summary} Cleared on {show.date(alert.cleared)}."
            entries.append(Entry(alert.raised, label, text))
    return sorted(entries, key=_by_time, reverse=True)


def milestones(forecast: list[ForecastPoint]) -> list[ForecastPoint]:
    """Return the points nearest to one, two and five years on."""
    dates = [forecast[0].date + dt.timedelta(365.25 * years) for years in (1, 2, 5)]
    nearest = [min(forecast, key=lambda point: abs(point.date - date)) for date in dates]
    return list(dict.fromkeys(nearest))


def _step(step: WordedStep, show: Display) -> Entry:
    change = show.figure(step.friction_change_pct, "percent")
    text = f"Friction changed by {change}. {step.explanation}"
    saving = show.figure(step.saving_per_year, "money")
    if saving := saving or show.figure(step.saving_kwh_per_year, "energy"):
        text += f" It saves {saving} a year in friction."
    return Entry(step.time, "Step up" if step.kind == "step_up" else "Step down", text)


def _by_time(entry: Entry) -> dt.datetime:
    return entry.time
