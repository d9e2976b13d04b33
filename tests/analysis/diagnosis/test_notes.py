"""The notes and assumptions that go with a known roughness."""

from datetime import date
from math import hypot

import pytest

from pipedrift.analysis.codes import Assumption, BaselineSource, Note, Statement
from pipedrift.analysis.diagnosis.assumptions import assumptions
from pipedrift.analysis.diagnosis.notes import baseline_source, notes
from pipedrift.analysis.economics.excess import price_excess
from pipedrift.analysis.economics.outlook import look_ahead
from pipedrift.site.tariff import Tariff
from tests.support.days import (
    DAY,
    day,
    field_test,
    fitted,
    logged,
    pumped,
    record,
    segment,
    swinging,
)
from tests.support.truth import TARIFF, UTC

WEEK = [1.0] * 7
FEBRUARY = {"first": date(2026, 2, 1), "last": date(2026, 2, 28)}
MEASURED_IN_FEBRUARY = {"baseline_roughness": None, "baseline_period": tuple(FEBRUARY.values())}


def noted(days, events=(), **keys):
    """Return the values of each note, by its code."""
    fit = fitted(days, events, **keys)
    excess = price_excess(fit, TARIFF, UTC)
    found = notes(fit, excess, fit.steps.found, look_ahead(fit, excess))
    return {note.code: note.values for note in found}


def assumed(summary, tariff=TARIFF, **keys):
    return {each.code: each.values for each in assumptions(fitted([summary], **keys), tariff)}


def test_a_week_of_sound_readings_needs_no_note():
    assert noted(record(WEEK, pumped)) == {}


@pytest.mark.parametrize(("roughness", "is_noted"), [(0.014, False), (0.016, True)])
def test_a_roughness_over_5_per_cent_of_the_bore_is_beyond_the_moody_chart(roughness, is_noted):
    assert (Note.BEYOND_MOODY_CHART in noted([day(0, roughness=roughness)])) == is_noted


def test_a_fit_just_below_smooth_says_by_how_much():
    found = noted([day(0, 0.97, roughness=0.0)])
    assert found[Note.FIT_BELOW_SMOOTH] == pytest.approx({"below_pct": 3}, abs=0.1)


@pytest.mark.parametrize(("times", "is_noted"), [(4.9, False), (5.1, True)])
def test_a_day_five_times_as_unsure_as_the_gauges_has_not_separated_the_offset(times, is_noted):
    found = noted([pumped(0, noise=times * hypot(4000, 4000) / 1.96)])
    assert (Note.OFFSET_NOT_SEPARATED in found) == is_noted


def test_an_offset_that_yesterday_measured_is_still_separated():
    assert Note.OFFSET_NOT_SEPARATED not in noted([pumped(0), day(1)])


@pytest.mark.parametrize("sign", [1, -1])
def test_an_offset_is_large_beyond_twice_the_accuracy_and_200_pa(sign):
    within, beyond = (
        noted([pumped(0, offset=sign * pa, differential=True)], stays_full=True)
        for pa in (8150, 8250)
    )
    assert Note.LARGE_OFFSET not in within
    assert beyond[Note.LARGE_OFFSET] == pytest.approx({"offset_kpa": sign * 8.25}, rel=1e-3)


@pytest.mark.parametrize(("last_day", "is_noted"), [(57, True), (58, False)])
def test_the_baseline_is_pending_until_the_last_day_of_its_period(last_day, is_noted):
    assert (Note.BASELINE_PENDING in noted([day(last_day)], **MEASURED_IN_FEBRUARY)) == is_noted


@pytest.mark.parametrize(("lacking", "values"), [(1, None), (2, {"temperature_c": 15})])
def test_the_temperature_is_assumed_if_over_an_eighth_of_the_days_lack_it(lacking, values):
    days = [day(n, noise=5000.0, temperature_measured=n >= lacking) for n in range(10)]
    assert noted(days).get(Note.TEMPERATURE_ASSUMED) == values


@pytest.mark.parametrize(("count", "is_noted"), [(18, False), (12, True)])
def test_readings_are_hours_apart_if_they_are_on_over_one_day_in_15(count, is_noted):
    days = [*record([1.0] * (count - 1), noise=5000.0), day(count - 1, noise=5000.0, spacing=DAY)]
    assert (Note.READINGS_HOURS_APART in noted(days)) == is_noted


@pytest.mark.parametrize(("today", "values"), [(1, None), (2, {"date": date(2026, 1, 1)})])
def test_readings_are_old_if_neither_today_nor_yesterday_gave_a_loss(today, values):
    assert noted([day(0), day(today, flows=())]).get(Note.READINGS_OLD) == values


