import random

from fake_esp32 import board, chip, clock


def _meter(hertz, kind="fast"):
    chip.pulses = lambda ms: int(ms * hertz / 1000)
    return board().open_meter({"meter": kind})


def _next_timed_pulse(meter):
    before = meter.read()[0]
    while meter.read()[0] == before:
        clock.sleep_ms(250)
    return meter.read()[:2]


def test_rates_from_one_a_minute_to_2_khz_are_within_a_tenth_of_a_percent_despite_stalls():
    random.seed(1)
    for hertz in (1 / 60.013, 0.137, 1.01, 49.7, 2000):
        meter = _meter(hertz)
        first, first_ms = _next_timed_pulse(meter)
        for _ in range(10):
            for _ in range(30):
                clock.sleep_ms(random.randrange(2000))
                clock.stall(random.choice((8, 14, 45, 400, 3000)))
            last, last_ms = _next_timed_pulse(meter)
            measured = (last - first) * 1000 / clock.ticks_diff(last_ms, first_ms)
            assert abs(measured / hertz - 1) < 0.001, (hertz, measured)
            first, first_ms = last, last_ms


def test_no_pulse_is_lost_to_stalls_as_long_as_the_watchdog_allows():
    meter = _meter(2500)
    for _ in range(20):
        clock.stall(8000)
    assert meter.read()[2] == 20 * 8 * 2500


def test_a_pulse_in_a_stall_is_counted_but_given_no_time():
    meter = _meter(1, "reed")
    clock.sleep_ms(1500)
    timed, timed_ms, _ = meter.read()
    assert abs(clock.ticks_diff(clock.ticks_ms(), timed_ms) - 500) <= 5
    clock.stall(900)
    assert meter.read() == (timed, timed_ms, 2)
    clock.sleep_ms(700)
    assert meter.read()[::2] == (3, 3)


def test_an_overflow_whose_interrupt_is_late_adds_no_pulses():
    meter = _meter(0)
    for value in (31_999, 1, 32_002):
        chip.pulses = lambda _ms, value=value: value
        clock.sleep_ms(5)
    assert meter.read()[2] == 32_002


def test_a_reed_contact_is_counted_behind_the_filter_and_a_turbine_before_it():
    for kind, gpio in (("reed", 26), ("fast", 27)):
        _meter(1, kind)
        assert (chip.counted_pin.gpio, chip.counted_pin.pull) == (gpio, "up")
