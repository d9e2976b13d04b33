"""Payback, dates and intervals for a main at one flow, whose growth is given by hand."""

import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from fluids.friction import Clamond
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from pipedrift.analysis.daily.summary import summarise_days
from pipedrift.analysis.economics.excess import price_excess
from pipedrift.analysis.economics.options import Appraisal
from pipedrift.analysis.economics.outlook import GrowthLaw, Outlook, look_ahead
from pipedrift.analysis.economics.saving import price_saving
from pipedrift.analysis.economics.year import sample_year
from pipedrift.analysis.fit.model import fit_model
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


def outlook(mm_a_year=(0.5, 0.25, 1), decay=0.0, **keys):
    """Return the outlook of a main at exactly 1 mm, from a growth and its low and high ends."""
    fit, excess = three_days_at_one_mm()
    excess = replace(excess, extra_loss=np.full((3, 1), loss(1) - loss(0.1)))
    law = GrowthLaw(np.array(mm_a_year) / 300, np.full(3, decay))
    fit = replace(fit, segment=segment(pump_control="variable-speed", **keys))
    return Outlook(fit, excess, law.rate, law, levels_off=bool(decay))


def appraisal(*growth, rate=0.0, **keys):
    ahead = outlook(*growth, **keys)
    saving = price_saving(ahead.fit, ahead.excess, sample_year(ahead.fit, ahead.excess))
    exact = replace(saving, _money_per_joule=saving._money_per_joule[[0, 0, 0]])
    return Appraisal(ahead.fit, exact, ahead.clear_law, rate)


def crossing(mm, *growth):
    return outlook(*growth, alerts={"excess_cost_per_year": cost(mm)}).threshold_date()


def years_until(day):
    return (day - TODAY).days / 365


def true_payback(price, left_alone, cleaned, rate=0.0):
    def saving(age):
        return (cost(left_alone(age)) - cost(cleaned(age))) / (1 + rate) ** age

    return brentq(lambda years: quad(saving, 0, years)[0] - price, 0, 50)


def test_without_growth_a_payback_is_the_price_over_the_yearly_saving():
    found = appraisal((0, -1, 1), cleaning_price=3000, replacement_price=800_000).paybacks()
    expected = [3000 / cost(1), 800_000 / cost(1)]
    assert [payback.years.value for payback in found] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("rate", [0.0, 0.06])
def test_both_walls_go_on_growing_and_the_saving_is_discounted(rate):
    [found] = appraisal(rate=rate, cleaning_price=9000).paybacks()
    expected = [
        true_payback(9000, lambda age, mm=mm: 1 + mm * age, lambda age, mm=mm: 0.1 + mm * age, rate)
        for mm in (0.25, 0.5, 1)
    ]
    years = found.years
    assert [years.low, years.value, years.high] == pytest.approx(expected, rel=0.01)
    assert years.value > 1.15 * 9000 / cost(1)


def test_slime_that_comes_back_to_its_limit_repays_only_a_cheap_cleaning():
    def towards_the_limit(start):
        return lambda age: 1.1 + (start - 1.1) * np.exp(-2 * age)

    [cheap] = appraisal((0.2,) * 3, 2.0, cleaning_price=1000).paybacks()
    expected = true_payback(1000, towards_the_limit(1), towards_the_limit(0.1))
    assert cheap.years.value == pytest.approx(expected, rel=0.01)
    assert appraisal((0.2,) * 3, 2.0, cleaning_price=9000).paybacks()[0].years is None


def test_there_is_no_payback_and_no_option_without_a_price():
    assert (appraisal().paybacks(), appraisal().options()) == ([], [])


def test_the_options_are_their_prices_and_their_discounted_bills_with_the_cheapest_first():
    def bills(start, first, years):
        def discounted(age):
            return cost(start + 0.5 * age) / 1.04 ** (first + age)

        return quad(discounted, 0, years)[0]

    found = appraisal(rate=0.04, cleaning_price=20_000, replacement_price=500_000).options()
    assert [option.action for option in found] == ["cleaning", "nothing", "replacement"]
    cleaning, nothing, replacement = found
    assert nothing.cost_by_year[5::15] == pytest.approx([bills(1, 0, 5), bills(1, 0, 20)], rel=0.01)
    every = cleaning.every_years
    first = cleaning.first_in_years
    assert first == pytest.approx(every - (1 - 0.1) / 0.5, abs=0.03)
    starts = np.arange(first, 20 - every / 2, every)
    cycles = zip(starts, np.diff([*starts, 20]), strict=True)
    expected = sum(20_000 / 1.04**start + bills(0.1, start, years) for start, years in cycles)
    assert cleaning.cost.value == pytest.approx(bills(1, 0, first) + expected, rel=0.01)
    assert (cleaning.cost_by_year[0], replacement.cost_by_year[0]) == (0, 500_000)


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
    assert appraisal((0.5, 0, 1), cleaning_price=5000).best_cleaning_interval is None


def test_the_best_interval_costs_least_a_year_in_cleaning_and_pumping():
    def best(mm_a_year):
        def yearly(years):
            return (5000 + quad(lambda age: cost(0.1 + mm_a_year * age), 0, years)[0]) / years

        return minimize_scalar(yearly, bounds=(0.1, 50)).x

    found = appraisal(cleaning_price=5000).best_cleaning_interval
    expected = [best(1), best(0.5), best(0.25)]
    assert [found.low, found.value, found.high] == pytest.approx(expected, rel=0.02)


def test_a_cleaning_with_no_price_or_one_that_never_pays_has_no_best_interval():
    assert appraisal().best_cleaning_interval is None
    assert appraisal(cleaning_price=1e7).best_cleaning_interval is None
    assert appraisal((0.5, 1e-4, 1), cleaning_price=5000).best_cleaning_interval.high is None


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


def test_a_forecast_that_levels_off_nears_its_limit():
    points = outlook((0.2,) * 3, 2.0).forecast()
    expected = 1.1 - 0.1 * np.exp(-2 * np.linspace(0, 5, 21))
    assert [point.roughness_mm.value for point in points] == pytest.approx(expected, rel=0.005)
