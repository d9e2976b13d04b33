from fake_esp32 import board, clock, failure, probe


def _started():
    thermometer = board().open_thermometer()
    assert thermometer.read() is None
    assert clock.ms == 0, "it waited for the conversion"
    clock.sleep_ms(1000)
    return thermometer


def test_true_temperatures_pass_including_zero_and_frost():
    thermometer = _started()
    for celsius in (12.0625, 0.0, -0.5, -10.125, 59.0):
        probe.celsius = celsius
        assert thermometer.read() == celsius
        clock.sleep_ms(1000)


def test_the_power_on_85_degrees_is_refused():
    probe.browns_out = True
    assert failure(_started().read) == "the DS18B20 lost power"


def test_nine_zero_bytes_are_not_0_degrees():
    probe.corrupt = lambda _reply: bytes(9)
    assert failure(_started().read) == "the DS18B20's reply is garbled"


def test_any_flipped_bit_is_refused_and_the_next_reading_is_good():
    thermometer = _started()
    for bit in range(72):
        probe.corrupt = lambda reply, bit=bit: (int.from_bytes(reply, "big") ^ 1 << bit).to_bytes(
            9, "big"
        )
        assert failure(thermometer.read) == "the DS18B20's reply is garbled"
        clock.sleep_ms(1000)
    probe.corrupt = lambda reply: reply
    assert thermometer.read() == 12.0


def test_a_probe_that_comes_back_gives_no_stale_value():
    thermometer = _started()
    probe.present = False
    assert failure(thermometer.read) == "no DS18B20 answers"
    probe.present = True
    assert thermometer.read() is None
