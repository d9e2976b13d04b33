"""Hundreds of faults, and what is lost: by the gateway, or by a bridge that has no journal."""

import argparse
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tests.support.bridge import bridge
from tests.support.faults import KINDS, Plant
from tests.support.servers import influxql, wait_for


class BridgedPlant(Plant):
    def new_gateway(self):
        influxql(self.database, "CREATE DATABASE pipedrift")
        return bridge(self.folder / "bridge", self.broker, self.database)

    def fill_disk(self):
        """It has no disk to fill."""

    def progress(self):
        return sum(
            row["count"] for row in influxql(self.database, "SELECT count(seq) FROM reading")
        )

    def has_delivered(self, name, log, seq):
        where = f"node = '{name}' AND log = '{log}' AND seq >= {seq}"
        return influxql(self.database, f"SELECT seq FROM reading WHERE {where} LIMIT 1")


def suffer(plant, count):
    kinds = plant.random.choices(KINDS, k=count)
    for number, kind in enumerate(kinds):
        if plant.random.random() < 0.5:  # otherwise it strikes during the recovery from the last
            plant.wait_for_traffic()
        plant.inflict(kind)
        if number == count // 2:
            plant.wipe("right")
    print(f"{count} faults and one wiped node: {dict(Counter(kinds))}")
    return plant.finish()


def report(where, flashed, stored):
    lost, doubled = len(flashed - set(stored)), sum(count > 1 for count in stored.values())
    print(f"{where}: of {len(flashed)} records in flash, {lost} lost and {doubled} doubled")
    return not lost and not doubled


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--disk", type=Path, help="an empty file system of about 64 MB to FILL")
    parser.add_argument("--bridge", action="store_true", help="run the baseline instead")
    options = parser.parse_args()
    if options.disk and shutil.disk_usage(options.disk).total > 1 << 30:
        parser.error("--disk would be filled, so it must be a file system of under 1 GB")
    kind = BridgedPlant if options.bridge else Plant
    with (
        tempfile.TemporaryDirectory() as name,
        kind(Path(name), options.seed, options.disk) as plant,
    ):
        flashed = suffer(plant, options.faults)
        if options.bridge:
            time.sleep(5)  # to empty its queue
            report("the bridge's InfluxDB", flashed, plant.in_database())
            return True
        with suppress(AssertionError):
            wait_for(lambda: plant.in_database() == plant.in_journal(), "InfluxDB to catch up")
        journal = report("journal (target 0 and 0)", flashed, plant.in_journal())
        return report("InfluxDB (target 0 and 0)", flashed, plant.in_database()) and journal


if __name__ == "__main__":
    sys.exit(not main())
