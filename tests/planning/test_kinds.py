"""Plans for outfalls, tanks, sections, and pumps that start and stop."""

import json
import math

import fluids
import numpy as np
import pytest

from pipedrift.cli.plan_printout import plan_printout
from pipedrift.planning.pipework import lengthened
from pipedrift.planning.plan import make_plan
from pipedrift.planning.proposal import Proposal
from pipedrift.planning.readings import simulate
from pipedrift.site.load import build_site
from tests.support.command import pipedrift

PIPE = {"length": "1800 m", "diameter": "205 mm", "baseline_roughness": "0.15 mm", "rise": "14 m"}
FLAGS = [word for key, value in PIPE.items() for word in (f"--{key.replace('_', '-')}", value)]
FREE, TANK = PIPE | {"outlet": "free"}, PIPE | {"outlet": "tank", "tank_depth": "6 m"}
TOWN, STEADY = {"flow": ["20 L/s", "45 L/s"]}, {"flow": ["35 L/s"]}


def sectioned(scale=1.0):
    return {
        "section": [
            {"length": f"{1200 * scale} m", "diameter": "246 mm", "baseline_roughness": "0.2 mm"},
            {"length": f"{600 * scale} m", "diameter": "180 mm", "baseline_roughness": "0.05 mm"},
        ]
    }


def site_of(keys):
    return build_site({"segment": [{"id": "m", **keys}]})


def planned(keys, options):
    site = site_of(keys)
    return make_plan(site.segments[0], Proposal(roughness="0.6 mm", **options), site.tariff, 2026)


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        (FREE, TOWN),
        (FREE, STEADY | {"hours_a_day": 8}),
        (TANK, TOWN),
        (TANK | {"inlet_height": "4.5 m"}, TOWN),
        (sectioned(), TOWN),
        (sectioned(0.02), TOWN | {"differential": True, "transducer_range": "25 kPa"}),
        (PIPE | {"pump_flow": "35 L/s"}, {}),
        (FREE | {"pump_flow": "35 L/s"}, {}),
        (FREE | {"pump_flow": "25 L/s"}, STEADY),
        (FREE | {"wet_well_area": "8 m2"}, STEADY),
        (sectioned() | {"outlet": "tank", "wet_well_area": "8 m2", "pump_flow": "35 L/s"}, {}),
    ],
)
def test_each_kind_would_read_the_roughness_that_it_has(keys, options):
    plan = planned(keys, options)
    assert plan.obstacles == []
    assert plan.roughness_mm.value == pytest.approx(0.6, rel=0.05)


def test_a_pump_gives_means_of_a_quarter_hour_and_a_well_gives_levels_each_minute():
    def readings(keys):
        segment = site_of(FREE | keys).segments[0]
        return simulate(segment, Proposal(**STEADY).completed_for(segment), 0.6e-3)

    means, levels = readings({"pump_flow": "35 L/s"}), readings({"wet_well_area": "8 m2"})
    assert (set(np.diff(means.time)), set(np.diff(levels.time))) == ({900}, {60})
    assert means.flow.mean() == pytest.approx(0.035 / 3, rel=0.02)
    assert np.isnan(levels.flow).all()
    assert means.downstream is levels.downstream is None


def test_the_loss_of_sections_is_the_sum_of_theirs():
    def loss(length, bore, roughness):
        speed = 0.035 / (math.pi * bore**2 / 4)
        factor = fluids.Clamond(speed * bore / 1.1386e-6, roughness / bore)
        return fluids.head_from_K(factor * length / bore, speed)

    (found,) = planned(sectioned(), STEADY).losses
    true = loss(1200, 0.246, 0.65e-3) + loss(600, 0.18, 0.5e-3)
    assert found.head_loss_m == pytest.approx(true, rel=1e-3)


def test_the_spacing_offered_for_sections_is_enough():
    spacing = planned(sectioned(0.02), TOWN).remedies.spacing_m
    longer = sectioned(spacing / 1800)
    assert not planned(longer, TOWN).remedies.needed
    moved = lengthened(site_of(sectioned(0.02)).segments[0], spacing)
    assert sum(section.length for section in moved.sections) == pytest.approx(spacing)


@pytest.mark.parametrize("length", ["30 m", "90 m", "400 m"])
@pytest.mark.parametrize("options", [TOWN, STEADY])
def test_one_transducer_is_never_told_to_move_its_taps(length, options):
    keys = FREE | {"length": length}
    printed = plan_printout(planned(keys, options), site_of(keys))
    for words in ("taps", "apart", "spacing", "differential", "transducers", "longer segment"):
        assert words not in printed


def test_the_narrower_range_offered_is_enough():
    keys = FREE | {"length": "900 m"}
    narrower = planned(keys, TOWN).remedies.transducer_range_kpa
    assert not planned(keys, TOWN | {"transducer_range": f"{narrower} kPa"}).remedies.needed


def test_the_range_must_hold_the_rise_the_loss_and_a_full_tank():
    options = STEADY | {"transducer_range": "3 bar"}
    assert planned(FREE, options).obstacles == []
    assert "would see 328 kPa" in planned(TANK, options).obstacles[0]


def test_a_main_that_falls_to_its_outfall_would_not_run_full():
    assert "would not run full" in planned(FREE | {"rise": "-20 m"}, STEADY).obstacles[0]


def test_averages_of_a_main_that_drains_are_not_blamed_on_a_transducer():
    plan = planned(FREE | {"rise": "-5 m", "pump_flow": "35 L/s"}, {})
    assert "would drain" in plan.obstacles[0]
    assert not plan.remedies.needed


def test_a_well_that_empties_in_a_minute_needs_a_wider_band_and_no_other_transducer():
    keys = FREE | {"wet_well_area": "2 m2"}
    plan = planned(keys, STEADY | {"wet_well_band": "0.5 m"})
    assert "draw-down" in plan.obstacles[0]
    assert not plan.remedies.needed
    assert planned(keys, STEADY | {"wet_well_band": "4 m"}).obstacles == []


def test_the_pumps_flow_serves_as_the_flow():
    result = pipedrift("plan", *FLAGS, "--outlet", "free", "--pump-flow", "35 L/s", "--json")
    assert [loss["flow_m3_per_s"] for loss in json.loads(result.stdout)["losses"]] == [0.035]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--wet-well-area 4m2", "--flow"),
        ("--flow 9L/s --outlet free --differential --transducer-range 1bar", "needs two taps"),
        ("--flow 9L/s --wet-well-area 4m2 --pulse 10L", "--pulse is for a meter"),
        ("--flow 9L/s --wet-well-band 1m", "needs --wet-well-area"),
    ],
)
def test_what_does_not_fit_the_kind_is_refused(options, message):
    result = pipedrift("plan", *FLAGS, *options.split())
    assert result.returncode == 1
    assert message in result.stderr
