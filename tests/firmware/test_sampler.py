import itertools
import math

import pytest

from pipedrift_core import wire
from pipedrift_node.clock import Clock
from pipedrift_node.sampler import Sampler
from pipedrift_node.settings import check_measure
from tests.support.fakeboard import MEASURE, START, TAP, FakeBoard, loop_counts

LITRE = 1e-3


@pytest.fixture
def rig():
    return FakeBoard()


def sample(board, seconds, measure=MEASURE, thermometer=False, stall=lambda: None):
    clock = Clock(board, START)
    sampler = Sampler(
        check_measure(measure, {"meter": "fast"}),
        clock,
        board.open_adc(),
        board.open_meter(),
        board.open_thermometer() if thermometer else None,
    )
    records = []
    while board.seconds <= seconds:
        if record := sampler.poll():
            records.append(record)
        board.pass_time(sampler.due_ms - clock.uptime_ms())
        stall()
    return records


def unsteady(records):
    return [bool(record["flags"] & wire.UNSTEADY) for record in records]


@pytest.mark.parametrize("phase", [0.05, 0.5, 0.9])
@pytest.mark.parametrize("hz", [1 / 60, 1 / 47, 0.1, 0.73, 3.9, 4.1, 50, 333.3, 2000])
def test_flow_is_within_two_per_mille_at_any_pulse_rate(rig, hz, phase):
    rig.pulses, rig.pulse_hz = phase, lambda _: hz
    records = sample(rig, 660)
    assert len(records) >= 9
    assert [r["q"] for r in records] == pytest.approx([hz * LITRE] * len(records), rel=0.002)
    assert not any(record["flags"] for record in records)
    for before, after in itertools.pairwise(records):
        assert after["t"] - after["dt"] == before["t"]
        assert after["t"] % 60 <= math.ceil(1 / hz)


def test_pressure_is_averaged_over_the_span_of_the_pulses(rig):
    rig.pulse_hz = lambda _: 1 / 43
    rig.counts = lambda _, seconds: loop_counts(3e5 + 100 * seconds)
    records = sample(rig, 600)
    assert {record["dt"] for record in records} == {43, 86}
    for record in records:
        middle = record["t"] - START - record["dt"] / 2
        assert record["p1"] == pytest.approx(3e5 + 100 * middle, abs=30)


@pytest.mark.parametrize(
    "measure", [{"p1": TAP}, {"p2": TAP}, {"dp": TAP}, {"flow": MEASURE["flow"]}]
)
def test_a_node_with_one_sensor_keeps_to_the_clock(rig, measure):
    records = sample(rig, 1000, {**measure, "interval_s": 300})
    assert [record["t"] - START for record in records] == [300, 600, 900]
    channels = {"p1", "p2", "dp", "q"} & set(records[0])
    assert channels == {name.replace("flow", "q") for name in measure}


@pytest.mark.parametrize(("hz", "zero_by"), [(2000, 420), (1, 420), (1 / 20, 420), (1 / 60, 540)])
def test_a_stop_becomes_zero_flow_promptly(rig, hz, zero_by):
    rig.pulses = 0.5
    rig.pulse_hz = lambda seconds: hz if seconds < 310 else 0
    records = sample(rig, 700)
    steady = [r for r in records if not r["flags"]]
    assert all(
        r["q"] == pytest.approx(hz * LITRE, rel=0.002) for r in steady if r["t"] < START + 311
    )
    resting = [r for r in steady if r["t"] > START + 311]
    assert {record["q"] for record in resting} == {0}
    assert resting[0]["t"] <= START + zero_by


def test_no_pulse_is_dropped_across_pauses(rig):
    rig.pulse_hz = lambda seconds: 0.2 if 200 < seconds % 500 < 330 else 0
    records = [record for record in sample(rig, 2000) if "q" in record]
    assert sum(r["q"] * r["dt"] for r in records) == pytest.approx(
        int(rig.pulses) * LITRE, rel=0.005
    )


def test_flow_is_unknown_after_boot_until_the_slowest_pulse_is_overdue(rig):
    rig.pulse_hz = lambda _: 0
    records = sample(rig, 240)
    assert [(r.get("q"), r["flags"]) for r in records] == [(None, 0), (None, 0), (0, 0), (0, 0)]


@pytest.mark.parametrize("hz", [1 / 60, 2000])
def test_a_stall_costs_no_pulse_and_is_no_stop(rig, hz):
    def stall():
        if rig.ms % 170_000 == 9000:
            rig.times_pulses = False
            rig.pass_time(4000)
            rig.times_pulses = True

    rig.pulses, rig.pulse_hz = 0.5, lambda _: hz
    records = sample(rig, 900, stall=stall)
    assert max(record["dt"] for record in records) == pytest.approx(60 if hz > 1 else 120, abs=4)
    assert [r["q"] for r in records] == pytest.approx([hz * LITRE] * len(records), rel=0.002)
    assert unsteady(records) == [False] * len(records)


@pytest.mark.parametrize("at", [241, 270, 298])
@pytest.mark.parametrize(("before", "after"), [(0, 50), (50, 0), (50, 100)])
def test_a_change_of_flow_marks_its_record_unsteady(rig, at, before, after):
    rig.pulse_hz = lambda seconds: before if seconds < at else after
    assert unsteady(sample(rig, 425)) == [False] * 4 + [True] + [False] * 2


def test_a_lone_pulse_interval_is_judged_by_the_one_before(rig):
    rig.pulse_hz = lambda seconds: 1 / 60 if seconds < 300 else 1 / 80
    assert [r["dt"] for r in sample(rig, 700) if r["flags"]] == [80]


def test_a_surge_marks_a_tap_without_a_meter_unsteady(rig):
    rig.counts = lambda _, seconds: loop_counts(8e5 if 119 <= seconds < 120 else 5e5)
    records = sample(rig, 180, {"p1": TAP})
    assert unsteady(records) == [False, True, False]
    assert (records[1]["p1_min"], records[1]["p1_max"]) == (5e5, 8e5)


def test_one_faulty_sample_leaves_only_its_tap_out(rig):
    rig.counts = lambda channel, seconds: 0 if channel == 1 and seconds == 90 else 9000
    records = sample(rig, 180)
    assert [record["flags"] for record in records] == [0, wire.P2_FAULT, 0]
    assert [key for key in records[1] if key.startswith("p2")] == []
    assert records[1]["p1"] == records[0]["p1"]


def test_pulses_beyond_the_meter_are_a_fault(rig):
    """Mains hum on an open input gives 50 a second."""
    (record,) = sample(rig, 60, {"flow": {"m3_per_pulse": 0.1, "max_hz": 5}})
    assert (record["flags"], record.get("q")) == (wire.FLOW_FAULT, None)


def test_a_meter_offset_applies_only_while_flowing(rig):
    rig.pulse_hz = lambda seconds: 10 if seconds < 70 else 0
    records = sample(rig, 180, {"flow": {"m3_per_pulse": LITRE, "offset": 0.002}})
    assert (records[0]["q"], records[2]["q"]) == pytest.approx((0.012, 0))


def test_a_failed_thermometer_is_flagged_and_left_out(rig):
    def celsius():
        if rig.seconds > 90:
            raise OSError("no DS18B20")
        return 7.25

    rig.celsius = celsius
    records = sample(rig, 180, thermometer=True)
    assert [(r.get("temp"), r["flags"]) for r in records] == [
        (7.25, 0),
        (7.25, 0),
        (None, wire.TEMP_FAULT),
    ]
