import sys

import pytest

from pipedrift.site.load import load_site
from pipedrift.storage.history import open_history
from tests.support.faults import KINDS, Plant
from tests.support.servers import wait_for


@pytest.mark.skipif(sys.platform != "linux", reason="a running process's limits are set by prlimit")
def test_every_record_in_flash_arrives_exactly_once_through_each_kind_of_fault(tmp_path):
    with Plant(tmp_path, seed=1) as plant:
        for kind in plant.random.sample(KINDS, len(KINDS)):
            plant.wait_for_traffic()
            plant.inflict(kind)
        plant.wipe("right")
        flashed = plant.finish()
        wait_for(lambda: plant.in_database() == plant.in_journal(), "InfluxDB to match the journal")
        stored = plant.in_journal()
    assert len({key[:2] for key in flashed}) == 4
    assert flashed <= set(stored)
    assert set(stored.values()) == {1}
    with open_history(load_site(plant.gateway.site_file)) as history:
        assert len(history.node_records("ahead")) == 0
        assert len(history.node_records("right")) == sum(key[0] == "right" for key in stored)
