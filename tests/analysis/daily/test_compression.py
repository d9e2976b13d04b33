"""The marks of a historian's compression."""

import numpy as np
import pytest

from pipedrift.analysis.daily.compression import has_a_long_line, held_step


@pytest.mark.parametrize(
    ("values", "step"), [([0, 0, 0, 3, 3, 3, 8, 8], 3), ([0, 3, 1, 4, 2, 5], 0)]
)
def test_the_deadband_is_the_smallest_change_of_a_channel_that_mostly_repeats(values, step):
    assert held_step(np.array(values, float)) == step


@pytest.mark.parametrize(
    ("values", "found"),
    [
        ([0, 0, 20, 15, 10, 5, 0, 0], True),
        ([0, 0, 20, 20, 10, 0, 0, 0], False),
        ([0, 0, 20, 19.5, 19, 18.5, 0, 0], False),
        ([0, 0, 20, 15, 11, 5, 0, 0], False),
    ],
    ids=["joined", "a quick stop", "a droop", "not straight"],
)
def test_a_long_line_is_straight_and_crosses_much_of_the_range(values, found):
    assert has_a_long_line(np.array(values, float)) is found
