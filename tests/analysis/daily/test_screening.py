"""Which readings are set aside, for what reason, and the drop of those that are kept."""

import numpy as np
import pytest

from pipedrift.analysis.daily.screening import screen
from pipedrift_core import wire
from tests.support import truth
from tests.support.handmade import AREA_M2, field_test, logged, marked, noise, runs, segment

MAIN = segment()
DENSITY, VISCOSITY = truth.water(15.0)
METRE_PA = DENSITY * truth.GRAVITY
SOUND = {"flow": 0.1, "upstream": 350e3, "downstream": 300e3}


def screened(main=MAIN, **columns):
    return screen(field_test(**SOUND | columns), main)


def reason(main=MAIN, **columns):
    """Return why a single reading is set aside, or None if it is kept."""
    return next(iter(screened(main, **columns).set_aside), None)


@pytest.mark.parametrize(
    ("columns", "drop", "differential"),
    [
        ({"upstream": 350e3, "downstream": 200e3}, 150e3 - 10 * METRE_PA, False),
        ({"pressure_drop": 150e3}, 150e3 - 10 * METRE_PA, True),
        ({"head_loss": 5}, 5 * METRE_PA, True),
        ({"upstream": np.nan, "downstream": 200e3, "head_loss": 5}, 5 * METRE_PA, True),
    ],
)
def test_the_rise_is_taken_off_pressures_but_not_off_a_head_loss(columns, drop, differential):
    day = screen(field_test(flow=0.1, **columns), segment(rise="10 m"))
    assert day.drop == pytest.approx([drop], abs=5)
    assert day.differential == differential


def test_an_impossible_or_flagged_temperature_gives_way_to_the_days_median():
    day = screened(temperature=[8, 9, 13, -127, 85, np.nan, 30], flags=[0] * 6 + [wire.TEMP_FAULT])
    assert day.temperature.tolist() == [8, 9, 13, 9, 9, 9, 9]
    assert day.temperature_measured
    assert day.kept.all()


def test_with_no_sound_temperature_the_segments_own_is_used():
    day = screened(segment(temperature="7 degC"), temperature=-127)
    assert (day.temperature.tolist(), day.temperature_measured) == ([7], False)


def test_water_is_at_rest_under_two_centimetres_a_second_either_way():
    assert marked(screened(flow=AREA_M2 * np.array([-0.025, -0.015, 0.015, 0.025])).at_rest) == [
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("speed", "why"), [(39, None), (41, "error_code"), (-1, "reverse_flow"), (np.nan, "missing")]
)
def test_a_flow_must_be_forward_and_under_forty_metres_a_second(speed, why):
    assert reason(flow=speed * AREA_M2) == why


@pytest.mark.parametrize(
    ("reynolds", "why"),
    [(1900, "laminar"), (2100, "transitional"), (3900, "transitional"), (4100, None)],
)
def test_only_turbulent_flow_is_kept(reynolds, why):
    flow = reynolds * VISCOSITY / DENSITY * np.pi * 0.05 / 4
    assert reason(segment(diameter="50 mm"), flow=flow) == why


@pytest.mark.parametrize("flow", [-999 / 1000, -9999 / 3600, 32767 / 3600, 65535 / 1000])
def test_a_loggers_error_code_is_no_flow_even_in_a_main_that_could_carry_it(flow):
    tunnel = segment(diameter="3 m")
    assert reason(tunnel, flow=flow) == "error_code"
    assert reason(tunnel, flow=abs(flow) + 1e-4) is None


@pytest.mark.parametrize(
    ("pa", "why"),
    [(-100e3, None), (-120e3, "error_code"), (9.8e6, None), (9999e3, "error_code")],
)
def test_a_gauge_may_read_from_a_vacuum_to_just_under_9999_kpa(pa, why):
    assert reason(upstream=pa, downstream=pa) == why


@pytest.mark.parametrize(("pa", "why"), [(9.3e6, None), (9.5e6, "error_code"), (-9998, None)])
def test_a_drop_of_9999_kpa_less_a_gauge_is_an_error_code(pa, why):
    assert reason(upstream=np.nan, pressure_drop=pa) == why


def test_minus_9999_pa_is_an_error_code_on_a_gauge_and_as_a_drop():
    assert reason(downstream=-9999) == "error_code"
    assert reason(upstream=np.nan, pressure_drop=-9999) == "error_code"


def test_each_reading_is_counted_once_and_only_a_failed_sensor_is_a_fault():
    day = screened(
        flow=[0.1, 0.1, 0.1, 99, np.nan, 0.1],
        flags=[0, wire.P1_FAULT | wire.UNSTEADY, wire.FLOW_FAULT, 0, 0, wire.UNSTEADY],
    )
    assert day.set_aside == {"flagged": 2, "error_code": 1, "missing": 1, "unsteady": 1}
    assert marked(day.kept) == [0]
    assert marked(day.faulty) == [1, 2, 3]
    assert marked(day.flow_known) == [0, 1, 5]


@pytest.mark.parametrize(
    ("accuracy_kpa", "lower_kpa", "why"),
    [(1, 4, "at_rest"), (1, 6, None), (10, 14, "at_rest"), (10, 16, None)],
)
def test_a_main_at_rest_may_have_drained_under_5_kpa_or_one_and_a_half_accuracies(
    accuracy_kpa, lower_kpa, why
):
    main = segment(accuracy={"pressure": f"{accuracy_kpa} kPa"})
    assert reason(main, flow=0, downstream=1e3 * lower_kpa) == why


def test_the_site_file_can_say_whether_a_main_stays_full():
    assert reason(segment(stays_full=True), flow=0, downstream=0) is None
    assert reason(segment(stays_full=False), flow=0) == "at_rest"


def test_a_frozen_meter_is_a_fault_and_its_flow_is_not_known():
    flow = np.append(0.1 + noise(100, 1e-3), runs((0.1, 20)))
    day = screen(logged(flow, pressure_drop=50e3), MAIN)
    assert day.set_aside == {"frozen": 20}
    assert marked(day.faulty) == marked(~day.flow_known) == list(range(100, 120))
    assert (day.varying_channels, day.constant_channels) == (["flow"], ["pressure_drop"])


def test_the_readings_beside_a_start_are_unsteady_in_a_log_but_not_in_a_field_test():
    flow = runs((0, 3), (0.1, 3))
    assert marked(~screen(logged(flow), MAIN).kept) == [2, 3]
    assert screened(flow=flow).kept.all()


def test_of_hourly_averages_only_those_at_rest_or_pumped_throughout_are_kept():
    pumped = np.array([0, 0.3, 1, 1, 1, 0.6, 0, 0, 0.45, 0.8, 0])
    day = screen(logged(0.1 * pumped, 3600, pressure_drop=50e3 * pumped), MAIN)
    assert (day.set_aside, marked(~day.kept)) == ({"averaged": 4}, [1, 5, 8, 9])
