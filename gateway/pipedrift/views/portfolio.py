"""The business case for several mains together, with which their report opens."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipedrift.analysis.figures import SavingBasis
from pipedrift.live.gateway import Gateway
from pipedrift.live.rows import FleetRow
from pipedrift.text.display import Display
from pipedrift.text.fleet_advice import Need, advise
from pipedrift.views.cases import Case, stored_case
from pipedrift.views.charts.options import options_chart
from pipedrift.views.charts.plot import Json
from pipedrift.views.money import (
    Course,
    Saving,
    has_proven_excess,
    may_need_cleaning,
    summed_courses,
    total_saving,
)

# A report gives a page each to at most this many mains. Chosen to keep it printable.
_MAX_CASES = 25
# On these bases, work that seems to pay is not yet recommended.
_CONDITIONS: dict[SavingBasis | None, Need] = {"ordinary_pump": "curve", "setpoint": "setpoint"}


class Portfolio(NamedTuple):
    """Several mains. No pipe is counted twice."""

    recommendation: list[str]
    saving: Saving
    proven: list[FleetRow]  # the mains in that saving
    with_options: list[Case]  # the mains in the courses
    courses: list[Course]
    chart: Json | None
    nominal: list[str]  # the names of the mains whose excess rests on a nominal bore
    cases: list[Case]  # the mains that have a page of their own
    left_out: int  # how many more would have one, but for the limit


def portfolio(gateway: Gateway, rows: Sequence[FleetRow], wanted: Sequence[str] = ()) -> Portfolio:
    """Return the case for mains, given the most costly first. The ``wanted`` ids get a page."""
    site = gateway.site
    rows = [row for row in rows if row.counted and row.id in site.segments_by_id]
    cases = {
        row.id: stored_case(gateway, segment)
        for row in rows
        for segment in [site.segments_by_id[row.id]]
        if row.id in wanted
        or row.tone == "act"
        or has_proven_excess(row)
        or segment.cleaning_price
        or segment.replacement_price
    }
    with_options = [case for case in cases.values() if case.courses]
    courses = summed_courses([case.assessment for case in with_options])
    paged = [
        case
        for name, case in cases.items()
        if case.courses or case.state.tone == "act" or name in wanted
    ]
    proven = [row for row in rows if has_proven_excess(row)]
    return Portfolio(
        recommendation=advise(list(_needs(rows, cases))),
        saving=total_saving(rows),
        proven=proven,
        with_options=with_options,
        courses=courses,
        chart=options_chart(courses, Display(site)),
        nominal=[row.name for row in proven if cases[row.id].assessment.bore_is_nominal],
        cases=paged[:_MAX_CASES],
        left_out=len(paged[_MAX_CASES:]),
    )


def _needs(rows: Sequence[FleetRow], cases: dict[str, Case]) -> Iterator[tuple[str, Need]]:
    for row in rows:
        case = cases.get(row.id)
        if row.status == "unknown" or row.excess_friction_pct is None:
            yield row.name, "unknown"
        elif case and has_proven_excess(row):
            yield row.name, _need_of_an_excess(case)
        else:
            yield row.name, "check" if row.tone in ("act", "watch") else "none"


def _need_of_an_excess(case: Case) -> Need:
    if case.courses:
        cheapest = case.assessment.options[0].action
        if cheapest == "nothing":
            return "wait"
        return _CONDITIONS.get(case.assessment.saving_basis, cheapest)
    if not may_need_cleaning(case.assessment):
        return "check"
    if case.segment.gravity:
        return "capacity"
    return "work_price" if case.assessment.excess_cost_per_year else "energy_price"
