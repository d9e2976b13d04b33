import pytest

from pipedrift.broker.accounts import admit, gateway_account
from pipedrift.simulation.node import SimulatedNode, Step
from pipedrift_core import wire
from tests.support import brokers
from tests.support.servers import wait_for


@pytest.mark.parametrize("start_broker", [brokers.built_in, brokers.mosquitto])
def test_the_firmware_accepts_the_sites_certificate_and_may_use_its_topics(tmp_path, start_broker):
    with start_broker(tmp_path) as broker:
        password = admit(broker.site.mqtt, "a")
        broker.refresh()
        gateway = gateway_account(broker.site.mqtt)
        node = SimulatedNode(
            "a", "127.0.0.1", broker.port, tmp_path / "node", [Step(60, 6e5, 5e5)], repeat=True,
            user="a", password=password, ca=broker.ca_file,
        )  # fmt: skip
        with broker.visitor(gateway.username, gateway.password) as listener:
            listener.subscribe(wire.topic("a", wire.HEALTH))
            with node:
                wait_for(lambda: listener.heard, "the node's health message")
    assert wire.decode(listener.heard[0][1])["board"] == "simulated"
