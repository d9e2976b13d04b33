"""The ADS1115 converter, one single-ended conversion at a time."""

from time import sleep_ms, ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS = const(0x48)
_RESULT = const(0)
_CONFIG = const(1)
_START = const(0x8000)  # reads back as "ready"
_INPUT_0 = const(0x4383)  # against ground, ±4.096 V, single shot, 128 a second, no comparator

_POLL_MS = const(3)
_MOST_POLLS = const(10)
_TOO_FAST_MS = const(6)  # a conversion takes 7.8 ms ±10 %; an ADS1015's takes 0.6 ms
_CHANGES_TO_JUDGE = const(8)  # a true part gives 8 multiples of 16 once in 4e9


class Ads1115:
    volts_per_count = 0.000125
    full_scale = 32767

    def __init__(self, bus: "I2C") -> None:
        self._bus = bus
        self._last = [0, 0, 0, 0]
        self._changes = 0
        self._low_bits = 0

    def read(self, channel: int) -> int:
        config = _INPUT_0 | channel << 12
        started_ms = ticks_ms()
        try:
            self._bus.writeto_mem(_ADDRESS, _CONFIG, (config | _START).to_bytes(2, "big"))
            status = self._await_ready()
            took_ms = ticks_diff(ticks_ms(), started_ms)
            word = self._register(_RESULT)
        except OSError:
            raise OSError("no ADS1115 answers") from None
        # A chip that lost power since the write is "ready" too, with a result of zero.
        if status != config | _START:
            raise OSError("the ADS1115 did not convert")
        if took_ms < _TOO_FAST_MS or self._moves_in_sixteens(channel, word):
            raise OSError("the ADS1115 is a 12-bit copy")
        return word - 0x10000 if word & 0x8000 else word

    def _await_ready(self) -> int:
        # Counting polls, not time, means that a pause of the processor cannot cause a time-out.
        for _ in range(_MOST_POLLS):
            sleep_ms(_POLL_MS)
            status = self._register(_CONFIG)
            if status & _START:
                break
        return status

    def _register(self, pointer: int) -> int:
        high, low = self._bus.readfrom_mem(_ADDRESS, pointer, 2)
        return high << 8 | low

    def _moves_in_sixteens(self, channel: int, word: int) -> bool:
        """Only changes count: a quiet input may rest on a multiple of 16 for ever."""
        self._low_bits |= word & 15
        if self._low_bits:
            return False
        self._changes += word != self._last[channel]
        self._last[channel] = word
        return self._changes >= _CHANGES_TO_JUDGE
