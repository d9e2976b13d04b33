"""A site with one node, whose board is the emulator."""

import os
import subprocess

from tests.board.parts import PulseSource
from tests.support.command import PIPEDRIFT
from tests.support.servers import free_port

P1_PA, P2_PA, FLOW = 600_000, 550_000, 0.1
_SEGMENT = """
[[segment]]
id = "main"
node = "bench"
length = "750 m"
diameter = "300 mm"
baseline_roughness = "0.26 mm"
"""


class Station:
    def __init__(self, emulator, folder):
        self.emulator = emulator
        self._folder = folder
        self._succeed("init", "--host", f"127.0.0.1:{free_port()}")
        sensors = ("--p1", "10 bar", "--p2", "10 bar", "--pulse", "27 L", "--meter", "reed")
        self._succeed("node", "add", "bench", *sensors, "--wifi", "none-in-reach")
        site = folder / "site.toml"
        site.write_text(f'{site.read_text()}interval = "4 s"\n{_SEGMENT}')

    def connect_sensors(self):
        adc = self.emulator.adc
        adc.present, adc.bits = True, 16
        adc.volts[:3] = [(0.004 + 0.016 * pa / 1e6) * 120 for pa in (P1_PA, P2_PA)] + [2.5]
        self.emulator.change(self.emulator.meter.play, PulseSource.square(FLOW / 0.027))

    def install(self):
        self._succeed("node", "install", "bench", "--port", self.emulator.port)

    def run(self, *arguments):
        environment = {**os.environ, "PIPEDRIFT_WIFI_PASSWORD": "not a secret"}
        return subprocess.run(
            [*PIPEDRIFT, *map(str, arguments)],
            cwd=self._folder,
            env=environment,
            input="",
            capture_output=True,
            text=True,
        )

    def _succeed(self, *arguments):
        result = self.run(*arguments)
        assert result.returncode == 0, result.stderr
