"""Checks that each node has its sensors listed, has a password, is heard and reports no fault."""

import time
from collections.abc import Iterator

from pipedrift.broker.accounts import admitted, node_password
from pipedrift.checks import CheckResult
from pipedrift.nodes.push import settings_state
from pipedrift.site.model import Site
from pipedrift.site.node import Node
from pipedrift.site.segment import Segment
from pipedrift.storage.journal import Journal
from pipedrift.storage.journal.nodes import NodeState
from pipedrift.units import DAY_S, HOUR_S

# A node with more records than this waiting gets a warning. Chosen to pass over a short outage: at
# one record a minute, this is 100 minutes.
_MAX_BACKLOG_RECORDS = 100


def check_wiring(site: Site) -> Iterator[CheckResult]:
    """Find segments that read a sensor which its node does not have."""
    for node in site.nodes:
        for segment in site.segments_by_node[node.id] if node.has_sensors else ():
            for key in _missing_sensors(segment, node):
                text = f'segment "{segment.id}" needs "{key}" in the [[node]] table of "{node.id}"'
                yield CheckResult("FAIL", "site file", text)


def check_nodes(site: Site) -> Iterator[CheckResult]:
    with Journal(site.storage.path) as journal:
        states, strangers = journal.nodes.all(), journal.refused.strangers()
    tables = {node.id: node for node in site.nodes}
    has_password = set(admitted(site.mqtt))
    for name in site.segments_by_node:
        node = tables.get(name, Node(id=name))
        if name in has_password:
            node_password(site.mqtt, name)  # raises UserError if its file cannot be used
        elif site.mqtt.is_built_in or has_password:
            text = f"has no password, so is locked out: `pipedrift node add {name}` makes one"
            yield CheckResult("FAIL", name, text)
            continue
        yield from _check_node(site, node, states.get(name))
    for stranger in strangers:
        if stranger.node not in site.segments_by_node:
            text = "was heard but is not in the site file: add it, or `pipedrift node revoke` it"
            yield CheckResult("warn", stranger.node, text)


def _missing_sensors(segment: Segment, node: Node) -> list[str]:
    sources = segment.sources
    assert sources is not None
    taps = () if node.dp and segment.node else segment.inputs
    missing = [t.channel for t in taps if t.node == node.id and t.channel not in node.transducers]
    needs_meter = sources.flow == node.id and not segment.wet_well_tap
    return [*missing, "meter"] if needs_meter and node.meter is None else missing


def _check_node(site: Site, node: Node, state: NodeState | None) -> Iterator[CheckResult]:
    visit = f"check its power and WiFi, or plug it in and run `pipedrift node check {node.id}`"
    if state is None:
        yield CheckResult("FAIL", node.id, f"never heard: {visit}")
        return
    silence_s = time.time() - state.last_contact
    if silence_s > site.notices.silent_after:
        yield CheckResult("FAIL", node.id, f"last heard {_duration_text(silence_s)} ago: {visit}")
        return
    problems = list(_reported_problems(site, node, state))
    yield from problems or [
        CheckResult("ok", node.id, f"heard {_duration_text(silence_s)} ago; no faults")
    ]


def _reported_problems(site: Site, node: Node, state: NodeState) -> Iterator[CheckResult]:
    faults, backlog = state.health.get("faults"), state.health.get("backlog")
    for channel, fault in faults.items() if isinstance(faults, dict) else ():
        yield CheckResult("FAIL", node.id, f"{channel}: {fault}: check that sensor and its wiring")
    settings = settings_state(site, node, state.health)
    if settings.kind == "refused":
        fix = f"correct the site file, or for new hardware run `pipedrift node install {node.id}`"
        yield CheckResult("FAIL", node.id, f"{settings.text}: {fix}")
    elif settings.kind == "pending":
        yield CheckResult("warn", node.id, settings.text)
    if state.status == "offline":
        yield CheckResult("warn", node.id, "has just lost its link; it keeps its records meanwhile")
    if isinstance(backlog, int) and backlog > _MAX_BACKLOG_RECORDS:
        yield CheckResult("warn", node.id, f"had {backlog} records to send at its last report")


def _duration_text(seconds: float) -> str:
    """Return a duration in the largest unit of which it holds at least two."""
    for unit, size in (("days", DAY_S), ("hours", HOUR_S), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds // size:.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"
