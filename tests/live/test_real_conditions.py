"""Nodes' records from mains that disobey the model, through the journal and the cache."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.journal import DAY, START, add_records
from tests.support.live import (
    CLEAN,
    ROUGH,
    from_scratch,
    measure,
    monitoring,
    records_of,
    segment,
    site_of,
)

TWO_NODES = {"upstream": "a.p1", "flow": "a", "downstream": "b.p2"}


def watched(tmp_path, keys, **records):
    site = site_of(tmp_path, segment("a", **keys))
    with monitoring(site) as (monitor, history):
        for node, own in records.items():
            add_records(history.journal, node, own)
        monitor.catch_up()
    with monitoring(site) as (monitor, history):
        stored = monitor.assessments.get("a")
        assert stored == from_scratch(site, history, "a")
    return stored


def test_a_node_whose_clock_is_an_hour_out_is_named_and_corrected(tmp_path):
    readings = measure(ROUGH, 0, 8)
    beyond = 3e6 * readings.flow**2
    readings = replace(
        readings, upstream=readings.upstream + beyond, downstream=readings.downstream + beyond
    )
    ahead = replace(readings, time=readings.time + 3600)
    found = watched(tmp_path, TWO_NODES, a=records_of(readings), b=records_of(ahead))
    [error] = found.clock_errors
    assert (error.channel, error.minutes_ahead) == ("downstream_pressure", pytest.approx(60, abs=5))
    assert found.roughness_mm.value == pytest.approx(1.5, rel=0.05)


def test_a_leak_raises_its_alert_and_leaves_the_cost_alert_open(tmp_path):
    readings = measure(ROUGH, 0, 20)
    lost = 0.22 * (readings.upstream - readings.downstream) * (readings.time > START + 14 * DAY)
    found = watched(
        tmp_path, {}, a=records_of(replace(readings, upstream=readings.upstream - lost))
    )
    assert [(alert.kind, alert.cleared) for alert in found.alerts] == [
        ("cost", None),
        ("leak", None),
    ]


def test_a_rescaled_transducer_raises_only_a_sensor_alert(tmp_path):
    readings = measure(CLEAN, 0, 20)
    scale = np.where(readings.time > START + 10 * DAY, 1.6, 1.0)
    found = watched(
        tmp_path, {}, a=records_of(replace(readings, upstream=scale * readings.upstream))
    )
    assert [alert.kind for alert in found.alerts] == ["sensor"]
    assert found.headline == "A sensor needs attention"
