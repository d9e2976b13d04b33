"""The PIO counter on driven pulses."""

import pytest

from tests.board.parts import PulseSource

REED = {"meter": "reed", "low_ms": 4, "high_ms": 8}
FAST = {"meter": "fast"}
CLOSING = [(0, 0.3), (1, 0.4), (0, 0.8), (1, 0.5)]
OPENING = [(1, 0.5), (0, 0.6), (1, 1.5), (0, 0.4)]

# The waveform starts when the board raises a spare pin, so both keep the same time.
_HELPERS = """
import machine
from time import sleep_ms
def start(hardware):
    global meter
    meter = board.open_meter(hardware)
    sleep_ms(40)
    machine.Pin(15, machine.Pin.OUT, value=0).on()
"""


@pytest.fixture
def drive(repl, emulator):
    repl.run(_HELPERS)

    def run(hardware, steps, script, level=1):
        emulator.change(emulator.meter.play_on_cue, 15, steps, level)
        repl.run(f"start({hardware})\n{script}")
        return repl.value("meter.read()[2]")

    return run


@pytest.mark.parametrize(
    ("steps", "pulses"),
    [
        pytest.param([*CLOSING, (0, 12), *OPENING, (1, 12)] * 5, 5, id="bounce at both ends"),
        pytest.param([(0, 100), *OPENING * 4, (0, 30), *OPENING, (1, 12)], 1, id="slow magnet"),
        pytest.param([(0, 3.7), (1, 12)] * 3, 0, id="low just too short"),
        pytest.param([(0, 4.5), (1, 8.7)] * 3, 3, id="both just long enough"),
        pytest.param([(0, 12), (1, 7.5)] * 3, 1, id="high just too short"),
    ],
)
def test_a_reed_pulse_needs_a_stable_low_and_a_stable_high(drive, steps, pulses):
    assert drive(REED, steps, f"sleep_ms({sum(ms for _, ms in steps) + 20:.0f})") == pulses


def test_a_magnet_parked_on_the_contact_at_boot_is_no_pulse(drive):
    assert drive(REED, [(0, 20), *OPENING], "sleep_ms(60)", level=0) == 0


def test_mains_hum_does_not_pass_the_default_filter(drive):
    default = {"meter": "reed", "low_ms": 20, "high_ms": 20}
    assert drive(default, PulseSource.square(50, 10), "sleep_ms(220)") == 0


def test_the_longest_filter_that_settings_allow_works(drive):
    longest = {"meter": "reed", "low_ms": 250, "high_ms": 1}
    assert drive(longest, [(0, 240), (1, 20), (0, 260)], "sleep_ms(540)") == 1


def test_2_khz_is_counted_exactly_and_timed(drive, repl):
    script = "sleep_ms(50); first = meter.read(); sleep_ms(500); last = meter.read(); sleep_ms(80)"
    assert drive(FAST, PulseSource.square(2000, 1200), script) == 1200
    first, last = repl.value("(first, last)")
    assert last[1] - first[1] == pytest.approx((last[0] - first[0]) / 2, abs=2)


@pytest.mark.parametrize(
    ("hardware", "steps", "pulses"),
    [(FAST, [(0, 0.25), (1, 0.25)], 1000), (REED, [*CLOSING, (0, 8), *OPENING, (1, 12)], 20)],
    ids=["fast", "reed"],
)
def test_no_pulse_is_lost_to_flash_writes_or_with_interrupts_off(drive, hardware, steps, pulses):
    script = """
with open("scratch", "wb") as file:
    file.write(bytes(1000))
os.remove("scratch")
state = machine.disable_irq()
for _ in range(100):  # a longer sleep would wait for an interrupt, and they are off
    time.sleep_us(500)
machine.enable_irq(state)
sleep_ms(500)
"""
    assert drive(hardware, steps * pulses, script) == pulses


def test_the_count_goes_on_past_the_wrap_of_the_register(drive, repl):
    script = """
import rp2
rp2.StateMachine(0).exec(0xE022)  # set(x, 2): two pulses short of the wrap
sleep_ms(20)
before = meter.read()[2]
sleep_ms(100)
"""
    steps = [(1, 50), *PulseSource.square(2000, 10)]
    assert drive(FAST, steps, script) - repl.value("before") == 10
