"""Counts and debounces pulses in an RP2's PIO, which runs on while the processor is held up."""

# The assembler lends its instructions to the program as globals.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, call-overload"

import rp2
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

_LOOKS = const(32)  # at the pin, in the longer of the two stable times
_CYCLES_PER_LOOK = const(32)
_IN_X_16 = const(0x4030)  # in_(x, 16), assembled here because exec() takes milliseconds to do it


class PioCounter:
    """Counts each time the pin stays low for ``low_us``, having stayed high for ``high_us``."""

    MODULUS = 1 << 16

    def __init__(self, gpio: "Pin", low_us: int, high_us: int) -> None:
        longer_us = max(low_us, high_us)
        low_looks = (_LOOKS * low_us - 1) // longer_us
        high_looks = (_LOOKS * high_us - 1) // longer_us

        # It starts by waiting for high, so a magnet parked on the contact is not a pulse.
        def program() -> None:
            label("await_high")
            wait(1, pin, 0)
            set(y, high_looks)
            label("high")
            jmp(pin, "still_high")
            jmp("await_high")
            label("still_high")
            jmp(y_dec, "high").delay(30)

            label("await_low")
            wait(0, pin, 0)
            set(y, low_looks)
            label("low")
            jmp(pin, "await_low")
            jmp(y_dec, "low").delay(30)
            jmp(x_dec, "await_high")

        rp2.PIO(0).remove_program()
        self._machine = rp2.StateMachine(
            0,  # the radio takes its state machine from the last PIO block
            rp2.asm_pio(autopush=True, push_thresh=16)(program),
            freq=_LOOKS * _CYCLES_PER_LOOK * 1_000_000 // longer_us,
            in_base=gpio,
            jmp_pin=gpio,
        )
        self._machine.active(1)

    def count(self) -> int:
        self._machine.exec(_IN_X_16)
        counted_down: int = self._machine.get()
        return -counted_down & 0xFFFF
