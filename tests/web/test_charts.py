import datetime as dt
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from fluids import friction_factor

from pipedrift.analysis.estimates import Estimate, OpenEstimate
from pipedrift.readings import Readings
from pipedrift.simulation.history import constant
from pipedrift.site.load import build_site
from pipedrift.text.display import Display, Unit
from pipedrift.units import DAY_S
from pipedrift.views.cases import long_main, stored_case
from pipedrift.views.charts.plot import axis, line
from pipedrift.views.charts.recent import recent_chart
from pipedrift.views.charts.trend import sparkline
from tests.support.dashboard import END, GAP, readings, segment

SITE = build_site({"segment": [segment("s")]})
METRIC = Display(SITE)
US = Display(build_site({"units": "us", "timezone": "America/Denver"}))


def trace(figure, name):
    (found,) = [trace for trace in figure["data"] if trace.get("name") == name]
    return found


def charts_of(gateway, name):
    return stored_case(gateway, gateway.site.segments_by_id[name]).charts


def recent(rows, show=METRIC):
    return recent_chart(rows, SITE.segments[0], show)


def test_plotly_knows_every_setting(gateway):
    long = long_main(gateway, gateway.assessments.main("ab")).chart
    for figure in [*charts_of(gateway, "rough").values(), long, recent(readings(constant(0), 1))]:
        assert len(go.Figure(figure).data) == len(figure["data"]) > 0


def test_missing_days_break_the_line_and_its_band(gateway):
    figure = charts_of(gateway, "rough")["roughness"]
    measured = trace(figure, "Measured")
    place = measured["y"].index(None)
    before, after = (dt.datetime.fromtimestamp(t, dt.UTC).date() for t in (GAP[0] - DAY_S, GAP[1]))
    assert (measured["x"][place - 1], measured["x"][place + 1]) == (str(before), str(after))
    assert figure["data"][0]["y"].count(None) == 2
    assert trace(figure, "Clean")["y"] == [0.1, 0.1]
    assert trace(figure, "Forecast")["x"][-1] > measured["x"][-1]


def test_the_moody_points_lie_on_the_curve_of_the_true_roughness(gateway):
    points = trace(charts_of(gateway, "gravity")["moody"], "Measured")
    true = [friction_factor(reynolds, 1 / 300) for reynolds in points["x"]]
    assert points["y"] == pytest.approx(true, rel=0.03)


def test_the_grade_line_leaves_the_clean_line_in_the_bad_segment(gateway):
    figure = long_main(gateway, gateway.assessments.main("ab")).chart
    falls, clean = (-np.diff(trace(figure, name)["y"]) for name in ("Measured", "Clean"))
    assert falls / clean == pytest.approx([1, 1.44, 1], abs=0.03)
    assert [(shade["x0"], shade["x1"]) for shade in figure["layout"]["shapes"]] == [(2, 4)]


def test_an_outage_is_a_gap_and_a_change_of_interval_is_not():
    rows = readings(constant(0), 3)
    outage = rows[(rows.time < END - DAY_S) | (rows.time > END - DAY_S + 4 * 3600)]
    assert trace(recent(outage), "Flow")["y"].count(None) == 1
    steps = np.r_[np.full(44, 600.0), np.full(100, 10.0)]
    assert None not in trace(recent(replace(rows, time=END + steps.cumsum())), "Flow")["y"]


def test_an_error_code_is_a_gap():
    rows = readings(constant(0), 1)
    rows.upstream[5], rows.flow[9] = -9999e3, -9.999
    assert trace(recent(rows), "Upstream")["y"][5] is None
    assert trace(recent(rows), "Flow")["y"][9] is None


def test_recent_readings_are_in_the_sites_units_and_time():
    rows = readings(constant(0), 1)[:1]
    rows.flow[0], rows.upstream[0] = 0.0630902, 689476
    figure = recent(rows, US)
    assert trace(figure, "Flow")["x"] == ["2026-02-27 17:00"]
    assert (trace(figure, "Flow")["y"], trace(figure, "Upstream")["y"]) == ([1000], [100])


