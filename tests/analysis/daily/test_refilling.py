"""A rising main that drains between runs. Its rise of 20 m is 196 kPa."""

import numpy as np
import pytest

from pipedrift.analysis.daily.refilling import still_refilling
from pipedrift.analysis.daily.screening import screen
from tests.support.handmade import MIDNIGHT, drop_at, field_test, marked, noise, segment

# In each run the pump first gives more water against less head.
FLOW = np.tile([0, 0, 0, 0, 0.12, 0.112, 0.104, 0.1, 0.1, 0.1, 0.099, 0.099, 0], 8)
EMPTY_PA = np.tile([90, 95, 98, 100, 80, 50, 20, 0, 0, 0, 0, 0, 40], 8) * 1e3


def screened(downstream, **keys):
    time = MIDNIGHT + 600.0 * np.arange(len(FLOW))
    upstream = downstream + 196e3 + drop_at(FLOW) - EMPTY_PA + noise(len(FLOW), 200)
    readings = field_test(time=time, flow=FLOW, upstream=upstream, downstream=downstream)
    return screen(readings, segment(rise="20 m", **keys))


def test_only_the_readings_of_the_full_main_are_kept():
    day = screened(downstream=0.0)
    assert day.drains
    assert {row % 13 for row in marked(day.kept)} == {7, 8, 9, 10}
    assert day.lags == (0, 0)


@pytest.mark.parametrize(("downstream", "keys"), [(300e3, {}), (0.0, {"stays_full": True})])
def test_a_main_under_pressure_or_said_to_stay_full_does_not_drain(downstream, keys):
    assert not screened(downstream, **keys).drains


def test_readings_on_a_friction_curve_are_all_full():
    flow = np.linspace(0.05, 0.15, 100)
    assert not still_refilling(flow, drop_at(flow) + noise(100, 300)).any()


def test_none_is_full_where_the_main_hardly_ever_fills():
    flow = np.linspace(0.1, 0.13, 100)
    assert still_refilling(flow, np.linspace(50e3, -100e3, 100)).all()
