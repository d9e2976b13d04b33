"""Payback, dates and intervals for a main at one flow, whose growth is given by hand."""

import datetime as dt
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
import pytest
from fluids.friction import Clamond
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from pipedrift.analysis.daily.summary import summarise_days
from pipedrift.analysis.economics.excess import price_excess
from pipedrift.analysis.economics.outlook import Outlook, look_ahead, paybacks
from pipedrift.analysis.fit.growth import Trend
from pipedrift.analysis.fit.model import Fit, fit_model
from tests.support import truth
from tests.support.handmade import AREA_M2, logged, segment

DENSITY, VISCOSITY = truth.water(15.0)
SPEED = 0.1 / AREA_M2
TODAY = dt.date(2026, 1, 3)


def loss(mm):
    factor = Clamond(SPEED * 0.3 * DENSITY / VISCOSITY, mm / 300)
    return factor * 1000 / 0.3 * DENSITY * SPEED**2 / 2


def cost(mm):
    """Return a year's cost of pumping 0.1 m³/s against this roughness and not the clean 0.1 mm."""
    return (loss(mm) - loss(0.1)) * 0.1 / truth.EFFICIENCY * 8.76 * truth.PRICE


@cache
def three_days_at_one_mm():
    main = segment(accuracy={"pressure": "0.1 kPa", "rise": "0 m"})
    readings = logged(np.full(72, 0.1), 3600, pressure_drop=loss(1))
    fit = fit_model(summarise_days(readings, main), main)
    with np.errstate(all="ignore"):
        return fit, price_excess(fit, truth.TARIFF, truth.UTC)


def outlook(mm_a_year=(0.5, 0.25, 1), **keys):
    """Return the outlook of a main at exactly 1 mm, from a growth and its low and high ends."""
    fit, excess = three_days_at_one_mm()
    excess = replace(excess, extra_loss=np.full((3, 1), loss(1) - loss(0.1)))
    growth = np.array(mm_a_year) / 300
    return Outlook(replace(fit, segment=segment(**keys)), excess, growth, False, growth)


def crossing(mm, *growth):
    return outlook(*growth, alerts={"excess_cost_per_year": cost(mm)}).threshold_date()


def years_until(day):
    return (day - TODAY).days / 365


def payback_years(value, low, high, **prices):
    excess = replace(three_days_at_one_mm()[1], cost=np.array([[value], [low], [high]]))
    found = paybacks(segment(**prices), excess)
    return {p.action: p.years and (p.years.low, p.years.value, p.years.high) for p in found}


def with_trends(whole, recent):
    """Look ahead from the whole record's and the last season's (rate, half-width) in k/D a year."""

    class FitWithTrends(Fit):
        def trend(self, row, span_days=inf):
            rate, half_width = whole if span_days == inf else recent
            return Trend(rate, half_width, half_width, 1.0, 1.0)

    fit, excess = three_days_at_one_mm()
    return look_ahead(FitWithTrends(*(getattr(fit, name) for name in Fit.__match_args__)), excess)


def test_a_payback_is_the_price_over_the_yearly_cost():
    found = payback_years(1000, 500, 2000, cleaning_price=3000, replacement_price=80_000)
    assert found == {"cleaning": (1.5, 3, 6), "replacement": (40, 80, 160)}


def test_a_cost_that_may_be_nothing_may_never_pay_back_and_no_cost_never_does():
    assert payback_years(1000, -1, 2000, cleaning_price=3000) == {"cleaning": (1.5, 3, None)}
    assert payback_years(0, -500, 500, cleaning_price=3000) == {"cleaning": None}


def test_there_is_no_payback_without_a_price_or_a_known_cost():
    assert payback_years(1000, 500, 2000) == {}
    assert payback_years(np.nan, np.nan, np.nan, cleaning_price=3000) == {}


def test_the_cost_crosses_its_threshold_when_the_wall_has_grown_that_rough():
    found = crossing(mm=2)
    years = [years_until(day) for day in (found.low, found.value, found.high)]
    assert years == pytest.approx([1, 2, 4], rel=0.02)


def test_a_crossing_over_fifty_years_off_counts_as_never():
    assert years_until(crossing(1 + 0.5 * 45).value) == pytest.approx(45, rel=0.02)
    assert crossing(1 + 0.5 * 45).high is None
    assert crossing(1 + 0.5 * 55) is None


def test_there_is_no_date_for_a_threshold_that_is_crossed_already_or_not_set():
    assert crossing(mm=0.9) is None
    assert outlook().threshold_date() is None


def test_growth_that_may_be_nothing_gives_no_date_and_no_interval():
    assert crossing(2, (0.5, 0, 1)) is None
    assert outlook((0.5, 0, 1), cleaning_price=5000).best_cleaning_interval() is None


def test_the_best_interval_costs_least_a_year_in_cleaning_and_pumping():
    def best(mm_a_year):
        def yearly(years):
            return (5000 + quad(lambda age: cost(0.1 + mm_a_year * age), 0, years)[0]) / years

        return minimize_scalar(yearly, bounds=(0.1, 50)).x

    found = outlook(cleaning_price=5000).best_cleaning_interval()
    expected = [best(1), best(0.5), best(0.25)]
    assert [found.low, found.value, found.high] == pytest.approx(expected, rel=0.02)


def test_a_cleaning_with_no_price_or_one_that_never_pays_has_no_best_interval():
    assert outlook().best_cleaning_interval() is None
    assert outlook(cleaning_price=1e7).best_cleaning_interval() is None
    assert outlook((0.5, 1e-4, 1), cleaning_price=5000).best_cleaning_interval().high is None


def test_the_forecast_carries_the_growth_on_for_each_quarter_of_five_years():
    points, years = outlook().forecast(), np.linspace(0, 5, 21)
    mm = 1 + 0.5 * years
    assert [years_until(p.date) for p in points] == pytest.approx(years, abs=1 / 365)
    assert [p.roughness_mm.value for p in points] == pytest.approx(mm, rel=0.005)
    costs = [p.excess_cost_per_year.value for p in points]
    assert costs == pytest.approx(list(map(cost, mm)), rel=0.005)


def test_a_falling_forecast_stops_at_a_smooth_wall():
    assert outlook((-0.5, -1, 0)).forecast()[-1].roughness_mm.value == 0


def test_three_days_give_no_outlook():
    assert look_ahead(*three_days_at_one_mm()) is None


@pytest.mark.parametrize(
    ("whole", "recent", "levels_off"),
    [
        pytest.param((10, 1), (7, 0.1), False, id="slower by under a third"),
        pytest.param((10, 1), (6, 0.1), True, id="slower by over a third"),
        pytest.param((10, 1), (4, 3.5), False, id="slower by under two half-widths"),
        pytest.param((10, 1), (4, 2.5), True, id="slower by over two half-widths"),
        pytest.param((10, 11), (0, 0.1), False, id="never clearly grew"),
    ],
)
def test_the_recent_growth_is_carried_on_only_if_it_is_clearly_slower(whole, recent, levels_off):
    found = with_trends(np.multiply(whole, 1e-4), np.multiply(recent, 1e-4))
    assert found.levels_off == levels_off
    assert found.growth[0] == pytest.approx(1e-4 * whole[0])
    assert found.growth_ahead[0] == pytest.approx(1e-4 * (recent if levels_off else whole)[0])
