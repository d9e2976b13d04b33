import itertools
import math
import subprocess
import sys
import time
from pathlib import Path

import pytest

from pipedrift.simulation.node import DEFAULT_MEASURE, SimulatedNode, Step
from pipedrift_core import wire
from tests.support.responder import Responder
from tests.support.servers import free_port, wait_for

START = 1_790_000_040


def run(tmp_path, mosquitto, script, **options):
    options.setdefault("speed", math.inf)
    with (
        Responder(mosquitto.port) as gateway,
        SimulatedNode("n", "127.0.0.1", mosquitto.port, tmp_path, script, **options) as node,
    ):
        node.wait()
    assert node.logged()[1] == len(gateway.records)
    assert "Traceback" not in node.output()
    return gateway.in_order()


@pytest.mark.parametrize("signal", ["4-20mA", "0.5-4.5V"])
def test_each_step_gives_one_record_of_its_signals(tmp_path, mosquitto, signal):
    script = [Step(60, 9000 + 700 * n, 8000, 0.004 + 0.001 * n, 10 + n) for n in range(8)]
    tap = {"signal": signal, "high": 20000}
    measure = {"p1": tap, "p2": tap, "flow": {"m3_per_pulse": 1e-5}}
    records = run(tmp_path, mosquitto, script, measure=measure, start=START)
    assert [(r["t"], r["dt"], r["flags"]) for r in records] == [
        (START + 60 * n, 60, 0) for n in range(1, 9)
    ]
    for record, step in zip(records, script, strict=True):
        assert (record["p1"], record["p2"]) == pytest.approx((step.p1, step.p2), abs=0.5)
        assert record["q"] == pytest.approx(step.flow, rel=1e-4)
        assert record["temp"] == pytest.approx(step.temperature, abs=0.05)


def test_scripted_faults_raise_the_firmwares_flags(tmp_path, mosquitto):
    script = [
        Step(60, 6e5, None, 0.05),
        Step(60, 2e6, 5e5, 0.05),
        Step(60, 6e5, 5e5, 0.05, adc=False),
        Step(60, 6e5, 5e5, 0.05),
        Step(60, 6e5, 5e5, 0.05, frozen=True),
    ]
    records = run(tmp_path, mosquitto, script, measure={**DEFAULT_MEASURE, "stuck_s": 30})
    both = wire.P1_FAULT | wire.P2_FAULT
    assert [r["flags"] for r in records] == [wire.P2_FAULT, wire.P1_FAULT, both, 0, both]


def test_a_lone_tap_keeps_its_own_clock_through_hours_offline(tmp_path, mosquitto):
    script = [Step(600, 6e5), Step(7200, 6e5, online=False), Step(600, 6e5)]
    measure = {"p1": {"high": 1e6}, "interval_s": 300, "sample_ms": 5000}
    records = run(tmp_path, mosquitto, script, measure=measure, start=START - 540, clock_error=3)
    assert {later["t"] - earlier["t"] for earlier, later in itertools.pairwise(records)} == {300}
    assert len(records) >= 28
    assert not any(record["flags"] or "q" in record or "p2" in record for record in records)


def test_in_real_time_the_gateway_sets_the_clock(tmp_path, mosquitto):
    began = time.time()
    measure = {"dp": {"high": 1e4}, "interval_s": 1}
    records = run(tmp_path, mosquitto, [Step(3, 5e5, 4.96e5)], measure=measure, speed=1)
    assert began - 30 < records[-1]["t"] < time.time() + 30
    assert records[-1]["dp"] == pytest.approx(4000, abs=2)


def test_a_node_dies_with_its_parent(tmp_path):
    code = f"""
import pathlib, time
from pipedrift.simulation.node import SimulatedNode, Step
node = SimulatedNode("n", "127.0.0.1", {free_port()}, pathlib.Path(), [Step(9)], repeat=True)
node.start()
print(node._process.pid, flush=True)
time.sleep(600)
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=tmp_path
    ) as parent:
        child = int(parent.stdout.readline())
        wait_for((tmp_path / "flash" / "state").exists, "the node to boot")
        parent.kill()

    def is_gone():
        try:
            return ") Z" in Path(f"/proc/{child}/stat").read_text()
        except OSError:
            return True

    wait_for(is_gone, "the node to end")
