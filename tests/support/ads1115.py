"""An ADS1115 as its datasheet describes it. Runs on CPython and MicroPython."""

_FULL_SCALE_VOLTS = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES = (8, 16, 32, 64, 128, 250, 475, 860)
_RATES_OF_ADS1015 = (128, 250, 490, 920, 1600, 2400, 3300, 3300)
_POWER_ON_CONFIG = 0x0583


class Ads1115:
    def __init__(self, now_ms):
        self.volts = [0.0, 0.0, 0.0, 0.0]
        self.present = True
        self.bits = 16
        self.slowness = 1.1  # the slow end of the oscillator's tolerance
        self.browns_out = False
        self.conversions = []
        self._now_ms = now_ms
        self._pointer = 0
        self._config = _POWER_ON_CONFIG
        self._result = 0
        self._pending = None

    def write(self, data):
        self._pointer = data[0] & 3
        if len(data) == 3 and self._pointer == 1:
            self._config = (data[1] << 8 | data[2]) & 0x7FFF
            if data[1] & 0x80 and not self._is_busy():
                self._start()

    def read(self):
        ready = 0 if self._is_busy() else 0x8000
        word = (self._result, self._config | ready, 0x8000, 0x7FFF)[self._pointer]
        return bytes((word >> 8 & 0xFF, word & 0xFF))

    def _start(self):
        if self.browns_out:
            self._config, self._result = _POWER_ON_CONFIG, 0
            return
        multiplexer = self._config >> 12
        assert multiplexer >= 4, "not single-ended"
        assert self._config & 0x100, "not a single shot"
        counts = round(
            self.volts[multiplexer - 4] / _FULL_SCALE_VOLTS[self._config >> 9 & 7] * 32768
        )
        unused = 16 - self.bits
        rate = (_RATES if self.bits == 16 else _RATES_OF_ADS1015)[self._config >> 5 & 7]
        due_ms = self._now_ms() + 1000 / rate * self.slowness
        self._pending = (due_ms, max(-32768, min(counts, 32767)) >> unused << unused)
        self.conversions.append(multiplexer - 4)

    def _is_busy(self):
        if self._pending and self._now_ms() >= self._pending[0]:
            self._result, self._pending = self._pending[1], None
        return self._pending is not None
