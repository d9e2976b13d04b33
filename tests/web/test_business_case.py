"""What the reports and the pages say of the money."""

import re

import pytest

from pipedrift.text.display import Display
from pipedrift.text.fleet_advice import advise
from pipedrift.views.portfolio import portfolio
from tests.support.business_cases import SEGMENTS, text_of
from tests.support.dashboard import change_site, client_of, segment

APPENDIX = "Appendix: the hydraulics"


def read(gateway, path):
    answer = client_of(gateway).get(path)
    assert answer.status_code == 200
    return text_of(answer.text)


def opening(gateway, name):
    return read(gateway, f"/segments/{name}/report").split(APPENDIX)[0]


def test_the_first_page_has_the_money_in_order_and_no_hydraulics(priced):
    first, appendix = read(priced, "/segments/everything/report").split(APPENDIX)
    assert priced.assessments.get("everything").recommendation in first
    assert re.search(
        r"Recommendation .* Saving up to [\d,]+ EUR a year .* Price of cleaning 9,123 EUR "
        r"Cleaning today pays back in [\d.]+ .* Price of replacement 412,345 EUR .* nominal size.* "
        r"The options over time .* Price of electricity 0.23 EUR a kWh Discount rate 3.5 % a year",
        first,
    )
    assert "Roughness" not in first
    assert "Roughness over time" in appendix


def test_a_cleaning_that_is_not_yet_due_says_when_it_will_be(priced):
    first = opening(priced, "everything")
    assert re.search(r"Do not clean the main yet.* every [\d.]+ months, first in [\d.]+ mon", first)


@pytest.mark.parametrize("name", ["everything", "described", "setpoint"])
def test_each_figure_is_given_once(priced, name):
    report, show = read(priced, f"/segments/{name}/report"), Display(priced.site)
    found = priced.assessments.get(name)
    figures = [
        show.saving(found.saving_per_year, found.saving_basis),
        show.figure(found.roughness_mm, "roughness"),
        show.figure(found.excess_friction_pct, "percent"),
        show.years(found.paybacks[0].years),
    ]
    if found.saving_basis != "equal_flow":  # There the saving is the excess.
        figures.append(show.figure(found.excess_cost_per_year, "money"))
    for value, unit, ends, _ in figures:
        assert len(re.findall(rf" {value} {unit}( a year)? \(?{ends}", report)) == 1, (value, unit)
    assert [report.count(text) for text in ("9,123", "0.23 EUR", "3.5 % a year")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("valve", r"Do not pay for cleaning yet.* Check the valves"),
        ("sensor", r"Decide nothing yet.* Check the sensor's wiring"),
        ("gravity", r"Lost capacity \d+.* The water is not pumped"),
        ("short", r"Decide nothing yet.* too close together.* record their accuracy"),
        ("waiting", r"ends in a free outfall.* There are no readings yet"),
    ],
)
def test_no_cleaning_is_sold_where_it_would_not_help(priced, name, words):
    first = opening(priced, name)
    assert re.search(words, first)
    assert not re.search(r"Price of (cleaning|the work)|[Pp]ays? ?back|options over time", first)


def test_with_no_price_for_the_work_the_report_asks_for_one(priced):
    assert re.search(r"Saving up to .* Price of the work Not given", opening(priced, "unpriced"))


def test_with_no_price_for_electricity_the_saving_is_energy(gateway):
    change_site(gateway, [segment("new", cleaning_price=9000)], tariff={})
    gateway.monitor.catch_up()
    first = opening(gateway, "new")
    assert re.search(
        r"Energy saving up to [\d,]+ kWh a year.* give the price of electricity", first
    )
    assert "Give the price of electricity" in read(gateway, "/report")


@pytest.mark.parametrize("path", ["/report", *(f"/segments/{s['id']}/report" for s in SEGMENTS)])
def test_a_report_names_no_key_and_has_no_hole(priced, path):
    assert not re.findall(r"\w+_\w+|\[|--\w|\b(?:None(?! proven)|nan|inf)\b", read(priced, path))


