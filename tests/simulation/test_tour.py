from datetime import UTC

import numpy as np
import pytest

from pipedrift.analysis.assess import assess
from pipedrift.simulation.tour import exhibits
from pipedrift.site.load import build_site

NOW, DAY = 1_790_000_000.0, 86400
TOUR = {exhibit.table["id"]: exhibit for exhibit in exhibits(NOW)}
TARIFF = {"price_per_kwh": 0.2, "discount_rate": "4 %"}
SITE = build_site({"segment": [exhibit.table for exhibit in TOUR.values()], "tariff": TARIFF})


def test_every_pump_says_how_it_is_controlled():
    fixed = {s.id for s in SITE.segments if s.pump_control != "variable-speed"}
    assert fixed == {s.id for s in SITE.segments if s.pump_curve}
    assert fixed == {"pigged-rising-main", "sewage-rising-main"}


@pytest.mark.parametrize("name", ["pigged-rising-main", "sewage-rising-main"])
def test_a_fixed_speed_pump_runs_on_its_stated_curve_all_year(name):
    main, curve = TOUR[name].main, SITE.segments_by_id[name].pump_curve
    time = NOW - np.arange(0, 365 * DAY, 7001.0)
    time = time[main.flow(time) > 0]
    stated = np.polyfit([point.flow for point in curve], [point.head for point in curve], 2)
    assert np.polyval(stated, main.flow(time)) == pytest.approx(
        main.inlet_pressure(time) / 9800, rel=0.015
    )


def test_the_sewage_main_is_proven_foul_by_one_transducer():
    readings = TOUR["sewage-rising-main"].main.measure(NOW - np.arange(60 * DAY, 0, -600.0))
    assert readings.downstream is None
    found = assess(readings, SITE.segments_by_id["sewage-rising-main"], SITE.tariff, UTC)
    assert found.roughness_mm.low < 1.8 < found.roughness_mm.high
    assert found.excess_cost_per_year.low > found.cost_threshold_per_year
    assert 0.5 < found.paybacks[0].years.value < 2.5
