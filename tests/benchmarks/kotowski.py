"""Replays Kotowski's 33 measured points through the whole path, and prints what came out."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.support.kotowski import POINTS
from tests.support.replay import replay


def main():
    with TemporaryDirectory() as folder:
        rows, assessment = replay(Path(folder))
    print("point  flow L/s  paper's f  node's f, from InfluxDB")
    errors = []
    for point, row in zip(POINTS, rows, strict=True):
        errors.append(row["f"] / point.friction_factor - 1)
        print(
            f"{row['seq']:5}  {row['flow'] * 1000:8.2f}  {point.friction_factor:9.4f}"
            f"  {row['f']:.5f} ({errors[-1]:+.2%})"
        )
    worst = max(map(abs, errors))
    k = assessment["roughness_mm"]
    print(f"\n{len(rows)} of {len(POINTS)} read back; largest difference {worst:.2%} (target 1 %)")
    print(f"roughness {k['value']:.4f} mm ({k['low']:.4f} to {k['high']:.4f}); the paper: 0.0057")
    return worst < 0.01 and k["low"] <= 0.0057 <= k["high"]


if __name__ == "__main__":
    try:
        sys.exit(not main())
    except pytest.skip.Exception as missing:
        sys.exit(f"{missing}: on Debian, apt-get install mosquitto influxdb")
