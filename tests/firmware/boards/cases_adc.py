from fake_esp32 import ads1115, board, chip, clock, failure


def _adc(kind="ads1115"):
    return board().open_adc({"adc": kind})


def test_each_result_belongs_to_the_channel_asked_for():
    adc = _adc()
    ads1115.volts[:] = [0.48, 2.4, 2.5, -0.001]
    volts = [adc.read(channel) * adc.volts_per_count for channel in (0, 1, 1, 0, 2, 3)]
    assert [round(value, 4) for value in volts] == [0.48, 2.4, 2.4, 0.48, 2.5, -0.001], volts
    assert chip.i2c_pins == (21, 22)


def test_a_fast_or_slow_oscillator_never_gives_the_previous_result():
    adc = _adc()
    for counts, slowness in ((1001, 0.9), (2002, 1.1), (3003, 2.0)):
        ads1115.volts[0], ads1115.slowness = counts / 8000, slowness
        assert adc.read(0) == counts


def test_a_high_loop_fault_is_within_range():
    adc = _adc()
    ads1115.volts[0] = 0.023 * 120
    assert adc.read(0) == 22080 < adc.full_scale


def test_a_missing_chip_is_named_and_found_again():
    ads1115.present = False
    adc = _adc()
    assert failure(adc.read, 0) == "no ADS1115 answers"
    ads1115.present, ads1115.volts[0] = True, 1.0
    assert adc.read(0) == 8000


def test_a_chip_that_restarts_does_not_read_as_zero():
    ads1115.browns_out = True
    assert failure(_adc().read, 0) == "the ADS1115 did not convert"


def test_a_chip_that_never_finishes_holds_nothing_up():
    ads1115.slowness = 1e6
    assert failure(_adc().read, 0) == "the ADS1115 did not convert"
    assert clock.ms < 50


def test_a_relabelled_ads1015_is_refused_at_once():
    ads1115.bits = 12
    assert failure(_adc().read, 0) == "the ADS1115 is a 12-bit copy"


def test_a_copy_with_the_right_timing_is_refused_by_its_steps():
    adc = _adc()
    ads1115.bits, ads1115.slowness = 12, 26
    for step in range(10):
        ads1115.volts[0] = 1 + step * 0.003
        verdict = failure(adc.read, 0)
    assert verdict == "the ADS1115 is a 12-bit copy"


def test_quiet_inputs_on_multiples_of_16_are_not_taken_for_a_copy():
    adc = _adc()
    ads1115.volts[:2] = [1.0, 2.0]
    assert {adc.read(turn % 2) for turn in range(200)} == {8000, 16000}


def test_the_on_chip_converter_gives_volts_on_its_own_scale():
    adc = _adc("onchip")
    chip.microvolts = {34: 480_000, 35: 2_400_000, 32: 2_500_000}
    volts = [round(adc.read(channel) * adc.volts_per_count, 3) for channel in range(3)]
    assert volts == [0.48, 2.4, 2.5]
