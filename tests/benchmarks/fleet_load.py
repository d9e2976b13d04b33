"""10,000 nodes that report each minute: the gateway's CPU and memory, with everything running."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from pipedrift.readings import Readings
from pipedrift.storage.journal import Journal
from tests.support import servers
from tests.support.gateway import GatewayProcess, segment
from tests.support.load import (
    Load,
    cpu_seconds,
    firmware_record,
    packet,
    resident_mb,
    unlimited_mosquitto,
)

NODES = [f"n{number}" for number in range(10_000)]
WARM_UP_MINUTES = 3  # the first assessment of everything may take a minute of CPU at once


def add_history(folder, nodes):
    """Give some mains two months of readings, so that assessing them is real work."""
    now = int(time.time())
    records = [firmware_record(0, t) for t in range(now - 60 * 86400, now - 600, 300)]
    t, q, p1, p2 = (np.array([r[key] for r in records], float) for key in ("t", "q", "p1", "p2"))
    with Journal(folder) as journal:
        for node in nodes:
            journal.imports.add(
                f"main-{node}", Readings(time=t, flow=q, upstream=p1, downstream=p2)
            )


def one_minute(load, seq):
    """Send a record from every node in 1000 even steps, and return how late the last ack was."""
    start = time.monotonic()
    for step in range(1000):
        now = int(time.time())
        packets = [packet(node, [firmware_record(seq, now)]) for node in NODES[step::1000]]
        load.deliver(packets, len(packets))
        time.sleep(max(start + 0.06 * (step + 1) - time.monotonic(), 0))
    return time.monotonic() - start - 60


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=10)
    minutes = parser.parse_args().minutes
    with (
        tempfile.TemporaryDirectory() as name,
        unlimited_mosquitto(Path(name) / "broker") as broker,
        servers.influxdb(Path(name) / "influxdb") as influxdb,
    ):
        gateway = GatewayProcess(
            Path(name),
            tariff={"currency": "EUR", "price_per_kwh": 0.2},
            mqtt={"url": broker.url},
            influxdb={"url": influxdb.url},
            segment=[segment(node, alerts={"excess_cost_per_year": 500}) for node in NODES],
        )
        add_history(gateway.data, NODES[::500])
        cores, memory = [], []
        with gateway, Load(broker.port) as load:
            gateway.wait_for_check("broker")
            for minute in range(1, WARM_UP_MINUTES + minutes + 1):
                before = cpu_seconds(gateway)
                late = one_minute(load, minute)
                cores.append((cpu_seconds(gateway) - before) / 60)
                memory.append(resident_mb(gateway))
                print(
                    f"minute {minute}: {cores[-1]:.2f} cores, {memory[-1]:.0f} MB, "
                    f"{late:.1f} s behind, {gateway.metric('archive_backlog'):.0f} to archive, "
                    f"{gateway.metric('assessments_waiting'):.0f} to assess, "
                    f"{gateway.metric('alerts_open'):.0f} alerts",
                    flush=True,
                )
            is_healthy = gateway.get("/healthz")[0] == 200
    used = np.mean(cores[WARM_UP_MINUTES:])
    growth = np.polyfit(range(minutes), memory[WARM_UP_MINUTES:], 1)[0]
    print(f"after warming up: {used:.2f} cores (target under 0.5)")
    print(f"memory: {max(memory):.0f} MB at most (target under 500)")
    print(f"growth: {growth:+.2f} MB a minute (target under 0.5)")
    print(f"load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    return is_healthy and used < 0.5 and max(memory) < 500 and growth < 0.5


if __name__ == "__main__":
    sys.exit(not main())