@pytest.mark.parametrize(("part", "values"), [(0.4, {"days": 6.4}), (0.6, None)])
def test_the_duty_is_short_if_it_lacks_over_half_a_day_of_a_week(part, values):
    today = day(6, duty=day(6).duty._replace(seconds=part * DAY))
    assert noted([*record([1.0] * 6), today]).get(Note.SHORT_DUTY) == pytest.approx(values)


def test_a_field_test_has_no_note_on_its_duty():
    assert Note.SHORT_DUTY not in noted([field_test()])


@pytest.mark.parametrize(
    ("channel", "values"), [("flow", None), ("upstream", {"channel": "upstream"})]
)
def test_a_constant_pressure_is_noted_and_a_constant_flow_is_not(channel, values):
    assert noted([day(0, constant_channels=(channel,))]).get(Note.CHANNEL_CONSTANT) == values


@pytest.mark.parametrize(
    ("when", "is_noted"), [(3.9, False), (4.1, True), (5.9, True), (6.1, False)]
)
def test_a_cleaning_had_no_effect_if_four_days_before_and_six_after_show_none(when, is_noted):
    found = noted(record([1.0] * 12), [logged("cleaned", when)])
    assert (Note.CLEANING_WITHOUT_EFFECT in found) == is_noted


def test_a_cleaning_that_made_a_step_needs_no_note():
    assert noted(record([1.3] * 7 + WEEK, pumped), [logged("cleaned", 7)]) == {}


def test_growth_that_has_stopped_for_a_season_is_levelling_off():
    days = [pumped(n, 1 + 0.002 * min(n, 100)) for n in range(0, 200, 2)]
    assert noted(days) == {Note.GROWTH_LEVELLING_OFF: {}}


def test_the_baseline_says_where_it_comes_from():
    by_material = segment(baseline_roughness=None, material="cast-iron")
    assert baseline_source(segment()) == Statement(BaselineSource.STATED)
    assert baseline_source(by_material).values == {"material": "cast-iron"}
    assert baseline_source(segment(**MEASURED_IN_FEBRUARY)).values == FEBRUARY


def test_a_pumped_main_assumes_equal_flow_on_its_recent_duty():
    assert assumed(day(0), pump_efficiency="80 %", motor_efficiency="90 %") == {
        Assumption.EQUAL_FLOW: pytest.approx({"efficiency_pct": 72}),
        Assumption.RECENT_DUTY: {"days": 28},
        Assumption.EXACT_EFFICIENCY_AND_TARIFF: {},
    }


def test_a_gravity_main_assumes_only_an_equal_head():
    assert assumed(day(0), gravity=True) == {Assumption.EQUAL_HEAD: {}}


@pytest.mark.parametrize(
    ("flow", "code"), [(0.07, Assumption.PUMP_CURVE), (0.2, Assumption.EQUAL_FLOW_OFF_CURVE)]
)
def test_a_pump_curve_is_assumed_only_where_it_covers_the_flow(flow, code):
    curve = [{"flow": "50 L/s", "head": "60 m"}, {"flow": "90 L/s", "head": "40 m"}]
    assert code in assumed(day(0, flows=(flow,)), pump_curve=curve)


def test_a_field_test_and_a_missing_price_each_add_their_assumption():
    found = assumed(field_test(), Tariff(), hours_per_year=3000, cleaning_price=5000)
    assert found[Assumption.TESTED_FLOWS] == {"hours_per_year": 3000}
    assert Assumption.NO_PRICE in found


@pytest.mark.parametrize(
    ("days", "keys", "in_doubt"),
    [
        ([pumped(0, offset=-12e3)], {}, True),
        ([pumped(0, offset=-5e3)], {}, False),
        ([pumped(0, offset=12e3)], {}, False),
        ([pumped(0, offset=-12e3)], {"stays_full": True}, False),
        ([swinging(0, offset=-12e3, rest=-12e3)], {}, False),
        ([pumped(n, offset=-1e3 * n) for n in range(13)], {}, False),
    ],
    ids=["short", "within accuracy", "high", "said to be full", "borne out by a swing", "drifted"],
)
def test_a_drop_at_rest_that_is_short_of_the_rise_may_be_a_drained_main(days, keys, in_doubt):
    assert (Note.REST_IN_DOUBT in noted(days, **keys)) == in_doubt
    loss, low, _ = fitted(days, **keys).level.interval[:, -1]
    assert (loss - low > 12e3) == in_doubt
