"""What a page and a report both say about a segment, a long main and the fleet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pipedrift.alerts.model import Alert
from pipedrift.events import LoggedEvent
from pipedrift.live.gateway import Gateway
from pipedrift.live.rows import FleetRow
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment
from pipedrift.text.assessment import Assessment, unassessed
from pipedrift.text.display import Display
from pipedrift.text.long_main import LongMainReview
from pipedrift.views.charts.friction import head_loss_chart, moody_chart
from pipedrift.views.charts.grade_line import grade_line_chart
from pipedrift.views.charts.options import options_chart
from pipedrift.views.charts.plot import Json
from pipedrift.views.charts.trend import cost_chart, misfit_chart, roughness_chart
from pipedrift.views.money import Course, courses_of
from pipedrift.views.state import State, state_of
from pipedrift.views.timeline import Entry, timeline


class Listing(NamedTuple):
    """A line of the fleet's table."""

    row: FleetRow
    state: State
    alerts: list[Alert]
    last_contact: float | None  # of the quietest of its nodes; None if one was never heard


@dataclass(frozen=True)
class Case:
    """All that a page or a report shows of a segment: the business case for working on it."""

    segment: Segment
    assessment: Assessment
    state: State
    timeline: list[Entry]
    courses: list[Course]
    charts: dict[str, Json | None]


class LongMainCase(NamedTuple):
    """All that a page or a report shows of a long main."""

    review: LongMainReview
    rows: dict[str, FleetRow]
    chart: Json | None


def case_of(
    site: Site,
    segment: Segment,
    assessment: Assessment,
    alerts: Sequence[Alert] = (),
    logged: list[LoggedEvent] | None = None,
) -> Case:
    """Return a segment's case. ``alerts`` and ``logged`` are a gateway's open alerts and events."""
    show, courses = Display(site), courses_of(assessment)
    return Case(
        segment=segment,
        assessment=assessment,
        state=state_of(assessment, alerts),
        timeline=timeline(assessment, show, logged),
        courses=courses,
        charts={
            "options": options_chart(courses, show),
            "roughness": roughness_chart(assessment, show),
            "cost": cost_chart(assessment, show),
            "head_loss": head_loss_chart(assessment, show),
            "misfit": misfit_chart(assessment, show),
            "moody": moody_chart(assessment),
        },
    )


def stored_case(gateway: Gateway, segment: Segment) -> Case:
    alerts = gateway.alerts.list(open_only=True, segments=[segment.id])
    logged = gateway.journal.events.of(segment.id)
    assessment = gateway.assessments.in_site_units().get(segment.id) or unassessed(segment.id)
    return case_of(gateway.site, segment, assessment, alerts, logged)


def long_main(gateway: Gateway, review: LongMainReview) -> LongMainCase:
    names = [ranked.segment for ranked in review.stretches] + review.overlaps
    assessments = gateway.assessments.in_site_units()
    rows = {name: row for name in names if (row := assessments.row(name))}
    return LongMainCase(review, rows, grade_line_chart(review, Display(gateway.site)))


def listings(gateway: Gateway, rows: Sequence[FleetRow]) -> list[Listing]:
    alerts = defaultdict(list)
    for alert in gateway.alerts.list(open_only=True, segments=[row.id for row in rows]):
        for name in alert.segments:
            alerts[name].append(alert)
    return [
        Listing(row, state_of(row, alerts[row.id]), alerts[row.id], _last_contact(gateway, row.id))
        for row in rows
    ]


def _last_contact(gateway: Gateway, segment_id: str) -> float | None:
    segment = gateway.site.segments_by_id.get(segment_id)
    nodes = segment.sources.nodes if segment and segment.sources else ()
    states = [gateway.journal.nodes.get(node) for node in nodes]
    contacts = [state.last_contact for state in states if state]
    return min(contacts) if contacts and len(contacts) == len(states) else None
