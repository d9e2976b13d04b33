"""How each family of boards names the pins in the firmware's table."""

from dataclasses import dataclass

from pipedrift_node.boards.pins import PINS

# GP0 to GP22 run round the Pico's header in order, with a ground at every fifth pin.
_PICO_HEADER = dict(enumerate(pin for pin in range(1, 30) if pin % 5 != 3))
_PICO_HEADER |= {26: 31, 27: 32, 28: 34}
_NETS = {"sda": "SDA", "scl": "SCL", "pulse": "PULSE", "reed": "REED", "onewire": "1WIRE"}


@dataclass(frozen=True)
class Family:
    key: str
    title: str
    power: dict[str, str]

    def pin_name(self, role: str) -> str:
        gpio = PINS[self.key][role]
        if self.key != "pico":
            return f"GPIO{gpio}"
        return f"GP{gpio} (pin {_PICO_HEADER[gpio]})"

    def connections(self) -> dict[str, str]:
        """Return the board's pin for each net that reaches it."""
        roles = [role for role in _NETS if role in PINS[self.key]]
        return self.power | {_NETS[role]: self.pin_name(role) for role in roles}


_ESP_POWER = {"BOARD 5V": "5V", "3V3": "3V3", "0V": "GND"}
FAMILIES = (
    Family(
        "pico",
        "Pico W and Pico 2 W",
        {"BOARD 5V": "VSYS (pin 39)", "3V3": "3V3 OUT (pin 36)", "0V": "GND (pin 38)"},
    ),
    Family("esp32", "ESP32", _ESP_POWER),
    Family("esp32s3", "ESP32-S3", _ESP_POWER),
)

CONVERTER = {
    "VDD": "3V3", "GND": "0V", "SCL": "SCL", "SDA": "SDA", "ADDR": "0V",
    "A0": "P1", "A1": "P2", "A2": "SUPPLY", "A3": "0V",
}  # fmt: skip
