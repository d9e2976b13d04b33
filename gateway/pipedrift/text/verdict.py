"""What a reader is told first: the headline, the next step, and the verdict in a paragraph."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from pipedrift.analysis.codes import Cause, Diagnosis
from pipedrift.analysis.estimates import Estimate
from pipedrift.analysis.figures import Figures
from pipedrift.analysis.parameters import ALERT_LOW_END_FRACTION
from pipedrift.analysis.result import Result
from pipedrift.text.findings import word_finding
from pipedrift.text.labels import advice
from pipedrift.text.money import NOMINAL_BORE, payback_sentences, saving_sentences
from pipedrift.text.numbers import figure, with_range
from pipedrift.text.unit_systems import UNITS, UnitSystem

Tone = Literal["act", "watch", "fine", "unknown"]

# A proven excess above this is worth watching. Foster (1968) found that sound mains, once laid,
# lose at least this much more than a new pipe in the laboratory.
_NOTABLE_EXCESS_PCT = 5
# A limit on growth says nothing if it is over this many times the roughness itself in a year.
# Chosen.
_MAX_GROWTH_LIMIT_RATIO = 5

_CHECK_A_SENSOR = "A sensor needs attention"
_HEADLINES: dict[Cause, str] = {
    "sudden_loss": "Sudden extra loss",
    "leak": "Possible leak",
    "air": "Air in the main",
    "wall_growth": "Wall is roughening",
    "undetermined": "Changed, cause unclear",
    "sensor_drift": "Pipe steady, sensor drifting",
}
_FAILED_SENSORS = {
    Diagnosis.TRANSDUCER_JUMPED,
    Diagnosis.TRANSDUCER_WRONGLY_SCALED,
    Diagnosis.DROP_JUMPED,
    Diagnosis.FLOW_JUMPED,
}


class Headline(NamedTuple):
    """A few words with no figures, how urgent they are, and what to do."""

    words: str
    tone: Tone
    next_step: str


def headline(result: Result, units: UnitSystem) -> Headline:
    """Return the headline of the most urgent thing that holds at the end of the record."""
    to_do = {
        e.kind: word_finding(e.finding, units).next_step for e in result.episodes if not e.cleared
    }
    if unknown := result.why_unknown:
        is_waiting = unknown.code is Diagnosis.NO_READINGS_YET
        is_failed = unknown.code in _FAILED_SENSORS or (
            result.sensor_failed and unknown.code is Diagnosis.NO_USABLE_READINGS
        )
        words = _CHECK_A_SENSOR if is_failed else "Cannot tell"
        words = "Waiting for readings" if is_waiting else words
        return Headline(words, "unknown", word_finding(unknown, units).next_step)
    figures, excess = result.figures, result.figures.excess_friction_pct
    finding = word_finding(result.findings[0], units) if result.findings else None
    is_rough = excess is not None and excess.low > 0 and excess.value > _NOTABLE_EXCESS_PCT
    # Where cleaning has a price, the payback takes the place of advice to compare with that price.
    payback = next(payback_sentences(figures), None) if is_rough else None
    if result.sensor_failed:
        # A fault can be seen on the day before its alert is raised.
        return Headline(_CHECK_A_SENSOR, "watch", to_do.get("sensor", "Check the sensors."))
    if "leak" in to_do:
        return Headline(_HEADLINES["leak"], "act", to_do["leak"])
    if finding and finding.cause == "leak":
        return Headline(_HEADLINES["leak"], "act" if to_do else "watch", finding.next_step)
    if step := next((e for e in result.episodes if e.kind == "step" and not e.cleared), None):
        return Headline(_HEADLINES[step.finding.code.cause], "act", to_do["step"])
    if "cost" in to_do:
        words = "Losing capacity" if figures.lost_capacity_pct else "Cost is over the threshold"
        # The alert's own cause may be out of date, and must sell no cleaning for air or a sensor.
        remedy = finding.next_step if finding and not figures.wall_is_the_cause else None
        return Headline(words, "act", remedy or payback or to_do["cost"])
    if "sensor" in to_do:
        return Headline(_CHECK_A_SENSOR, "watch", to_do["sensor"])
    if finding and finding.cause != "sensor_drift":
        remedy = payback if finding.cause == "wall_growth" else None
        return Headline(_HEADLINES[finding.cause], "watch", remedy or finding.next_step)
    if is_rough:
        remedy = finding.next_step if finding and not figures.wall_is_the_cause else payback
        remedy = remedy or "Compare with the price of cleaning."
        return Headline("Rougher than its baseline", "watch", remedy)
    if finding:
        return Headline(_HEADLINES[finding.cause], "fine", finding.next_step)
    if excess is None:
        return Headline("Measuring the baseline", "unknown", "Wait for the baseline period to end.")
    return Headline("No clear excess friction", "fine", "Nothing to do.")


def reason(result: Result, units: UnitSystem) -> str | None:
    """Say why the roughness is unknown or only bounded, and what would help."""
    if result.why_unknown:
        worded = word_finding(result.why_unknown, units)
        return f"{worded.explanation} {worded.next_step}"
    if result.figures.status == "upper_bound":
        remedy = advice(result.error_budget[0].source, result.has_one_transducer)
        return f"The loss is a smooth pipe's, within the accuracy. To narrow it, {remedy}."
    return None


def limited_by(result: Result) -> str | None:
    """Say what would narrow the interval of a known roughness the most."""
    if result.why_unknown:
        return None
    largest = result.error_budget[0]
    remedy = advice(largest.source, result.has_one_transducer)
    return f"{remedy}: {largest.share_pct:.0f} % of the interval"


def verdict(result: Result, units: UnitSystem) -> str:
    """Return the roughness, its trend and its cost in one paragraph."""
    if result.why_unknown:
        return f"The roughness is unknown. {reason(result, units)}"
    is_alerted = any(e.kind == "cost" and not e.cleared for e in result.episodes)
    figures = result.figures
    return " ".join(
        [*_warnings(result), *_roughness(figures, units), *_cost(figures, is_alerted, units)]
    )


def _warnings(result: Result) -> Iterator[str]:
    """Yield what must be read before the figures."""
    if result.sensor_failed:
        yield "A sensor has failed, so rely on these figures only once it is mended."
    if any(found.code.cause == "leak" for found in result.findings):
        yield (
            "Friction fell with no cleaning logged, so there may be a leak between the taps. The "
            "high ends of these ranges are for a wall that has not changed."
        )


def _roughness(figures: Figures, units: UnitSystem) -> Iterator[str]:
    unit, scale = UNITS[units]["roughness"]
    roughness, baseline = figures.roughness_mm, figures.baseline_roughness_mm
    against = (
        "" if baseline is None else f", against a baseline of {figure(baseline * scale)} {unit}"
    )
    if roughness and figures.status == "upper_bound":
        most = figure(roughness.high * scale, 2)
        yield f"The wall cannot be told from smooth: roughness is at most {most} {unit}{against}."
    elif roughness:
        yield f"Roughness is {with_range(roughness, unit, scale)}{against}."
    growth = figures.growth_mm_per_year
    if growth and (growth.low > 0 or growth.high < 0):
        yield f"It is changing by {with_range(growth, *UNITS[units]['growth'])}."
    elif growth:
        yield f"It shows no clear trend{_growth_limit(growth, figures, units)}."
    elif days := figures.days_until_trend:
        yield f"A trend needs {days} more day{'s' * (days > 1)} of readings."


def _growth_limit(growth: Estimate, figures: Figures, units: UnitSystem) -> str:
    """Say how fast it may be growing, unless the readings say next to nothing of that."""
    if not is_growth_bounded(figures):
        return ", and these readings could not show one"
    unit, scale = UNITS[units]["growth"]
    return f": any growth is under {figure(growth.high * scale, 2)} {unit}"


def is_growth_bounded(figures: Figures) -> bool:
    """Tell whether a trend that is not clear has a high end that is worth giving."""
    growth, roughness = figures.growth_mm_per_year, figures.roughness_mm
    return bool(growth and roughness and 0 < growth.high < _MAX_GROWTH_LIMIT_RATIO * roughness.high)


def _cost(figures: Figures, is_alerted: bool, units: UnitSystem) -> Iterator[str]:
    friction, cost = figures.excess_friction_pct, figures.excess_cost_per_year
    if friction is None:
        return
    if friction.low <= 0:
        most = f"at most {figure(friction.high, 2)} %" if friction.high > 0 else "nothing"
        if is_alerted:
            yield f"The excess friction that raised the cost alert is now in doubt: it is {most}."
        elif friction.high > 0:
            yield f"No excess friction is proven: it is {most}."
        else:
            yield "There is less friction than at the baseline."
        return
    price, per_year = "", f"{figures.currency} a year".strip()
    if figures.lost_capacity_pct:
        price = f", which takes {with_range(figures.lost_capacity_pct, '%')} off its capacity"
    elif cost:
        price = f", which costs {with_range(cost, per_year)}"
    elif figures.excess_kwh_per_year:
        price = f", which takes {with_range(figures.excess_kwh_per_year, 'kWh a year')}"
    yield f"Friction is up by {with_range(friction, '%')}{price}."
    limit = figures.cost_threshold_per_year
    is_over = cost and limit and cost.value > limit
    if cost and limit and is_over and (is_alerted or cost.low > ALERT_LOW_END_FRACTION * limit):
        yield f"That is over the threshold of {figure(limit)} {per_year}."
    if figures.bore_is_nominal:
        yield NOMINAL_BORE
    yield from saving_sentences(figures, units)
    yield from payback_sentences(figures)
