"""The saving, against the energy that EPANET's own pump uses on a fouled and on a clean main."""

from dataclasses import replace

import numpy as np
import pytest
import wntr
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

from pipedrift.analysis.assess import assess
from pipedrift.events import LoggedEvent, utc_time
from tests.support import truth
from tests.support.truth import Main, assessed, holds, steady

CLEAN_M, FOULED_M, TEMPERATURE = 0.1e-3, 1.2e-3, 19.25  # That gives EPANET's viscosity.
SPECIFIC_WEIGHT = truth.water(TEMPERATURE)[0] * truth.GRAVITY
SHARE_ON = 0.45
PER_KWH = truth.PRICE / 0.94  # EPANET's efficiency is the pump's alone.


def curves(best_flow):
    """Return a pump's points of flow, head and efficiency, with 50 m at its best flow in m³/s."""
    x = np.linspace(0.2, 1.6, 15)
    return np.column_stack([best_flow * x, 50 * (4 - x**2) / 3, 0.8 * x * (2 - x)])


def epanet(folder, points, roughness, rise, speed=1.0):
    """Return the m³/s, the pump's head in m and the kWh a cubic metre of a lift to a reservoir."""
    model = wntr.network.WaterNetworkModel()
    model.options.hydraulic.__dict__["headloss"] = "D-W"  # the setter only warns about units
    model.add_reservoir("well", 0.0)
    model.add_reservoir("tank", rise)
    model.add_junction("tap")
    model.add_curve("head", "HEAD", points[:, :2].tolist())
    model.add_curve("efficiency", "EFFICIENCY", (points[:, ::2] * [1, 100]).tolist())
    model.add_pump("pump", "well", "tap", "HEAD", "head", speed=speed)
    model.get_link("pump").efficiency_curve_name = "efficiency"
    model.add_pipe("main", "tap", "tank", 2000, 0.3, roughness)
    wntr.network.write_inpfile(model, str(folder / "lift.inp"), units="LPS")
    engine = ENepanet()
    engine.ENopen(str(folder / "lift.inp"), str(folder / "lift.rpt"), "")
    engine.ENopenH()
    engine.ENinitH(0)
    engine.ENrunH()
    pump = engine.ENgetlinkindex("pump")
    flow, kw = engine.ENgetlinkvalue(pump, EN.FLOW) / 1e3, engine.ENgetlinkvalue(pump, EN.ENERGY)
    head = engine.ENgetnodevalue(engine.ENgetnodeindex("tap"), EN.HEAD)
    engine.ENcloseH()
    engine.ENclose()
    return flow, head, kw / flow / 3600


def measured(flow, head, rise, points=None, **keys):
    """Assess three days of a pump at EPANET's duty point, with one tap and a free outfall."""
    main = Main(rise=rise, baseline=CLEAN_M, days=3, temperature=steady(TEMPERATURE))
    day = (np.arange(3 * 288) + 0.5) / 288
    running = truth.on_and_off(1.0, SHARE_ON, 8)(day)
    readings = truth.measure(
        main, day, flow * running, 0 * day, (head - rise) * SPECIFIC_WEIGHT * running, 0
    )
    if points is not None:
        keys["pump_curve"] = [
            {"flow": f"{q} m3/s", "head": f"{h} m", "efficiency": e} for q, h, e in points
        ]
    segment = main.segment(outlet="free", stays_full=True, **keys)
    found = assess(replace(readings, downstream=None), segment, truth.TARIFF, truth.UTC)
    return found, flow * running.mean() * 365 * truth.DAY


