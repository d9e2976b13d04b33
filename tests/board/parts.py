"""What is wired to the emulated chip."""

import contextlib
import itertools
import math

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.peripherals.i2c import R_TX_EMPTY, I2CMode

# rp2040py gives a PIO machine one instruction for each jump of the clock, and jumps straight to
# the next alarm while the processor sleeps. Short jumps keep the PIO running: roughly, or well
# enough to test its timing.
_COARSE_JUMP_MS = 0.25
_FINE_JUMP_MS = 0.002
_CONTROL_ENDPOINT = 0


class Console:
    """Joins the USB serial port to a TCP client.

    Left to itself rp2040py sends the chip an empty packet every 10 µs, so that it never sleeps.
    Like a real host, this sends one only when there is something to send.
    """

    def __init__(self, cdc):
        self._cdc = cdc
        self._client = None
        self._deliver = cdc.usb.on_endpoint_read
        cdc.usb.on_endpoint_read = self._on_read
        cdc.on_serial_data = self._to_host
        self.unplug()

    def unplug(self):
        self.tail = b""
        self._unsent = bytearray()
        self._waiting_read = None

    async def serve(self, reader, writer):
        self._client = writer
        with contextlib.suppress(ConnectionError), contextlib.closing(writer):
            while data := await reader.read(4096):
                self.send(data)

    def send(self, data):
        self._unsent += data
        if self._waiting_read:
            self._on_read(*self._waiting_read)

    def _to_host(self, data):
        self.tail = (self.tail + data)[-200:]
        if self._client and not self._client.is_closing():
            self._client.write(bytes(data))

    def _on_read(self, endpoint, size):
        if endpoint == _CONTROL_ENDPOINT:
            self._deliver(endpoint, size)
        elif self._unsent:
            self._waiting_read = None
            self._cdc.usb.endpoint_read_done(endpoint, self._unsent[:size])
            del self._unsent[:size]
        else:
            self._waiting_read = endpoint, size


class I2cPart:
    """Puts a part with `present`, `write(data)` and `read()` on an I2C controller's bus."""

    def __init__(self, bus, address, part):
        self._bus, self._address, self._part = bus, address, part
        self._written = bytearray()
        self._reply = iter(())
        bus.on_connect = self._connect
        bus.on_write_byte = self._write
        bus.on_read_byte = lambda _ack: bus.complete_read(next(self._reply, 0xFF))

    def _connect(self, address, mode):
        self._written.clear()
        answers = address == self._address and self._part.present
        if answers and mode == I2CMode.READ:
            self._reply = iter(self._part.read())
        self._bus.complete_connect(answers)
        if not answers:  # the real controller flags its flushed queue as empty; rp2040py's does not
            self._bus.int_raw |= R_TX_EMPTY

    def _write(self, byte):
        self._written.append(byte)
        self._part.write(self._written)
        self._bus.complete_write(True)


class PulseSource:
    """Drives a pin, in emulated time, through a series of (level, milliseconds)."""

    def __init__(self, chip, gpio):
        self._chip = chip
        self._pin = chip.gpio[gpio]
        self._alarm = chip.clock.create_alarm(self._advance)
        self.play([])

    @staticmethod
    def square(hertz, pulses=None):
        cycles = itertools.count() if pulses is None else range(pulses)
        return ((level, 500 / hertz) for _ in cycles for level in (0, 1))

    def play(self, steps, jump_ms=_COARSE_JUMP_MS):
        self._jump_ms = jump_ms
        self._steps = iter(steps)
        self._left_ms = 0
        self._advance()

    def play_on_cue(self, cue_gpio, steps, level):
        """Hold a level until the chip raises another pin."""

        def on_change(state, _previous):
            if state == GPIOPinState.HIGH and pending:
                self.play(pending.pop(), _FINE_JUMP_MS)

        pending = [steps]
        self.play([(level, math.inf)])
        self._chip.gpio[cue_gpio].add_listener(on_change)

    def _advance(self):
        if self._left_ms <= 0:
            level, self._left_ms = next(self._steps, (1, math.inf))
            self._pin.set_input_value(bool(level))
        if self._left_ms == math.inf:
            self._jump_ms = _COARSE_JUMP_MS
        jump_ms = min(self._left_ms, self._jump_ms)
        self._left_ms -= jump_ms
        self._alarm.schedule(jump_ms * 1e6)
