"""Which node's channels a segment reads."""

from typing import Annotated, NamedTuple

from pydantic import BeforeValidator

from pipedrift.site.fields import check_name
from pipedrift_core import wire

# The channel that stands for a free outfall, where the pressure is that of the air.
OUTFALL = "outfall"


class Tap(NamedTuple):
    """A pressure tap, named by the node and channel that read it."""

    node: str
    channel: str  # "p1", "p2" or OUTFALL

    def __str__(self) -> str:
        return f"{self.node}.{self.channel}"


class Sources(NamedTuple):
    """Where a segment's two pressures and its flow come from."""

    upstream: Tap
    downstream: Tap
    flow: str  # the node with the meter, or with the wet well's level sensor

    @property
    def nodes(self) -> frozenset[str]:
        return frozenset((self.upstream.node, self.downstream.node, self.flow))


def _parse_tap(text: object) -> Tap:
    node, _, channel = str(text).rpartition(".")
    if not wire.is_name(node) or channel not in ("p1", "p2"):
        raise ValueError('write the node and its channel, like "station-1.p1" or "station-1.p2"')
    return Tap(node, channel)


def _parse_flow_source(text: object) -> str | Tap:
    if isinstance(text, str) and "." in text:
        return _parse_tap(text)
    return check_name(text)


TapName = Annotated[Tap, BeforeValidator(_parse_tap)]
FlowSource = Annotated[str | Tap, BeforeValidator(_parse_flow_source)]