@pytest.mark.parametrize(
    ("best_flow", "rise"), [(0.1, 30), (0.1, 40), (0.075, 22)], ids=["best", "left", "right"]
)
def test_a_fixed_speed_pump_saves_what_it_does_in_epanet(tmp_path, best_flow, rise):
    points = curves(best_flow)
    flow, head, fouled = epanet(tmp_path, points, FOULED_M, rise)
    clean = epanet(tmp_path, points, CLEAN_M, rise)[2]
    found, volume = measured(flow, head, rise, points, pump_control="fixed-speed")
    true = (fouled - clean) * volume * PER_KWH
    assert found.saving_basis == "pump_curve"
    assert found.saving_per_year.value == pytest.approx(true, rel=0.05)
    assert holds(found.saving_per_year, true)

    efficiency = float(np.interp(flow, points[:, 0], points[:, 2]))
    undescribed, _ = measured(flow, head, rise, pump_efficiency=efficiency)
    assert holds(undescribed.saving_per_year, true)
    assert "up to" in undescribed.verdict
    assert "pump's curve" in undescribed.verdict


@pytest.mark.parametrize("has_curve", [True, False])
def test_a_variable_speed_pump_saves_what_it_does_in_epanet(tmp_path, has_curve):
    points = curves(0.1)
    flow, head, fouled = epanet(tmp_path, points, FOULED_M, 30, speed=0.97)
    speeds = np.linspace(0.86, 0.97, 12)
    flows, _, energies = np.array([epanet(tmp_path, points, CLEAN_M, 30, n) for n in speeds]).T
    keys = {"points": points} if has_curve else {"pump_efficiency": 0.8}
    found, volume = measured(flow, head, 30, pump_control="variable-speed", **keys)
    true = (fouled - np.interp(flow, flows, energies)) * volume * PER_KWH
    assert found.saving_per_year.value == pytest.approx(true, rel=0.05)


def test_a_set_point_can_be_lowered_by_the_extra_loss_at_the_highest_flow():
    main = Main(roughness=steady(FOULED_M), days=7)
    found, day = assessed(main, pump_control="pressure-setpoint"), np.arange(0, 7, 0.002)
    lowered = (main.loss(day, FOULED_M) - main.loss(day, main.baseline)).max()
    assert found.setpoint_reduction_kpa.value == pytest.approx(lowered / 1e3, rel=0.08)
    true = lowered * main.flow(day).mean() / truth.EFFICIENCY * 8.76 * truth.PRICE
    assert found.saving_per_year.value == pytest.approx(true, rel=0.08)
    assert found.saving_per_year.low == 0
    assert "Nothing is saved until it is" in found.verdict


def years_bill(main, roughness):
    day = np.arange(main.days - 365, main.days, 0.02)
    extra = main.loss(day, roughness(day)) - main.loss(day, main.baseline)
    return (extra * main.flow(day)).mean() / truth.EFFICIENCY * 8.76 * truth.PRICE


def test_a_summers_biofilm_is_priced_over_the_whole_year():
    def biofilm(day):
        return 0.26e-3 + 0.5e-3 * (1 + np.cos(2 * np.pi * (day - 225) / 365))

    main = Main(roughness=biofilm, days=590, interval=3600)
    found = assessed(main, pump_control="variable-speed")
    assert found.saving_per_year.value == pytest.approx(years_bill(main, biofilm), rel=0.08)
    assert found.excess_cost_per_year.value > 1.7 * found.saving_per_year.value


def test_a_busy_season_is_priced_on_the_whole_years_duty_at_todays_wall():
    def flow(day):
        return truth.demand()(day) * (1 + 0.3 * np.cos(2 * np.pi * (day - 400) / 365))

    main = Main(roughness=truth.corroding(), flow=flow, days=400, interval=3600)
    found = assessed(main, pump_control="variable-speed")
    true = years_bill(main, steady(main.roughness(400)))
    assert found.saving_per_year.value == pytest.approx(true, rel=0.05)
    assert found.excess_cost_per_year.value > 1.4 * true


@pytest.mark.parametrize(
    "fault",
    [{"throttle": truth.after(10, 0.5)}, {"air": truth.after(10, 30e3), "flow": truth.demand()}],
    ids=["valve", "air"],
)
def test_no_cleaning_is_sold_for_a_valve_or_air(fault):
    found = assessed(Main(days=20, interval=900, **fault), cleaning_price=1000)
    assert (found.paybacks, found.options, found.best_cleaning_interval_years) == ([], [], None)
    assert "pay back" not in found.verdict + found.next_step
    assert not found.recommendation.startswith("Clean")


