"""What each course of action has cost by the end of each year."""

from collections.abc import Sequence

from pipedrift.text.display import Display
from pipedrift.views.charts.plot import BLUE, GREEN, GREY, ORANGE, Json, axis, chart, line, short
from pipedrift.views.money import Course

_STYLES = {
    "nothing": (GREY, "dash"),
    "cleaning": (BLUE, "solid"),
    "replacement": (ORANGE, "dot"),
    "cheapest": (GREEN, "dashdot"),
}


def options_chart(courses: Sequence[Course], show: Display) -> Json | None:
    if not courses:
        return None
    traces = [
        line(
            course.label,
            range(len(course.cost_by_year)),
            [short(cost) for cost in course.cost_by_year],
            *_STYLES[course.action],
        )
        for course in courses
    ]
    x_axis = axis("Years from now", range=[0, len(courses[0].cost_by_year) - 1], showgrid=False)
    y_axis = axis("Cost so far", show.unit("money"), rangemode="tozero")
    return chart(traces, x_axis, y_axis, hovermode="x")
