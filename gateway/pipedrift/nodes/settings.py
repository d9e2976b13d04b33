"""Turns a node's table in the site file into the settings that its firmware reads."""

import hashlib
import json
import time
from typing import Any

from pipedrift.broker.accounts import node_password
from pipedrift.errors import UserError
from pipedrift.site.fields import suggest
from pipedrift.site.model import Site
from pipedrift.site.mqtt import Address
from pipedrift.site.node import Node, PulseMeter, Transducer
from pipedrift_node import settings as firmware_settings

Json = dict[str, Any]

# Chosen: 32 bits tell one node's revisions apart. A change would give every node a new revision.
_REVISION_HEX_DIGITS = 8


def find_node(site: Site, node_id: str) -> Node:
    """Return a node whose sensors the site file describes."""
    nodes = {node.id: node for node in site.nodes}
    if node_id not in nodes:
        others = f"{suggest(node_id, nodes)} " if nodes else ""
        raise UserError(f'no [[node]] has id "{node_id}": {others}(`pipedrift node add` adds one)')
    if not nodes[node_id].has_sensors:
        raise UserError(
            f'node "{node_id}" has no sensors in the site file. Under its [[node]], add lines '
            'like p1 = { high = "10 bar" } and meter = { pulse = "100 L" }'
        )
    return nodes[node_id]


def node_address(site: Site) -> Address:
    """Return where nodes find the broker."""
    address = site.mqtt.node_url or next((s for s in site.mqtt.servers if not s.is_loopback), None)
    if address is None:
        listen = 'listen = "0.0.0.0:8883" and ' if site.mqtt.is_built_in else ""
        raise UserError(
            f"nodes cannot reach the broker. Under [mqtt], add {listen}"
            'node_url = "mqtts://HOST:8883", where HOST is the broker\'s address on their network'
        )
    return address


def board_settings(site: Site, node: Node, wifi_password: str) -> Json:
    """Return the content of the board's settings.json, which its firmware will accept."""
    broker = node_address(site)
    settings = {
        "v": firmware_settings.VERSION,
        "node": node.id,
        "time": int(time.time()),
        "wifi": _without_none(ssid=node.wifi, password=wifi_password, country=node.wifi_country),
        "broker": {
            "host": broker.host,
            "port": broker.port,
            "tls": broker.tls,
            "user": node.id,
            "password": node_password(site.mqtt, node.id),
        },
        "hardware": hardware_settings(node),
        "measure": measure_settings(site, node),
    }
    try:
        firmware_settings.check(settings)
    except ValueError as error:
        raise UserError(f'node "{node.id}" would refuse its settings: {error}') from None
    return settings


def hardware_settings(node: Node) -> Json:
    """Return the part that only an install can change."""
    meter = node.meter
    debounce_ms = round(meter.debounce * 1000) if meter and meter.debounce else None
    return _without_none(
        adc=node.adc,
        meter=meter.kind if meter else "none",
        low_ms=debounce_ms,
        high_ms=debounce_ms,
        thermometer=node.thermometer,
    )


def measure_settings(site: Site, node: Node) -> Json:
    """Return the part that can be sent over MQTT, with a hash of it as its revision."""
    measure = _without_none(
        interval_s=round(node.interval),
        steady_pa=node.steady_pressure,
        steady_flow=node.steady_flow,
        flow=_flow(node.meter) if node.meter else None,
        pipe=_pipe(site, node),
        **{channel: _tap(sensor) for channel, sensor in node.transducers.items()},
    )
    digest = hashlib.sha256(json.dumps(measure, sort_keys=True).encode())
    return {"revision": digest.hexdigest()[:_REVISION_HEX_DIGITS], **measure}


def _tap(sensor: Transducer) -> Json:
    return _without_none(
        signal=sensor.signal,
        low=sensor.low,
        high=sensor.high,
        zero=sensor.zero,
        shunt_ohm=sensor.shunt_ohms,
        divider=sensor.divider,
        margin=sensor.margin,
    )


def _flow(meter: PulseMeter) -> Json:
    stop_s = round(meter.stop_after) if meter.stop_after else None
    return _without_none(m3_per_pulse=meter.pulse, offset=meter.offset, stop_s=stop_s)


def _pipe(site: Site, node: Node) -> Json | None:
    """Return the geometry of the segment whose taps and meter are all on this node, if any."""
    segment = next((s for s in site.segments_by_node[node.id] if s.node == node.id), None)
    if segment is None:
        return None
    return _without_none(
        length=segment.length,
        diameter=segment.diameter,
        rise=segment.rise,
        minor_loss=max(segment.total_minor_loss + segment.velocity_head_gain, 0.0),
        # Firmware that lacks this would refuse it, so it is sent only where it applies.
        outlet=_without_none(
            free=segment.outlet == "free" or None, inlet_height=segment.inlet_height
        )
        or None,
        temperature=segment.temperature,
    )


def _without_none(**values: object) -> Json:
    """Leave out what the site file leaves to the firmware's defaults."""
    return {key: value for key, value in values.items() if value is not None}
