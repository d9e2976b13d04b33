"""An assessment as text: the verdict first, then what stands behind it."""

import re
import textwrap
from collections.abc import Iterator
from datetime import datetime

from pipedrift.site.model import Site
from pipedrift.site.segment import Segment
from pipedrift.text.assessment import Assessment
from pipedrift.text.labels import OPTION_LABELS, SET_ASIDE_LABELS
from pipedrift.text.numbers import figure, with_range
from pipedrift.text.unit_systems import UNITS

# The width of a standard terminal.
_WIDTH_COLUMNS = 80
# Only the latest steps, and the latest alerts, are listed. Chosen to keep it to about one screen.
_MAX_ROWS = 5

_Rows = Iterator[tuple[str, str]]


def printout(assessment: Assessment, segment: Segment, site: Site) -> str:
    """Return the text of an assessment whose sentences are in the site's units."""
    title = f"{segment.title}: {assessment.headline}" + " (simulated data)" * site.simulated
    rows = [*_advice(assessment), *_figures(assessment, site), *_history(assessment, site)]
    rows += _inputs(assessment, segment, site)
    lines = [title, "", _wrap(assessment.verdict), ""]
    for (above, _), (label, text) in zip([("", ""), *rows], rows, strict=False):
        lines.append(_wrap(text, margin=f"{'' if label == above else label:<13}"))
    if assessment.roughness_mm:
        lines += ["", "Ranges in brackets are 95 % intervals. --json gives every figure."]
    return "\n".join(lines)


def _wrap(text: str, margin: str = "") -> str:
    unbroken = re.sub(r"(?<=\d) (?=%|mm|kWh)", "\xa0", text)  # keeps a number with its unit
    indent = " " * len(margin)
    lines = textwrap.fill(
        unbroken,
        _WIDTH_COLUMNS,
        initial_indent=margin,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )
    return lines.replace("\xa0", " ")


def _advice(assessment: Assessment) -> _Rows:
    if assessment.roughness_mm is None:
        return  # the verdict is the reason, and says what would help
    yield "Next step", assessment.next_step
    for finding in assessment.findings:
        yield "Looks like", finding.explanation
    for note in filter(None, [assessment.reason, *assessment.notes]):
        yield "Note", note
    if assessment.limited_by:
        yield "Limited by", assessment.limited_by


def _figures(assessment: Assessment, site: Site) -> _Rows:
    if (
        (energy := assessment.excess_kwh_per_year)
        and energy.low > 0
        and assessment.excess_cost_per_year
    ):
        yield "Excess", with_range(energy, "kWh a year")
    if (carbon := assessment.excess_co2_kg_per_year) and carbon.low > 0:
        yield "Excess", with_range(carbon, "kg of CO2 a year")
    if (spent := assessment.accumulated_cost) and spent.low > 0:
        yield "Excess", with_range(spent, f"{assessment.currency} so far".strip())
    if interval := assessment.best_cleaning_interval_years:
        yield "Clean every", with_range(interval, "years")
    for option in assessment.options:
        over = f"{assessment.currency} over {len(option.cost_by_year) - 1} years".strip()
        yield "Options", f"{OPTION_LABELS[option.action]}: {with_range(option.cost, over)}"
    if date := assessment.threshold_date:
        yield "Threshold", f"reached about {date.value} ({date.low} to {date.high or 'never'})"
    if same := assessment.equivalents:
        yield "Equivalent", f"Hazen-Williams C {with_range(same.hazen_williams_c)}"
        yield "Equivalent", f"Manning's n {with_range(same.manning_n)}"
    unit, scale = UNITS[site.units]["pressure"]
    if assessment.offset_kpa:
        offset = with_range(assessment.offset_kpa, unit, scale)
        yield "Offset", f"{offset}, which does not vary with flow"
    if misfit := assessment.misfit:
        size = f"{figure(misfit.rms_kpa * scale, 2)} {unit}"
        yield (
            "Misfit",
            f"{size} about the friction curve, or {figure(misfit.rms_pct, 2)} % of the loss",
        )


def _history(assessment: Assessment, site: Site) -> _Rows:
    for label, entries in (("Steps", assessment.events), ("Alerts", assessment.alerts)):
        if len(entries) > _MAX_ROWS:
            yield "Earlier", f"{len(entries) - _MAX_ROWS} more {label.lower()} are in --json"
    for step in assessment.events[-_MAX_ROWS:]:
        text = f"{_day(step.time, site)}: friction changed by "
        text += f"{with_range(step.friction_change_pct, '%')}. {step.explanation}"
        if step.saving_per_year:
            saving = with_range(step.saving_per_year, f"{assessment.currency} a year".strip())
            text += f" It saves {saving} in friction."
        yield "Steps", text
    for alert in assessment.alerts[-_MAX_ROWS:]:
        state = f"cleared {_day(alert.cleared, site)}" if alert.cleared else "still open"
        yield "Alerts", f"{_day(alert.raised, site)}, {state}: {alert.summary}"


def _inputs(assessment: Assessment, segment: Segment, site: Site) -> _Rows:
    long, short = UNITS[site.units]["length"], UNITS[site.units]["bore"]
    length, bore, rise = (
        f"{metres * unit.scale:,.6g} {unit.label}"
        for metres, unit in (
            (segment.length, long),
            (segment.diameter, short),
            (segment.rise, long),
        )
    )
    if segment.sections:
        bore = f"{len(segment.sections)} sections that lose as much as a {bore}"
    end = {None: "", "free": " to a free outfall", "tank": " to a tank's floor"}[segment.outlet]
    yield "Pipe", f"{length} long, {bore} bore, rise {rise}{end}"
    if assessment.baseline_source:
        yield "Baseline", assessment.baseline_source
    counts = assessment.readings
    period = ""
    if assessment.start and assessment.end:
        period = f", {_day(assessment.start, site)} to {_day(assessment.end, site)}"
    yield "Readings", f"{counts.used:,} of {counts.read:,} used{period}"
    for reason, count in counts.set_aside.items():
        yield "Set aside", f"{count:,}: {SET_ASIDE_LABELS.get(reason, reason)}"
    for event in assessment.logged:
        yield "Logged", f"{_day(event.time, site)}: {event.kind.replace('_', ' ')}"
    if assessment.assumptions and assessment.roughness_mm:
        yield "Assumptions", " ".join(assessment.assumptions)


def _day(time: datetime, site: Site) -> str:
    return time.astimezone(site.timezone).date().isoformat()
