"""``silent``: a node that has stopped reporting."""

from collections.abc import Mapping

from pipedrift.alerts.model import Ending, Finding, utc
from pipedrift.alerts.notice import local_time
from pipedrift.alerts.tracker import Key, Tracker
from pipedrift.site.model import Site

_MISSED_REPORTS = 3


def track_silence(
    tracker: Tracker, site: Site, contacts: Mapping[str, float], listened: float, now: float
) -> None:
    """Raise and clear ``silent``. A node that has never been heard is not yet installed.

    ``listened`` is for how many seconds on end the gateway has been able to hear nodes. Silence
    before that may have been its own deafness, and does not count.
    """
    open_since = tracker.open_since("node")
    intervals = {node.id: node.interval for node in site.nodes}
    findings = {}
    for node in contacts.keys() & site.segments_by_node.keys():
        heard, key = contacts[node], (node, "silent")
        limit = max(site.notices.silent_after, _MISSED_REPORTS * intervals.get(node, 0))
        raised = open_since.get(key, now)
        is_still_silent = key in open_since and heard < raised
        if is_still_silent or min(now - heard, listened) > limit:
            findings[key] = _finding(site, node, heard, raised if is_still_silent else now)

    def ending(key: Key, _: float) -> Ending:
        if key[0] not in site.segments_by_node:
            return Ending(now, "The node is no longer in the site file.")
        return Ending(now, "It is reporting again, and sends the readings it has stored.")

    tracker.update("node", findings, ending, now)


def _finding(site: Site, node: str, heard: float, raised: float) -> Finding:
    segments = site.segments_by_node[node]
    mains = ", ".join(segment.title for segment in segments)
    return Finding(
        kind="silent",
        topic="silent",
        segment=segments[0].id if len(segments) == 1 else None,
        node=node,
        segments=[segment.id for segment in segments],
        raised=utc(raised),
        title=f"{mains}: node {node} is silent" if mains else f"Node {node} is silent",
        figure=f"It was last heard at {local_time(utc(heard), site)}.",
        cause="It has lost its power or its network.",
        next_step="Check the site's power and WiFi before driving out. A node with power goes on "
        "recording, and sends its readings when it is back.",
        path="/nodes",
    )
