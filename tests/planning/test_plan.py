import json
from dataclasses import replace

import numpy as np
import pytest

from pipedrift.analysis.papers import nguyen
from pipedrift.planning.plan import make_plan
from pipedrift.planning.proposal import Proposal
from tests.support import truth
from tests.support.command import pipedrift

PIPE = ("--length", "2000 m", "--diameter", "300 mm", "--material", "cast-iron")


def planned(main, **options):
    """Plan for the flows and the pressure swing that this simulated main has."""
    day = np.arange(0, 28, 0.01)
    flow = main.flow(day)
    running = flow[flow > 0]
    outlet = truth.simulate(replace(main, days=28))
    swing = abs(np.polyfit(outlet.flow**2, outlet.downstream, 1)[0]) * np.ptp(flow**2)
    proposal = {
        "flow": [f"{running.min()} m3/s", f"{running.max()} m3/s"],
        "hours_a_day": 24 * len(running) / len(flow),
        "pressure_swing": f"{swing} Pa",
        "roughness": f"{main.roughness(0.0)} m",
    }
    return make_plan(main.segment(), Proposal(**proposal | options), truth.TARIFF, 2026)


def width(estimate):
    return estimate.high - estimate.low


@pytest.mark.parametrize(
    "main",
    [
        truth.Main(),
        truth.Main(length=150, rise=1, roughness=truth.steady(1e-3)),
        truth.Main(length=900, diameter=0.25, flow=truth.on_and_off()),
        truth.Main(length=5000, diameter=0.5, flow=truth.demand(0.2, 0.25)),
    ],
    ids=["long", "short and rough", "on and off", "trunk"],
)
def test_the_predicted_interval_is_what_the_analysis_gives_on_that_site(main):
    plan = planned(main)
    result = truth.assessed(truth.with_random_sensors(replace(main, days=28), seed=3))
    assert width(plan.roughness_mm) == pytest.approx(width(result.roughness_mm), rel=0.15)
    assert 2 * plan.smallest_cost_per_year == pytest.approx(
        width(result.excess_cost_per_year), rel=0.25
    )


def test_the_expected_loss_is_the_true_one():
    main = truth.Main(flow=truth.steady(0.07), temperature=truth.steady(15.0))
    (loss,) = planned(main).losses
    assert loss.loss_kpa == pytest.approx(main.loss(0.0, 0.26e-3) / 1000, rel=1e-3)


def test_a_site_that_will_not_work_does_not_and_the_spacing_offered_does():
    main = truth.Main(length=4, rise=0, days=28)
    plan = planned(main)
    assert (plan.verdict, plan.roughness_mm) == ("will_not_work", None)
    found = truth.assessed(main)
    assert found.status == "unknown" or width(found.excess_friction_pct) > 40
    assert plan.remedies.differential_span_kpa == 0.5

    farther = replace(main, length=plan.remedies.spacing_m)
    assert planned(farther).verdict == "works"
    assert truth.holds(truth.assessed(farther).roughness_mm, 0.26)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pulse": "10 m3"}, "a pulse would come every"),
        ({"pulse": "0.01 L"}, "pulses a second"),
        ({"differential": True, "transducer_range": "25 kPa"}, "beyond the 25 kPa range"),
    ],
)
def test_sensors_that_cannot_read_the_site_are_named(options, cause):
    plan = planned(truth.Main(), **options)
    assert plan.verdict == "will_not_work"
    assert cause in plan.obstacles[0]


def test_age_and_water_group_project_c_and_cost():
    options = ("--flow", "70 L/s", "--age", 10, "--water-group", 2, "--price-per-kwh", 0.2)
    today, *later = json.loads(pipedrift("plan", *PIPE, *options, "--json").stdout)["ageing"]
    c = nguyen.c_by_age("cast-iron", 10, 0.3, 0.07)
    metres = 10.67 * 2000 * 0.07**1.852 / 0.3**4.8704 * (c**-1.852 - 130**-1.852)
    assert today["hazen_williams_c"] == c
    assert today["excess_cost_per_year"] == pytest.approx(
        9798 * 0.07 * metres / (0.75 * 0.94) * 8.76 * 0.2, rel=0.005
    )
    assert [row["age_years"] for row in later] == [15, 20, 30]


def test_the_text_leads_with_the_verdict():
    result = pipedrift("plan", *PIPE, "--flow", "40 L/s", "--flow", "90 L/s")
    assert result.stdout.startswith("This site will work.\n")
    assert "simulated" in result.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--flow", "900 gpm"), "US gpm"),
        (("--flow", "70 m3/s"), "check its unit"),
        (("--flow", "70 L/s", "--age", "20"), "--water-group"),
        (("--flow", "70 L/s", "--differential"), "--transducer-range"),
    ],
)
def test_a_mistake_names_its_fix(options, message):
    result = pipedrift("plan", *PIPE, *options)
    assert result.returncode == 1
    assert message in result.stderr


def test_a_site_in_us_units_is_planned_in_them(tmp_path):
    (tmp_path / "site.toml").write_text(
        'units = "us"\n[[segment]]\nid = "a"\n'
        'length = "600 ft"\ndiameter = "12 in"\nmaterial = "cast-iron"\n'
    )
    printed = pipedrift("plan", "--flow", "1200 US gpm", cwd=tmp_path).stdout
    assert "Loss at 1,200 US gpm  2.17 ft of head" in printed
    assert "ft apart" in printed