def test_a_tanks_level_is_drawn_in_a_length_without_its_error_codes():
    tank = build_site({"segment": [segment("t", outlet="tank", tank_depth="6.096 m")]}).segments[0]
    rows = readings(constant(0), 1)
    fractions = np.r_[-99.99, np.full(len(rows) - 1, 0.5)]
    figure = recent_chart(replace(rows, downstream=None, tank_fraction=fractions), tank, US)
    assert trace(figure, "Tank level")["y"][:2] == [None, 10]
    assert len(go.Figure(figure).data) == 3


def test_the_flow_from_a_wet_well_is_drawn_on_every_day():
    well = build_site({"segment": [segment("w", outlet="free", wet_well_area="12 m2")]}).segments[0]
    time = np.arange(END - 3 * DAY_S, END, 60.0)
    minute = time / 60 % 120
    level = np.minimum(0.5 + minute * 0.03, 3.2 - (minute - 90) * 0.09)
    pressure = np.where((minute > 90) | (minute == 0), 2e4, 0.0)
    rows = Readings(flow=time * np.nan, time=time, upstream=pressure, wet_well_level=level)
    figure = recent_chart(rows, well, METRIC)
    assert max(filter(None, trace(figure, "Wet well level")["y"])) == pytest.approx(3.2, abs=0.15)
    flows = np.array(trace(figure, "Flow, from the wet well")["y"], dtype=float)
    assert [np.nanmax(day) for day in np.array_split(flows, 3)] == pytest.approx([24] * 3, rel=0.03)


def test_the_flow_from_a_run_time_is_the_mean_flow():
    pumped = build_site({"segment": [segment("p", pump_flow="80 L/s")]}).segments[0]
    rows = readings(constant(0), 2)
    fractions = np.resize([0.25, 0.5, 0.4], len(rows))
    rows = replace(rows, flow=rows.flow * np.nan, pump_run_fraction=fractions)
    flows = trace(recent_chart(rows, pumped, METRIC), "Flow, from the run time")["y"]
    assert flows == pytest.approx(80 * fractions)


def test_a_lone_day_is_still_drawn():
    assert line("", range(5), [1, None, 2, 3, None])["marker"]["size"][:4] == [5, 0, 0, 0]
    assert sparkline([1, None, 2, 2], 40, 10) == [[(5, 5), (5, 5)], [(25, 0), (25, 0), (35, 0)]]


def test_labels_are_not_markup():
    assert axis("Cost", Unit("<a href=x>"))["title"]["text"] == "Cost (&lt;a href=x&gt;)"


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (US.figure(0.3048, "roughness"), "1 millifeet"),
        (US.stated(0.3048, "bore"), "12 in"),
        (US.temperature(10), "50 °F"),
        (METRIC.stated(1250000, "money"), "1,250,000"),
        (
            METRIC.excess(Estimate(value=590, low=-640, high=1830), "energy"),
            "None proven (at most 1,800 kWh)",
        ),
        (
            METRIC.roughness(Estimate(value=0, low=0, high=0.02), "upper_bound"),
            "under 0.02 mm (may be smooth)",
        ),
        (
            METRIC.saving(Estimate(value=520, low=0, high=1130), "ordinary_pump"),
            "up to 1,100 (about 520 with an ordinary pump)",
        ),
        (METRIC.saving(Estimate(value=520, low=-40, high=900), "pump_curve"), "up to 900"),
        (
            METRIC.saving(Estimate(value=20, low=0, high=90), "ordinary_pump", is_proven=False),
            "None proven (at most 90)",
        ),
        (METRIC.price(0.2), "0.20 a kWh"),
        (METRIC.price(0.1875), "0.1875 a kWh"),
        (METRIC.years(OpenEstimate(value=0.5, low=0.25, high=None)), "6 months (3 to never)"),
    ],
)
def test_figures_read_plainly(figure, text):
    assert " ".join(str(figure).split()) == text