@pytest.mark.parametrize("since_cleaning", [15, 75])
def test_growth_that_levelled_off_before_a_cleaning_is_learned_from(since_cleaning):
    slime = truth.slime(pigged=240, most=0.7e-3, days=80)
    keys = {"flow": truth.on_and_off(), "baseline": 0.03e-3, "interval": 900}
    main = Main(roughness=slime, days=240 + since_cleaning, **keys)
    cleaned = LoggedEvent("cleaned", utc_time(truth.START + 240 * truth.DAY))
    found = assessed(main, events=[cleaned], pump_control="variable-speed", cleaning_price=200)
    for quarter in (1, 4, 20):
        true, point = 1e3 * slime(main.days + quarter * 365 / 4), found.forecast[quarter]
        assert holds(point.roughness_mm, true)
        assert point.roughness_mm.value == pytest.approx(true, rel=0.08)
    ages = np.arange(1, 1500, 2)
    bills = [main.bill(28, slime(240 + age)) - main.bill(28, 0.03e-3) for age in ages]
    best = (ages + 1)[np.argmin((200 + np.cumsum(bills) * 2 / 365) / (ages + 1))] / 365
    assert found.best_cleaning_interval_years.value == pytest.approx(best, rel=0.15)


def test_steady_corrosion_is_carried_on_in_a_straight_line():
    main = Main(roughness=truth.corroding(), days=300, interval=1800)
    last = assessed(main).forecast[-1].roughness_mm
    assert last.value == pytest.approx(1e3 * main.roughness(300 + 5 * 365), rel=0.05)


def test_biofilm_that_dies_back_as_it_did_last_year_is_no_leak():
    def biofilm(day):
        return 0.26e-3 + 0.5e-3 * (1 + np.cos(2 * np.pi * (day - 60) / 365))

    found = assessed(Main(roughness=biofilm, days=600, interval=3600))
    assert [alert.kind for alert in found.alerts if truth.day_of(alert.raised) > 365] == []
    assert "leak" not in [finding.cause for finding in found.findings]


@pytest.mark.parametrize("thinnest_day", [0, 40])
def test_biofilm_back_where_it_was_a_year_ago_is_no_longer_a_possible_leak(thinnest_day):
    def biofilm(day):
        return 0.26e-3 + 0.5e-3 * (1 - np.cos(2 * np.pi * (day - thinnest_day) / 365))

    found = assessed(Main(roughness=biofilm, days=400, interval=3600))
    assert [alert.kind for alert in found.alerts if not alert.cleared] == []
    assert holds(found.forecast[2].roughness_mm, 1e3 * biofilm(400 + 182))


def test_slime_that_stopped_growing_long_ago_would_come_back_after_a_cleaning():
    main = Main(roughness=truth.slime(pigged=np.inf), baseline=0.03e-3, days=420, interval=3600)
    found = assessed(main, pump_control="variable-speed", cleaning_price=8000)
    assert found.paybacks[0].years is None
    assert found.forecast[-1].roughness_mm.value == pytest.approx(0.63, rel=0.1)


def test_two_efficiencies_either_side_of_the_top_are_joined_over_it(tmp_path):
    points = curves(0.1)
    flow, head, fouled = epanet(tmp_path, points, FOULED_M, 40)
    found, volume = measured(flow, head, 40, points[[4, 12]])
    true = (fouled - epanet(tmp_path, points, CLEAN_M, 40)[2]) * volume * PER_KWH
    assert found.saving_per_year.value == pytest.approx(true, rel=0.1)


def test_a_main_that_was_cleaned_lately_is_not_yet_due():
    main = Main(roughness=truth.corroding(), days=90, interval=1800)
    found = assessed(main, pump_control="variable-speed", cleaning_price=6000)
    due = found.best_cleaning_interval_years.value - 90 / 365
    assert found.options[0].first_in_years == pytest.approx(due, abs=0.1)
    assert found.recommendation.startswith("Do not clean the main yet")
