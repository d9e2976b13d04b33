"""Forms that lose some detail must still give the clean file's roughness and cost."""

import numpy as np
import pytest

from tests.support.truth import DAY, START, Main, assessed, demand, on_and_off, simulate, steady


@pytest.fixture(scope="module", params=[demand(), on_and_off()], ids=["demand", "on and off"])
def main(request):
    return Main(roughness=steady(1e-3), flow=request.param, days=7, interval=60)


def assert_same_answer(main, readings):
    clean, other = assessed(main), assessed(main, readings)
    assert other.roughness_mm.value == pytest.approx(clean.roughness_mm.value, rel=0.02)
    cost = clean.excess_cost_per_year.value
    assert other.excess_cost_per_year.value == pytest.approx(cost, rel=0.03)


@pytest.mark.parametrize("last_digit", [0.001, 1])
def test_a_running_total(files, main, last_digit):
    made = simulate(main)
    volume = np.cumsum(main.flow((made.time - START) / DAY) * 60)
    total = (volume // last_digit * last_digit).round(3)
    body = np.c_[made.time, made.upstream, made.downstream, total, made.temperature].tolist()
    header = ["time", "P1 (Pa)", "P2 (Pa)", "Total (m3)", "Temp (C)"]
    assert_same_answer(main, files.read([header, *body]))


def test_loggers_on_different_clocks(files, main):
    made = simulate(main)
    loggers = [
        [["time", heading], *np.c_[made.time, values][first::every].tolist()]
        for heading, values, first, every in [
            ("P1 (Pa)", made.upstream, 0, 2),
            ("P2 (Pa)", made.downstream, 1, 5),
            ("Flow (m3/s)", made.flow, 2, 7),
            ("Temp (C)", made.temperature, 3, 60),
        ]
    ]
    assert_same_answer(main, files.read(*loggers))
