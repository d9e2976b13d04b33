"""Two gateways, each with its own node, on three NATS servers and one InfluxDB."""

import json
from contextlib import ExitStack

import pytest

from pipedrift.broker import accounts
from pipedrift.broker.nats import find_nats_server, nats_config
from pipedrift.simulation.node import SimulatedNode, Step
from pipedrift.site.load import load_site
from pipedrift.site.mqtt import Address
from pipedrift.storage.journal import Journal
from tests.support.gateway import GatewayProcess, segment
from tests.support.servers import Server, free_port, influxql, wait_for

FLOWING = Step(60, p1=6e5, p2=5e5, flow=0.07)


def cluster(folder, ports, users):
    routes = [f"127.0.0.1:{free_port()}" for _ in ports]
    for number, (port, route) in enumerate(zip(ports, routes, strict=True)):
        home = folder / f"nats-{number}"
        home.mkdir()
        config = nats_config(Address("127.0.0.1", port), users, None, home)
        config["server_name"] = home.name
        config["mqtt"]["stream_replicas"] = 3
        peers = [f"nats://{peer}" for peer in routes]
        config["cluster"] = {"name": "pipedrift", "listen": route, "routes": peers}
        (home / "nats.json").write_text(json.dumps(config, indent=1))
        yield Server([find_nats_server(), "--config", home / "nats.json"], "mqtt", port, home)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def test_nothing_is_lost_or_crossed_when_a_server_is_killed(tmp_path, influxdb, stack):
    ports = [free_port() for _ in range(3)]
    mqtt = {"url": [f"mqtt://127.0.0.1:{port}" for port in ports], "own_nodes_only": True}
    gateways, passwords, users = {}, {}, []
    for name in "ab":
        gateways[name] = GatewayProcess(
            tmp_path / f"gateway-{name}",
            mqtt=mqtt | {"username": f"gateway.{name}"},
            influxdb={"url": influxdb.url},
            segment=[segment(name)],
        )
        site = load_site(gateways[name].site_file)
        passwords[name] = accounts.admit(site.mqtt, name)
        users += [a for a in accounts.all_accounts(site.mqtt) if a.username != accounts.READER_USER]
    servers = [stack.enter_context(server) for server in cluster(tmp_path, ports, users)]
    for gateway in gateways.values():
        stack.enter_context(gateway).wait_for_check("broker")

    # Gateway a and node b are on the server that will die.
    victim = next(s for s in servers if s.url in gateways["a"].check("broker")["detail"])
    survivor = next(s for s in servers if s is not victim)
    nodes = {}
    for name, server in (("a", survivor), ("b", victim)):
        node = SimulatedNode(
            name, "127.0.0.1", server.port, tmp_path / name, [FLOWING], repeat=True,
            measure={"interval_s": 1, "p1": {"high": 1e6}, "p2": {"high": 1e6}},
            user=name, password=passwords[name],
        )  # fmt: skip
        nodes[name] = stack.enter_context(node)
    journals = {name: stack.enter_context(Journal(g.data)) for name, g in gateways.items()}

    def catches_up(name, more):
        goal = nodes[name].logged()[1] + more
        wait_for(lambda: journals[name].records.count() >= goal, f"gateway {name}", seconds=240)

    for name in nodes:
        catches_up(name, more=3)

    victim.kill()
    catches_up("a", more=5)  # through the two servers that are left
    gateways["b"].wait_for_check("broker")
    victim.start()
    catches_up("b", more=1)

    for name, journal in journals.items():
        count = journal.records.count()
        query = f"SELECT seq FROM reading WHERE node = '{name}' AND seq <= {count}"
        wait_for(lambda: len(influxql(influxdb, query)) >= count, "the archive")  # noqa: B023
        assert sorted(row["seq"] for row in influxql(influxdb, query)) == [*range(1, count + 1)]
        assert list(journal.nodes.all()) == [name]
        assert journal.refused.strangers() == []
