"""The money of a business case: the courses of action, and totals over several mains."""

from collections.abc import Sequence
from math import isclose
from typing import Literal, NamedTuple

from pipedrift.analysis.estimates import Estimate
from pipedrift.analysis.figures import Action, Option, Payback, SavingBasis
from pipedrift.live.rows import FleetRow
from pipedrift.text.assessment import Assessment
from pipedrift.text.labels import OPTION_LABELS

_LABELS_FOR_SEVERAL = OPTION_LABELS | {
    "cleaning": "Clean them all",
    "replacement": "Replace them all",
    "cheapest": "The cheapest for each",
}


class Course(NamedTuple):
    """An option of one main, or the sum of an option from each of several."""

    action: Literal["nothing", "cheapest"] | Action
    label: str
    cost: Estimate
    cost_by_year: list[float]
    every_years: float | None = None
    first_in_years: float = 0.0

    @property
    def is_only_its_price(self) -> bool:
        """Whether the work is paid for today, and nothing is spent after it."""
        return self.action != "nothing" and isclose(self.cost.high, self.cost_by_year[0])


class Saving(NamedTuple):
    """What restoring several mains would take off the bill in a year."""

    amount: Estimate | None
    basis: SavingBasis | None  # the least certain among them


def courses_of(assessment: Assessment) -> list[Course]:
    """Return a main's options, with the cheapest first."""
    labels = dict(OPTION_LABELS)
    # A new main fouls too, so its course takes in the same later cleanings.
    if any(option.every_years for option in assessment.options):
        labels["replacement"] = "Replace, then clean"
    return [
        Course(o.action, labels[o.action], o.cost, o.cost_by_year, o.every_years, o.first_in_years)
        for o in assessment.options
    ]


def summed_courses(assessments: Sequence[Assessment]) -> list[Course]:
    """Return each course that is open to every main that has options, with the cheapest first."""
    mains = [assessment for assessment in assessments if assessment.options]
    if len(mains) < 2:
        return courses_of(mains[0]) if mains else []
    chosen: dict[Literal["nothing", "cheapest"] | Action, list[Option]] = {}
    for assessment in mains:
        for option in assessment.options:
            chosen.setdefault(option.action, []).append(option)
    if len({assessment.options[0].action for assessment in mains}) > 1:
        chosen["cheapest"] = [assessment.options[0] for assessment in mains]
    courses = [
        Course(
            action,
            _LABELS_FOR_SEVERAL[action],
            _total([option.cost for option in options]),
            [sum(year) for year in zip(*(o.cost_by_year for o in options), strict=True)],
        )
        for action, options in chosen.items()
        if len(options) == len(mains)
    ]
    return sorted(courses, key=lambda course: course.cost.value)


def ranked_paybacks(assessment: Assessment) -> list[Payback]:
    """Return the paybacks, beginning with the work that costs least over the years."""
    places = {option.action: place for place, option in enumerate(assessment.options)}
    return sorted(assessment.paybacks, key=lambda payback: places.get(payback.action, 0))


def has_proven_excess(main: FleetRow | Assessment) -> bool:
    """Tell whether the whole range of its excess energy, or lost capacity, is above zero."""
    excess = main.excess_kwh_per_year or main.lost_capacity_pct
    return excess is not None and excess.low > 0


def may_need_cleaning(assessment: Assessment) -> bool:
    """Tell whether the wall is the likely cause of a proven excess, so that a price is wanted."""
    return assessment.wall_is_the_cause and has_proven_excess(assessment)


def total_saving(rows: Sequence[FleetRow]) -> Saving:
    """Add up the mains whose excess is proven, and count no pipe twice."""
    proven = [row for row in rows if row.counted and has_proven_excess(row)]
    amounts = [row.saving_per_year for row in proven if row.saving_per_year]
    bases = {row.saving_basis for row in proven}
    uncertain: tuple[SavingBasis, ...] = ("ordinary_pump", "setpoint")
    basis = next((basis for basis in uncertain if basis in bases), None)
    return Saving(_total(amounts) if amounts else None, basis)


def _total(estimates: Sequence[Estimate]) -> Estimate:
    """The ends of the intervals are added, since mains may share their errors."""
    return Estimate(
        value=sum(estimate.value for estimate in estimates),
        low=sum(estimate.low for estimate in estimates),
        high=sum(estimate.high for estimate in estimates),
    )
