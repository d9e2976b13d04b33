"""What a reader is told of the saving, the payback, and whether to spend."""

from collections.abc import Iterator

from pipedrift.analysis.figures import Figures
from pipedrift.analysis.result import Result
from pipedrift.text.numbers import figure, with_range
from pipedrift.text.unit_systems import UNITS, UnitSystem

# A shorter payback is given in months. Chosen.
_MIN_PAYBACK_YEARS = 2

NOMINAL_BORE = (
    "The bore is given as a nominal size, and a true bore that is 4 % smaller would add a quarter "
    "to the friction. Check it, or set baseline_period to a time when the main was clean."
)
_NOT_THE_WALL = {
    "sudden_loss": "The extra loss came at once, so look for a throttled valve or a blockage.",
    "air": "The extra loss looks like trapped air, so have the air valves checked.",
    "leak": "There may be a leak, so have that looked for first.",
    "sensor_drift": "A sensor needs attention, so have it checked first.",
}
_WORK = {"cleaning": "Clean", "replacement": "Replace"}


def saving_sentences(figures: Figures, units: UnitSystem) -> Iterator[str]:
    """Yield what restoring the baseline would take off the bill."""
    saving, unit = figures.saving_per_year, f"{figures.currency} a year".strip()
    if saving is None:
        saving, unit = figures.saving_kwh_per_year, "kWh a year"
    if saving is None:
        return
    remedy = "a clean main" if figures.wall_is_the_cause else "removing its cause"
    if figures.excess_is_seasonal:
        yield "That is at this season's rate, whereas the saving is over the whole year."
    if figures.saving_basis == "ordinary_pump":
        yield (
            f"{remedy.capitalize()} would save up to {figure(saving.high, 2)} {unit}, and about "
            f"{figure(saving.value, 2)} with an ordinary fixed-speed pump. Give the pump's curve "
            "to find out."
        )
    elif reduction := figures.setpoint_reduction_kpa:
        yield (
            f"{remedy.capitalize()} would let the set point be lowered by "
            f"{with_range(reduction, *UNITS[units]['pressure'])}, which would save about "
            f"{figure(saving.value, 2)} {unit}. Nothing is saved until it is."
        )
    else:
        yield f"{remedy.capitalize()} would save {with_range(saving, unit)}."


def payback_sentences(figures: Figures) -> Iterator[str]:
    """Yield how long each kind of work that has a price takes to repay it."""
    best = figures.options[0] if figures.options else None
    if best and best.every_years and (interval := figures.best_cleaning_interval_years):
        unit = UNITS["metric"][span_unit(interval.value)]
        due = f"in about {figure(best.first_in_years * unit.scale, 2)} {unit.label}"
        yield (
            f"Cleaning every {with_range(interval, *unit)} costs least, and the next is due "
            f"{due if best.first_in_years else 'now'}."
        )
    for payback in figures.paybacks:
        work = payback.action.capitalize()
        if best and best.every_years and payback.action == "cleaning":
            work = "One cleaning today"
        proviso = ", if the main then stays clean" if payback.stays_clean else ""
        if years := payback.years:
            unit = UNITS["metric"][span_unit(years.value)]
            yield f"{work} would pay back in {with_range(years, *unit)}{proviso}."
        else:
            yield f"{work} would not pay back in electricity."


def span_unit(years: float) -> str:
    """Return the name of the unit in which a payback or an interval is given."""
    return "months" if years < _MIN_PAYBACK_YEARS else "years"


def recommendation(result: Result) -> str:
    """Say, with no figures, whether to spend money on the main and on what."""
    figures, excess = result.figures, result.figures.excess_friction_pct
    if result.sensor_failed:
        return "Decide nothing yet. A sensor has failed, and must be mended first."
    if result.why_unknown or excess is None:
        return "Decide nothing yet. The readings cannot yet tell what the main's friction costs."
    if not figures.wall_is_the_cause and (excess.low > 0 or _has_leak(result)):
        causes = (finding.code.cause for finding in result.findings)
        unclear = "The cause of the extra loss is not clear, so have that found first."
        return "Do not pay for cleaning yet. " + next(
            filter(None, map(_NOT_THE_WALL.get, causes)), unclear
        )
    if excess.low <= 0:
        return "Spend nothing now. The main has no proven excess friction."
    if figures.lost_capacity_pct:
        return "Clean the main only if its lost capacity is needed. It uses no electricity."
    advice = _on_the_work(figures)
    if figures.bore_is_nominal:
        advice += " Have the bore confirmed before any work, since the excess rests on it."
    return advice


def _has_leak(result: Result) -> bool:
    return any(finding.code.cause == "leak" for finding in result.findings)


def _on_the_work(figures: Figures) -> str:
    if figures.saving_per_year is None:
        return "The main wastes electricity. Give its price, to see whether cleaning would pay."
    if not figures.options:
        return "The main wastes electricity. Get a price for cleaning, to set against the saving."
    best = figures.options[0]
    if best.action == "nothing":
        is_open = figures.saving_basis == "ordinary_pump"
        doubt = " The pump's curve could change that." if is_open else ""
        return (
            "Do not pay for work yet. The electricity that it would save does not repay it." + doubt
        )
    if best.first_in_years:
        return "Do not clean the main yet. Regular cleaning is the cheapest course, but is not due."
    work = f"{_WORK[best.action]} the main"
    years = next(payback.years for payback in figures.paybacks if payback.action == best.action)
    if figures.saving_basis == "setpoint":
        return f"{work}, but only if the pump's set point can then be lowered."
    if figures.saving_basis == "ordinary_pump":
        return (
            f"Get the pump's curve before deciding. With an ordinary pump, {best.action} would "
            "repay its price, but with some it would save far less."
        )
    if not best.every_years and (years is None or years.high is None):
        return f"{best.action.capitalize()} is likely to repay its price, but that is not yet sure."
    if best.every_years:
        return f"{work} now, and regularly after that. It is the cheapest course over the years."
    proviso = ", unless it soon fouls again" if figures.paybacks[0].stays_clean else ""
    return f"{work}. The electricity that is saved will repay the price{proviso}."
