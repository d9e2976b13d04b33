"""One DS18B20, alone on its wire and with its own supply.

The stock ds18x20 module passes on the false 85 °C and 0 °C, so this reads the scratchpad itself.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onewire import OneWire

_CONVERT = b"\xcc\x44"
_READ_SCRATCHPAD = b"\xcc\xbe"


class Ds18b20:
    def __init__(self, wire: "OneWire") -> None:
        self._wire = wire
        self._converting = False

    def read(self) -> "float | None":
        had_started, self._converting = self._converting, False
        scratchpad = bytearray(9)
        self._command(_READ_SCRATCHPAD)
        self._wire.readinto(scratchpad)
        self._command(_CONVERT)
        self._converting = True
        if not had_started:
            return None
        # A wire held low reads as nine zeros, which pass the CRC. The low five bits of the
        # configuration byte are always ones, so they tell that from a true 0 °C.
        if self._wire.crc8(scratchpad) or scratchpad[4] & 0x1F != 0x1F:
            raise OSError("the DS18B20's reply is garbled")
        sixteenths = scratchpad[1] << 8 | scratchpad[0]
        # Byte 6 tells the power-on value from a true 85 °C only on genuine parts, and no water
        # main is that hot.
        if sixteenths == 85 * 16:
            raise OSError("the DS18B20 lost power")
        return (sixteenths - 0x10000 if sixteenths & 0x8000 else sixteenths) / 16

    def _command(self, command: bytes) -> None:
        if not self._wire.reset():
            raise OSError("no DS18B20 answers")
        self._wire.write(command)
