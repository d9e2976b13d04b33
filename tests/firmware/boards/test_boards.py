"""Runs each test in cases_*.py under the real MicroPython, on a fake ESP32.

The Pico's own code needs a PIO, so tests/board runs it on an emulated chip.
"""

import re
import subprocess
from pathlib import Path

import pytest

from pipedrift.simulation.node import micropython_command
from pipedrift_node.boards.pins import PINS

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
CASES = [
    (file.stem, name)
    for file in sorted(HERE.glob("cases_*.py"))
    for name in re.findall(r"^def (test_\w+)", file.read_text(), re.MULTILINE)
]


@pytest.mark.parametrize(("module", "name"), CASES)
def test_on_micropython(module, name):
    result = subprocess.run(
        [*micropython_command(), "-c", f"import {module}; {module}.{name}()"],
        env={"MICROPYPATH": f"{HERE}:{ROOT}:{ROOT / 'firmware'}"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    ("family", "unusable", "analogue"),
    [
        ("pico", {23, 24, 25, 29}, {26, 27, 28}),  # the radio's
        ("esp32", {0, 1, 2, 3, 5, *range(6, 13), 15, 16, 17, 36, 39}, set(range(32, 40))),
        ("esp32s3", {0, 3, 19, 20, *range(26, 39), *range(43, 49)}, set(range(1, 11))),
    ],
)
def test_pins_avoid_flash_boot_console_and_radio(family, unusable, analogue):
    pins = PINS[family]
    assert len(set(pins.values())) == len(pins)
    assert not unusable & set(pins.values())
    assert {pins["adc0"], pins["adc1"], pins["adc2"]} <= analogue
