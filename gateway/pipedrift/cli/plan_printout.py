"""A plan as text."""

from collections.abc import Iterator

from pipedrift.planning.ageing import Projection
from pipedrift.planning.plan import Plan
from pipedrift.planning.readings import SIMULATED_DAYS
from pipedrift.planning.remedies import GOAL_PCT
from pipedrift.site.model import Site
from pipedrift.text.display import Display
from pipedrift.text.numbers import figure

_VERDICTS = {
    "works": "This site will work.",
    "marginal": "This site is marginal: it would show only a large excess.",
    "will_not_work": "This site will not work as proposed.",
}


def plan_printout(plan: Plan, site: Site) -> str:
    show = Display(site)
    figures = [f"  {label:<21} {text}" for label, text in _figures(plan, show)]
    parts = (
        [_VERDICTS[plan.verdict], *plan.obstacles],
        figures,
        list(_remedies(plan, show)),
        list(_ageing(plan)),
        [f"These are predictions, from {SIMULATED_DAYS} days of simulated readings."],
    )
    text = "\n\n".join("\n".join(lines) for lines in parts if lines)
    return text.replace("\N{NO-BREAK SPACE}", " ")


def _figures(plan: Plan, show: Display) -> Iterator[tuple[str, str]]:
    for loss in plan.losses:
        yield (
            f"Loss at {show.figure(loss.flow_m3_per_s, 'flow')}",
            f"{show.figure(loss.head_loss_m, 'length')} of head"
            f" ({show.figure(loss.loss_kpa, 'pressure')}),"
            f" at {show.figure(loss.velocity_m_per_s, 'velocity')}",
        )
    if plan.roughness_mm:
        yield "Roughness would read", str(show.figure(plan.roughness_mm, "roughness"))
    if plan.smallest_excess_pct and plan.smallest_change_pct:
        yield "Smallest excess", f"{plan.smallest_excess_pct:.1f} % more friction than the baseline"
        yield "Smallest change", f"{plan.smallest_change_pct:.1f} % against the main's own past"
    if plan.smallest_kwh_per_year:
        yield (
            "Smallest yearly waste",
            _yearly(plan.smallest_kwh_per_year, plan.smallest_cost_per_year, plan.currency),
        )
    if plan.limited_by:
        yield "To narrow it", plan.limited_by


def _yearly(kwh: float, cost: float | None, currency: str) -> str:
    return f"{figure(kwh)} kWh" + (f", or {figure(cost)} {currency}".rstrip() if cost else "")


def _remedies(plan: Plan, show: Display) -> Iterator[str]:
    remedies, choices = plan.remedies, []
    if remedies.spacing_m:
        choices.append(f"  - taps {show.figure(remedies.spacing_m, 'length')} apart")
    if remedies.transducer_accuracy_pct:
        sensors = "a transducer" if plan.outlet else "transducers"
        choices.append(f"  - {sensors} good to {remedies.transducer_accuracy_pct:g} % of range")
    if remedies.transducer_range_kpa:
        narrower = show.figure(remedies.transducer_range_kpa, "pressure")
        choices.append(f"  - a transducer of the same class with a range of {narrower}")
    if remedies.differential_span_kpa:
        span = show.figure(remedies.differential_span_kpa, "pressure")
        choices.append(f"  - one differential transmitter of {span} span, good to 0.25 %")
    if choices:
        yield f"Any one of these would bring the pressure error under {GOAL_PCT} % of the loss:"
        yield from choices
    elif remedies.needed:
        change = "transducer" if plan.outlet else "spacing or sensor"
        yield f"No {change} alone is enough here. Choose a main with faster flow."


def _ageing(plan: Plan) -> Iterator[str]:
    if plan.ageing:
        yield "Nguyen's ageing model, against the new pipe (its paper covers 250 and 400 mm):"
    for row in plan.ageing:
        yield f"  {f'At {row.age_years:g} years':<22}{_projection(row, plan.currency)}"


def _projection(row: Projection, currency: str) -> str:
    if row.hazen_williams_c is None:
        return "the model gives no answer for this bore"
    c = f"C {row.hazen_williams_c:.0f}"
    if not row.excess_kwh_per_year:
        return c
    excess = _yearly(row.excess_kwh_per_year, row.excess_cost_per_year, currency)
    return f"{c}; a year's excess {excess}"
