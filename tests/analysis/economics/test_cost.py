"""Energy, money and the outlook, against sums done directly on the truth."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from scipy.optimize import brentq

from pipedrift.analysis.assess import assess
from pipedrift.site.tariff import Tariff
from tests.support import truth
from tests.support.truth import DAY, START, Main, assessed, holds, simulate

ROUGH = Main(roughness=truth.steady(1e-3), days=28, interval=900, spans=(0, 0))
PUMPED = replace(ROUGH, flow=truth.on_and_off(), temperature=truth.steady(12.0))
CORRODING = replace(
    PUMPED, roughness=truth.corroding(), days=120, flow=truth.on_and_off(cycles=4, share=0.5)
)


def test_power_energy_money_and_carbon():
    found = assessed(ROUGH, tariff=Tariff(price_per_kwh=0.2, co2_kg_per_kwh=0.4))
    kwh = ROUGH.excess_cost(28) / 0.2
    expected = {
        "excess_kwh_per_year": kwh,
        "excess_power_kw": kwh / 8760,
        "excess_co2_kg_per_year": 0.4 * kwh,
        "accumulated_cost": 0.2 * kwh * 28 / 365,
        "accumulated_co2_kg": 0.4 * kwh * 28 / 365,
    }
    assert {key: getattr(found, key).value for key in expected} == pytest.approx(expected, 0.02)
    assert found.friction_cost_per_year == pytest.approx(ROUGH.bill(28, 1e-3), rel=0.01)
    assert "Equal flow" in found.assumptions[0]


def test_no_tariff_still_gives_energy():
    found = assessed(ROUGH, tariff=Tariff())
    assert (found.excess_cost_per_year, found.accumulated_cost) == (None, None)
    assert holds(found.excess_kwh_per_year, ROUGH.excess_cost(28) / 0.2)
    assert "kWh a year" in found.verdict


def test_a_gap_is_not_idle_time():
    readings = simulate(ROUGH)
    day = (readings.time - START) / DAY
    found, whole = assessed(ROUGH, readings[(day < 9.4) | (day > 16.4)]), assessed(ROUGH, readings)
    for name in ("excess_cost_per_year", "accumulated_cost"):
        assert getattr(found, name).value == pytest.approx(getattr(whole, name).value, rel=0.01)


@pytest.mark.parametrize("deadband", [0.0, 0.0005])
def test_a_log_on_change_keeps_its_idle_time(deadband):
    main = replace(PUMPED, interval=60, days=7, flow=truth.on_and_off(share=0.3, cycles=2.3))
    readings = simulate(replace(main, zeros=(0, 0), drifts=(0, 0)))
    logged = readings[np.abs(np.diff(readings.flow, prepend=np.inf)) > deadband]
    found = assessed(main, logged)
    assert found.excess_cost_per_year.value == pytest.approx(main.excess_cost(7), rel=0.02)


def test_a_lone_reading_after_midnight_is_not_a_days_duty():
    readings = simulate(replace(ROUGH, days=3))
    two_days, and_one = (assessed(ROUGH, readings[:n]).excess_cost_per_year for n in (192, 193))
    assert and_one.value == pytest.approx(two_days.value, rel=0.01)


def test_a_time_of_day_tariff_follows_the_local_clock():
    main = replace(ROUGH, days=90)  # New York's clocks change on day 66
    night = {"start": "22:00", "end": "06:30", "price_per_kwh": 0.05}
    weekend = {"days": ["sat", "sun"], "price_per_kwh": 0.1}
    tariff = Tariff.model_validate({"price_per_kwh": 0.3, "period": [weekend, night]})
    found = assess(simulate(main), main.segment(), tariff, ZoneInfo("America/New_York"))
    day = np.arange(62, 90, 1 / 1440)
    local = day - np.where(day < 66 + 7 / 24, 5, 4) / 24
    price = np.where((local % 1 >= 22 / 24) | (local % 1 < 6.5 / 24), 0.05, 0.3)
    price[(local + 3) % 7 >= 5] = 0.1
    watts = (main.loss(day, 1e-3) - main.loss(day, 0.26e-3)) * main.flow(day) / truth.EFFICIENCY
    assert found.excess_cost_per_year.value == pytest.approx(8.76 * np.mean(watts * price), 0.02)


def loss_at(flow, roughness):
    return float(replace(PUMPED, flow=truth.steady(flow)).loss(0.0, roughness))


def test_a_gravity_main_loses_capacity_not_money():
    found = assessed(PUMPED, gravity=True, alerts={"lost_capacity": "10 %"})
    clean_flow = brentq(lambda q: loss_at(q, 0.26e-3) - loss_at(0.08, 1e-3), 0.08, 0.2)
    assert found.lost_capacity_pct.value == pytest.approx(100 * (1 - 0.08 / clean_flow), rel=0.01)
    assert (found.excess_cost_per_year, found.excess_kwh_per_year) == (None, None)
    assert [(alert.kind, alert.unit) for alert in found.alerts] == [("cost", "%")]


def test_a_pump_curve_moves_the_duty_point():
    def lift(flow):
        return (70 - 3000 * flow**2) * 9802

    points = [{"flow": f"{q} m3/s", "head": f"{lift(q) / 9802} m"} for q in (0.02, 0.07, 0.11)]
    static = lift(0.08) - loss_at(0.08, 1e-3)
    clean_flow = brentq(lambda q: lift(q) - static - loss_at(q, 0.26e-3), 0.08, 0.2)
    volume = 0.08 * 0.45 * 365 * DAY
    kwh = volume * (lift(0.08) - lift(clean_flow)) / truth.EFFICIENCY / 3.6e6
    found = assessed(PUMPED, pump_curve=points)
    assert found.excess_kwh_per_year.value == pytest.approx(kwh, rel=0.02)
    assert "pump curve is used" in found.assumptions[0]
    assert (
        "off the pump curve"
        in assessed(
            ROUGH, pump_curve=[points[0], points[0] | {"flow": "0.03 m3/s", "head": "1 m"}]
        ).assumptions[0]
    )


def test_a_baseline_period_cancels_a_wrong_bore():
    keys = {"baseline_roughness": None, "baseline_period": ["2026-01-01", "2026-01-10"]}
    found = assessed(CORRODING, diameter="303 mm", **keys)
    cost = CORRODING.bill(120, CORRODING.roughness(120)) - CORRODING.bill(
        120, CORRODING.roughness(5)
    )
    assert found.excess_cost_per_year.value == pytest.approx(cost, rel=0.03)
    assert found.excess_cost_per_year.high < 1.15 * cost
    early = assessed(replace(CORRODING, days=5), **keys)
    assert (early.status, early.excess_cost_per_year) == ("measured", None)


@pytest.fixture(scope="module")
def outlook():
    keys = {"cleaning_price": 6000, "replacement_price": 400_000, "installed": 2020}
    alerts = {"excess_cost_per_year": 3000}
    return assessed(
        CORRODING, pipe_kind="cast-iron", pump_control="variable-speed", alerts=alerts, **keys
    )


def cost_after(days):
    return CORRODING.bill(120, CORRODING.roughness(days)) - CORRODING.bill(120, 0.26e-3)


def test_payback(outlook):
    days = np.arange(10, 6000, 20)
    saved = np.cumsum([(cost_after(120 + day) - cost_after(day)) * 20 / 365 for day in days])
    cleaning, replacement = outlook.paybacks
    assert cleaning.years.value == pytest.approx(np.interp(6000, saved, days + 10) / 365, rel=0.05)
    assert replacement.years is None


def test_the_threshold_date(outlook):
    crossing = brentq(lambda day: cost_after(day) - 3000, 120, 2000, xtol=0.5)
    low, value, high = (
        getattr(outlook.threshold_date, end).toordinal() - outlook.start.toordinal()
        for end in ("low", "value", "high")
    )
    assert low < crossing < high
    assert value == pytest.approx(crossing, abs=10)


def test_the_best_cleaning_interval(outlook):
    years = np.arange(0.05, 6, 0.1)
    spent = 6000 + np.cumsum([cost_after(365 * age) * 0.1 for age in years])
    best = (years + 0.05)[np.argmin(spent / (years + 0.05))]
    assert outlook.best_cleaning_interval_years.value == pytest.approx(best, abs=0.12)


def test_the_forecast_stands_beside_nguyens_model(outlook):
    in_two_years = outlook.forecast[8]
    assert holds(in_two_years.roughness_mm, 1e3 * CORRODING.roughness(120 + 730))
    assert outlook.equivalents.kamerstein_group == 5
    # At 7.8 years in such water the model has all but reached its end.
    assert in_two_years.model_hazen_williams_c == pytest.approx(
        130 - (19 * 0.28 / (1 - np.exp(-1.2))) ** 2, abs=0.1
    )


def test_shevelevs_formula_takes_the_mains_age():
    keys = {"pipe_kind": "steel", "installed": 2015}
    new, aged = (assessed(PUMPED, corrosivity_mg_per_cm2=c, **keys).equivalents for c in (0, 0.01))
    rise = 0.8 * 0.01 * (1 - np.exp(-1.057)) / (1 - np.exp(-1.2))
    assert aged.shevelev_friction_factor - new.shevelev_friction_factor == pytest.approx(rise, 0.01)


def test_equivalent_c_and_n_lose_the_same_head():
    found = assessed(PUMPED)
    gradient = loss_at(0.08, 1e-3) / 9802 / 2000
    c, n = found.equivalents.hazen_williams_c.value, found.equivalents.manning_n.value
    assert 10.67 * (0.08 / c) ** 1.852 / 0.3**4.87 == pytest.approx(gradient, rel=0.01)
    assert 10.29 * (0.08 * n) ** 2 / 0.3 ** (16 / 3) == pytest.approx(gradient, rel=0.01)


def test_the_measured_points_lie_on_the_fitted_curve():
    found = assessed(ROUGH)
    flows, heads = zip(*((p.flow_m3_per_s, p.head_loss_m.value) for p in found.curve), strict=True)
    measured = np.array([(p.flow_m3_per_s, p.head_loss_m) for p in found.points])
    assert np.interp(measured[:, 0], flows, heads) == pytest.approx(
        measured[:, 1], rel=0.03, abs=0.2
    )
    top = found.curve[-1]
    assert top.power_rise_pct == pytest.approx(100 * (heads[-1] / top.clean_head_loss_m - 1))
