"""The real boards. Importing a module here touches no hardware."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..board import Board


def detect() -> "Board":
    if sys.platform == "rp2":
        from .pico import Pico

        return Pico()
    if sys.platform == "esp32":
        from .esp import Esp32

        return Esp32()
    raise OSError("pipedrift runs on a Pico W, Pico 2 W, ESP32 or ESP32-S3")
