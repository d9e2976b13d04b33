"""The drivers on the chip's own I2C controller, converter and calendar."""

import pytest

from pipedrift.errors import UserError

_OPEN_ADC = "adc = board.open_adc({'adc': 'ads1115'})"


def test_the_ads1115_gives_each_channel_its_own_result(repl, emulator):
    emulator.adc.volts[:] = 0.480125, 2.4, 2.5, -0.001
    repl.run(_OPEN_ADC)
    counts = repl.value("[adc.read(channel) for channel in (0, 1, 1, 0, 2, 3)]")
    assert counts == [3841, 19200, 19200, 3841, 20000, -8]


def test_a_missing_ads1115_is_named_and_found_again(repl, emulator):
    emulator.adc.present = False
    with pytest.raises(UserError, match="no ADS1115 answers"):
        repl.run(f"{_OPEN_ADC}; adc.read(2)")
    emulator.adc.present = True
    assert repl.value("adc.read(2)") == 20000


def test_a_12_bit_copy_is_refused(repl, emulator):
    emulator.adc.bits = 12
    with pytest.raises(UserError, match="12-bit copy"):
        repl.run(f"{_OPEN_ADC}; adc.read(0)")


def test_the_on_chip_converter(repl, emulator):
    emulator.chip.adc.channel_values[:3] = 1024, 2048, 4095
    repl.run("adc = board.open_adc({'adc': 'onchip'})")
    volts = repl.value("[adc.read(channel) * adc.volts_per_count for channel in range(3)]")
    assert volts == pytest.approx([0.825, 1.65, 3.3], abs=0.001)


def test_a_missing_thermometer_is_a_fault(repl):
    with pytest.raises(UserError, match="DS18B20"):
        repl.run("probe = board.open_thermometer(); probe.read(); probe.read()")


def test_the_calendar_is_set(repl):
    repl.run("board.set_rtc(time.gmtime(1797729084)); now = time.time()")
    assert repl.value("now") in (1797729084, 1797729085)
