import pytest

from tests.support.kotowski import POINTS
from tests.support.replay import replay


def test_measured_points_pass_from_the_taps_to_influxdb_and_a_roughness(tmp_path):
    rows, assessment = replay(tmp_path)

    assert [row["seq"] for row in rows] == list(range(1, 34))
    assert [row["flow"] for row in rows] == pytest.approx([p.flow for p in POINTS], rel=0.002)
    assert [row["f"] for row in rows] == pytest.approx(
        [p.friction_factor for p in POINTS], rel=0.01
    )
    roughness = assessment["roughness_mm"]
    assert roughness["low"] <= 0.0057 <= roughness["high"] < 0.02
    assert roughness["value"] == pytest.approx(0.005, abs=0.0015)
