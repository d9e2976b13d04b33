"""A whole site in a temporary folder: broker, gateway, a year's history and live nodes."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import tomlkit

from pipedrift.broker.accounts import admit
from pipedrift.live.gateway import Gateway
from pipedrift.nodes.settings import measure_settings
from pipedrift.service.serve import Service, serving
from pipedrift.simulation.node import SimulatedNode
from pipedrift.simulation.script import node_scripts
from pipedrift.simulation.tour import Exhibit, exhibits
from pipedrift.site.load import build_site, load_site
from pipedrift.site.model import Site
from pipedrift.storage.journal import Journal
from pipedrift.units import DAY_S

_HISTORY_DAYS = 365  # chosen to show growth and every season
_HISTORY_STEP_S = 600.0  # between readings; chosen to show a day's demand, yet be quick to assess
_SCRIPT_STEP_S = 60.0  # between the values that live nodes play; chosen so that charts look smooth


@contextmanager
def running_demo(port: int) -> Iterator[Service]:
    """Yield the service once its history is assessed and its nodes are switched on."""
    now = time.time()
    tour = exhibits(now)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="pipedrift-demo-")))
        site_file = folder / "site.toml"
        site_file.write_text(tomlkit.dumps(_site_tables(tour, port)), "utf-8")
        site = load_site(site_file)
        passwords = {node.id: admit(site.mqtt, node.id) for node in site.nodes}
        _import_history(site, tour, now)
        # A serving gateway limits the CPU time of assessment, so its pages would stay empty for a
        # while. The history is assessed first, at full speed.
        with Gateway(site) as gateway:
            gateway.monitor.catch_up()
        service = stack.enter_context(serving(site_file))
        for node in _nodes(service, tour, passwords, folder):
            stack.enter_context(node)
        yield service


def _site_tables(tour: list[Exhibit], port: int) -> dict[str, Any]:
    """Return the site file's tables: each exhibit's segment, and the nodes that it reads."""
    segments = [exhibit.table for exhibit in tour]
    nodes: dict[str, dict[str, Any]] = {}
    for exhibit, segment in zip(tour, build_site({"segment": segments}).segments, strict=True):
        assert segment.sources
        meter = segment.sources.flow
        for tap in segment.inputs:
            nodes.setdefault(tap.node, {"id": tap.node, "interval": "10 s"})
            nodes[tap.node][tap.channel] = {"high": "10 bar"}
        nodes[meter]["meter"] = {"pulse": "1 L", "kind": "fast"}
        nodes[meter]["thermometer"] = exhibit.main.has_thermometer
    return {
        "name": "pipedrift demo",
        "simulated": True,
        "tariff": {
            "currency": "EUR",
            "price_per_kwh": 0.2,
            "co2_kg_per_kwh": 0.25,
            "discount_rate": "4 %",
        },
        "http": {"listen": f"127.0.0.1:{port}"},
        "segment": segments,
        "node": list(nodes.values()),
    }


def _import_history(site: Site, tour: list[Exhibit], now: float) -> None:
    ends = np.arange(now // DAY_S * DAY_S - _HISTORY_DAYS * DAY_S, now, _HISTORY_STEP_S)
    durations = np.full(len(ends), _HISTORY_STEP_S)
    with Journal(site.storage.path) as journal:
        for seed, (exhibit, segment) in enumerate(zip(tour, site.segments, strict=True)):
            readings = exhibit.main.measure(ends - _HISTORY_STEP_S / 2, seed)
            journal.imports.add(segment.id, replace(readings, time=ends, duration=durations))
            for event in exhibit.events:
                journal.events.add(segment.id, event)


def _nodes(
    service: Service, tour: list[Exhibit], passwords: dict[str, str], folder: Path
) -> Iterator[SimulatedNode]:
    """Yield a simulated node for each of the site's, which plays one day over and over."""
    site, broker = service.gateway.site, service.broker.servers[0]
    mains = [(e.main, s.sources) for e, s in zip(tour, site.segments, strict=True) if s.sources]
    scripts = node_scripts(mains, time.time(), DAY_S, _SCRIPT_STEP_S)
    for seed, node in enumerate(site.nodes):
        yield SimulatedNode(
            node.id,
            broker.host,
            broker.port,
            folder / "nodes" / node.id,
            scripts[node.id],
            measure=measure_settings(site, node),
            user=node.id,
            password=passwords[node.id],
            repeat=True,
            seed=seed,
        )
