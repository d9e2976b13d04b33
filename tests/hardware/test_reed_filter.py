"""The ESP32's reed filter, as an RC and a Schmitt trigger, at the corners of its tolerances."""

import math
import random

import pytest

from hardware.source.parts import value

pytestmark = [
    pytest.mark.parametrize("tolerance", [0.89, 1.11]),
    pytest.mark.parametrize(
        ("falls_at", "rises_at"), [(0.6, 1.3), (0.9, 1.3), (1.0, 2.2), (1.5, 1.9), (0.6, 1.8)]
    ),
]


@pytest.fixture
def count(tolerance, falls_at, rises_at):
    time_constant_ms = value("R32", "Ω") * value("C31", "F") * tolerance * 1000

    def pulses(steps):
        volts, is_high, falls = 3.3, True, 0
        for level, ms in steps:
            volts = 3.3 * level + (volts - 3.3 * level) * math.exp(-ms / time_constant_ms)
            was_high, is_high = is_high, volts > (falls_at if is_high else rises_at)
            falls += was_high and not is_high
        return falls

    return pulses


def test_each_bouncing_closure_counts_once_however_long_it_lasts(count):
    chance = random.Random(3)
    steps = []
    for _ in range(500):
        for level in (0, 1):
            for _ in range(chance.randrange(6)):
                steps += [(level, chance.uniform(0, 2)), (1 - level, chance.uniform(0, 2))]
            steps.append((level, chance.choice((60, 61, 200, 3_600_000))))
    assert count(steps) == 500


def test_a_parked_magnet_that_chatters_counts_once(count):
    assert count([(0, 60), *[(1, 4), (0, 30)] * 100, (1, 60)]) == 1


def test_short_closures_do_not_count(count):
    assert count([(0, 15), (1, 200)] * 100) == 0
