"""A meter's wrong zero, and its missing sign."""

import numpy as np
import pytest

from pipedrift.analysis.daily.meter import find_meter_zero, unsigned_reverse_flow
from tests.support.handmade import drop_at, noise, ripple, runs

PUMP = runs((0, 20), (0.1, 20), (0, 20), (0.1, 20))
BOTH_WAYS = 0.1 * (0.25 + np.sin(np.linspace(0, 2 * np.pi, 96)))


def reversed_rows(flow, offset=0.0):
    drop = np.sign(flow) * drop_at(flow) + offset + noise(len(flow), 200)
    return unsigned_reverse_flow(np.abs(flow), drop, 15e3)


@pytest.mark.parametrize("zero", [-0.005, 0.002, 0.005])
def test_what_a_stopped_pumps_meter_reads_is_its_zero(zero):
    found = find_meter_zero(PUMP + zero + ripple(80, 1e-4))
    assert found.reading == pytest.approx(zero)
    assert (found.at_rest == (PUMP == 0)).all()


@pytest.mark.parametrize(
    "flow",
    [
        PUMP + 0.008,
        PUMP + 0.003 + ripple(80, 1e-3),
        np.append(runs((0.003, 8)), np.linspace(0.007, 0.1, 72)),
        runs((0.003, 3), (0.1, 77)),
    ],
    ids=["too high", "wanders", "demand rises through it", "too few"],
)
def test_a_low_flow_that_may_be_real_is_no_zero(flow):
    assert find_meter_zero(flow) is None


@pytest.mark.parametrize("offset", [-20e3, 0, 20e3])
def test_the_drop_gives_the_sign_of_all_but_the_slowest_flows(offset):
    clear = np.abs(BOTH_WAYS) > 0.025
    assert (reversed_rows(BOTH_WAYS, offset) == (BOTH_WAYS < 0))[clear].all()


@pytest.mark.parametrize("back", [0.04, 0.07, 0.1])
def test_of_two_steady_flows_one_is_reversed_if_only_then_the_offset_is_plausible(back):
    flow = runs((-back, 30), (0.1, 66)) * (1 + np.linspace(-0.05, 0.05, 96))
    assert (reversed_rows(flow) == (flow < 0)).all()


@pytest.mark.parametrize("offset", [-60e3, -20e3, 0])
@pytest.mark.parametrize(
    "flow",
    [np.linspace(0.01, 0.1, 96), runs((0.04, 30), (0.1, 66)) * (1 + ripple(96, 0.08))],
    ids=["a swing", "two pumps"],
)
def test_a_negative_drop_from_a_wrong_rise_is_not_reverse_flow(flow, offset):
    assert not reversed_rows(flow, offset).any()


def test_a_meter_that_gives_signs_is_left_alone():
    drop = np.sign(BOTH_WAYS) * drop_at(BOTH_WAYS)
    assert not unsigned_reverse_flow(BOTH_WAYS, drop, 15e3).any()
