"""A frozen sensor, against one that is steady, coarse or logged with a deadband."""

import numpy as np
import pytest

from pipedrift.analysis.daily.frozen import judge_channel
from tests.support.handmade import marked, noise, runs


def judged(*parts):
    values = np.concatenate(parts).astype(float)
    return judge_channel(values, np.ones(len(values), bool))


def frozen_count(*parts):
    return judged(*parts).frozen.sum()


def repeating(every, count=100):
    """Return so many noisy values, of which one in ``every`` is read twice."""
    return np.repeat(noise(count, 1), 1 + (np.arange(count) % every == 0))


def shows_a_freeze(values):
    """Tell whether a channel like this is lively enough for a long run to count as frozen."""
    return judged(np.append(values, np.full(60, max(values) + 1))).frozen.any()


def test_a_noisy_channel_is_varying_and_neither_frozen_nor_constant():
    state = judged(noise(200, 1))
    assert (state.frozen.any(), state.varying, state.constant) == (False, True, False)


def test_five_equal_readings_are_not_frozen_but_six_are():
    before, after = noise(100, 1), noise(100, 1, seed=1)
    assert frozen_count(before, runs((7, 5)), after) == 0
    assert marked(judged(before, runs((7, 6)), after).frozen) == list(range(100, 106))


@pytest.mark.parametrize(("working", "frozen"), [(51, 0), (56, 6)])
def test_a_run_is_frozen_once_its_chance_is_under_one_in_a_billion(working, frozen):
    # No repeat in 50 changes makes the chance of one 1/60, and of five in a row 1.3e-9. In 55
    # changes it is 1/65, and 0.9e-9.
    assert frozen_count(noise(working, 1), runs((7, 6))) == frozen


def test_a_sensor_that_often_repeats_itself_needs_a_longer_run():
    # It repeats a quarter of its readings: 4 to the power of -11 is 2e-7, and of -19 is 4e-12.
    assert frozen_count(repeating(every=3), runs((7, 12))) == 0
    assert frozen_count(repeating(every=3), runs((7, 20))) == 20


def test_sticking_at_two_values_is_a_fault_but_holding_three_is_a_deadband():
    assert frozen_count(noise(100, 1), runs((7, 20), (8, 20))) == 40
    assert frozen_count(noise(100, 1), runs((7, 20), (8, 20), (9, 20))) == 0


@pytest.mark.parametrize(("held", "frozen"), [(6, 40), (7, 0)])
def test_only_runs_rarer_than_one_in_ten_thousand_point_to_a_deadband(held, frozen):
    # The chance of a repeat is 21/129, so that of a run of six is 1.1e-4, and of seven 0.2e-4.
    assert frozen_count(repeating(every=5), runs((7, held), (8, held), (9, 40))) == frozen


@pytest.mark.parametrize(("values", "frozen"), [([0, 2, 1, 3], 0), ([0, 2, 1, 4, 3], 50)])
def test_a_channel_with_under_five_values_is_too_coarse_to_judge(values, frozen):
    assert frozen_count(values * 20, runs((7, 50))) == frozen


@pytest.mark.parametrize(("readings_a_step", "varying"), [(40, False), (20, True)])
def test_a_flicker_that_creeps_is_coarse_if_a_hundred_readings_show_under_five_values(
    readings_a_step, varying
):
    rows = np.arange(300)
    assert shows_a_freeze(rows % 2 + rows // readings_a_step) == varying


@pytest.mark.parametrize(("same", "constant"), [(80, False), (90, True), (100, True)])
def test_one_value_for_85_per_cent_of_the_day_is_constant_but_not_frozen(same, constant):
    state = judged(np.arange(100 - same) % 2, runs((7, same)))
    assert (state.constant, state.frozen.any()) == (constant, False)


def test_four_changes_show_that_a_sensor_worked_before_it_froze_and_three_do_not():
    assert frozen_count([0, 2, 1, 4, 3], runs((7, 50))) == 50
    assert frozen_count([0, 2, 1, 4], runs((7, 50))) == 0


@pytest.mark.parametrize(("every", "varying"), [(1, False), (2, True)])
def test_a_varying_channel_changes_at_two_readings_in_three_but_not_at_one_in_two(every, varying):
    assert shows_a_freeze(repeating(every)) == varying


@pytest.mark.parametrize(("steps_up", "varying"), [(9, False), (5, True)])
def test_a_channel_that_moves_by_single_steps_must_turn_at_a_quarter_of_them(steps_up, varying):
    assert shows_a_freeze(np.cumsum(([1, 2] * (steps_up // 2) + [1, -1]) * 10)) == varying


@pytest.mark.parametrize(("stride", "varying"), [(2, False), (3, True)])
def test_a_channel_that_never_turns_must_move_by_three_times_its_resolution(stride, varying):
    assert shows_a_freeze(np.cumsum([1, stride, stride] * 20)) == varying


def test_repeats_at_rest_and_gaps_are_not_frozen():
    values = np.concatenate([noise(100, 1), runs((0, 100), (np.nan, 100))])
    state = judge_channel(values, running=values != 0)
    assert (state.frozen.any(), state.varying) == (False, True)


def test_a_sensor_that_froze_while_running_is_still_frozen_at_rest():
    values = np.append(noise(100, 1), runs((7, 50)))
    state = judge_channel(values, running=np.arange(150) < 120)
    assert marked(state.frozen) == list(range(100, 150))


def test_five_running_readings_are_too_few_to_call_constant():
    assert not judged(runs((7, 5))).constant
    assert judged(runs((7, 6))).constant


@pytest.mark.parametrize(("values", "varying"), [(7, False), (8, True)])
def test_a_channel_that_holds_eight_values_in_a_day_varies(values, varying):
    assert judged(np.arange(values).repeat(12)).varying == varying


def test_a_level_stretch_between_a_historians_straight_lines_is_not_frozen():
    values = np.interp(np.arange(200), [0, 40, 90, 150, 199], [0, 400, 395, 395, 0])
    assert not judged(values).frozen.any()


@pytest.mark.parametrize(("at_rest", "constant"), [(5.0, True), (3.0, False)])
def test_a_constant_channel_that_reads_otherwise_at_rest_is_alive(at_rest, constant):
    running = np.arange(40) < 30
    assert judge_channel(np.where(running, 5.0, at_rest), running).constant == constant


def test_a_meter_at_the_top_of_its_range_is_stuck_though_it_leaves_it_now_and_then():
    flow = np.random.default_rng(0).normal(100, 5, 96)
    assert not judged(flow).frozen.any()
    assert (judged(np.minimum(flow, 103)).frozen == (flow >= 103)).all()