def test_names_and_notes_stay_as_typed(gateway, client):
    typed = "set stays_full = false, under [tariff] pump_flow"
    change_site(gateway, [segment("rough", name=typed, cleaning_price=9000)])
    work = {"kind": "rezeroed", "time": "2026-02-20T10:00:00Z", "note": "see pump_curve"}
    assert client.post("/api/segments/rough/events", json=work).is_success
    gateway.monitor.catch_up()
    report = read(gateway, "/segments/rough/report")
    assert (typed in report, "see pump_curve" in report) == (True, True)
    assert typed in text_of(client.get("/report").text, "recommendation")


def test_the_fleets_options_are_the_sums_of_its_mains(priced):
    whole = portfolio(priced, priced.assessments.page(limit=None).rows)
    mains = [case.assessment for case in whole.with_options]
    assert {"everything", "described", "dear", "setpoint"} <= {main.segment for main in mains}
    assert {main.segment for main in mains} <= {case.segment.id for case in whole.cases}
    ends = {course.action: course.cost_by_year[-1] for course in whole.courses}
    assert list(ends) == ["cheapest", "nothing", "cleaning"]  # Not all have a price to replace.
    assert ends["cheapest"] == pytest.approx(sum(main.options[0].cost.value for main in mains))
    left_alone = [o.cost.value for main in mains for o in main.options if o.action == "nothing"]
    assert ends["nothing"] == pytest.approx(sum(left_alone))


def test_the_total_saving_counts_no_pipe_twice(gateway):
    rows = {row.id: row for row in gateway.assessments.page(limit=None).rows}
    total = portfolio(gateway, list(rows.values())).saving.amount
    assert rows["ad"].saving_per_year.high > 0
    highs = [rows[name].saving_per_year.high for name in ("rough", "new", "bc")]
    assert total.high == pytest.approx(sum(highs))


def test_the_fleets_recommendation_agrees_with_each_mains(priced):
    advice = text_of(client_of(priced).get("/report").text, "recommendation")
    for words in (
        "Cleaning is the cheapest course for described.",
        "on setpoint, but only if the set point",
        "on everything, but get the pump's curve",
        "Get a price for cleaning unpriced,",
        "check sensor and valve before",
        "a proven cost in dear, but",
        "not a measurement, for everything.",
    ):
        assert words in advice


def test_a_proven_cost_with_no_alert_is_never_said_to_need_no_work(gateway):
    change_site(gateway, [segment("new"), segment("clean")])
    gateway.monitor.catch_up()
    assert not gateway.alerts.list(open_only=True, segments=["new"])
    report = read(gateway, "/report")
    assert "Get a price for cleaning new" in report
    assert "No main" not in report


def test_advice_on_clean_mains_and_on_many():
    assert advise([("a", "none")]) == ["No main needs work now."]
    assert advise([("a", "unknown")]) == ["The readings cannot yet tell the state of a."]
    (many,) = advise([(name, "cleaning") for name in "abcdef"])
    assert many.endswith("for a, b, c and 3 other mains.")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("everything", r"1,200 m of 300 mm bore cast iron, then 800 m of 300 mm bore"),
        ("everything", r"Excess cost [\d,]+ EUR a year [\d, to]+ Saving up to .* nominal size"),
        ("described", r"Saving [\d,]+ EUR a year .* pays back in .* The options over time"),
        ("setpoint", r"Nothing is saved until .* lowered by 1\d\d kPa"),
        ("waiting", r"ends in a free outfall · pumped from a wet well"),
    ],
)
def test_a_mains_page(priced, name, words):
    assert re.search(words, read(priced, f"/segments/{name}"))


def test_a_page_asks_for_no_cleaning_price_for_a_valve(priced):
    assert not re.search(r"Payback|pays back|cleaning_price", read(priced, "/segments/valve"))
