"""The core's own files, run by the real MicroPython."""

import json
import os
import subprocess
from pathlib import Path

import fluids
import pytest

import pipedrift_core
from pipedrift.simulation.node import micropython_command
from pipedrift_core import wire


def evaluate(expression):
    program = (
        "import json\nfrom pipedrift_core import wire\nimport pipedrift_core as core\n"
        f"try:\n print(json.dumps({expression}))\n"
        "except ValueError as error:\n print(json.dumps(str(error)))"
    )
    path = str(Path(pipedrift_core.__file__).parents[1])
    output = subprocess.check_output(
        [*micropython_command(), "-c", program], env={**os.environ, "MICROPYPATH": path}
    )
    return json.loads(output)


def test_colebrook_is_within_1e_12():
    points = [(re, rr) for re in (4e3, 7e4, 3e6, 1e8) for rr in (0.0, 1e-6, 1e-3, 0.05)]
    expected = [fluids.Clamond(*point) for point in points]
    factors = evaluate(f"[core.friction_factor(*point) for point in {points}]")
    assert factors == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "call",
    [
        "relative_roughness(2e5, 0.021)",
        "water_density(12.0)",
        "water_viscosity(12.0)",
        "reynolds_number(0.07, 0.3, 999.5, 1.2e-3)",
        "pressure_drop(0.02, 0.07, 2000, 0.3, 999.5, 2.0)",
        "friction_from_drop(6e4, 0.07, 2000, 0.3, 999.5)",
        "pump_power(0.07, 6e4, 0.75, 0.94)",
    ],
)
def test_the_board_and_the_host_agree(call):
    assert evaluate(f"core.{call}") == pytest.approx(eval(f"pipedrift_core.{call}"), rel=1e-13)


def test_out_of_range_is_an_error_there_too():
    assert "laminar" in evaluate("core.friction_factor(900, 0.0)")


def test_the_host_reads_what_the_board_writes():
    record = {"seq": 7, "t": 1797729000, "dt": 60, "q": 0.0712}
    text = evaluate(f"wire.encode_readings('ab', [{record}], 2, 90).decode()")
    assert wire.decode_readings(text.encode())["records"] == [record]
