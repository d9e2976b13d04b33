"""Limits on what a node may send. Firmware messages are under 5 KB and three levels deep."""

import re

from pipedrift.broker.accounts import MAX_PACKET_BYTES

MOST_LEVELS = 8
MOST_RECORDS = 5000
MOST_HEALTH_BYTES = 4096
MESSAGES_PER_SECOND = 500
BURST_MESSAGES = 20_000
_BYTES_PER_MESSAGE = 4096  # a long message counts as several

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_AS_SQUARE = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'{}[]"'))


def check_shape(payload: bytes) -> None:
    """Raise ValueError if a message is too long or too deep, without parsing it."""
    if len(payload) > MAX_PACKET_BYTES:
        raise ValueError(f"longer than {MAX_PACKET_BYTES} bytes")
    unescaped = _ESCAPE.sub(b"", payload) if b"\\" in payload else payload
    structure = unescaped.translate(_AS_SQUARE, _NOT_STRUCTURE)
    if structure.count(b"[") <= MOST_LEVELS:
        return
    brackets = b"".join(structure.replace(b'""', b"").split(b'"')[::2])  # those outside strings
    for _ in range(MOST_LEVELS):
        brackets = brackets.replace(b"[]", b"")
    if b"[]" in brackets or brackets.count(b"[") > MOST_LEVELS:
        raise ValueError(f"nested more than {MOST_LEVELS} levels deep")


class RateLimit:
    """A token bucket for each node."""

    def __init__(self) -> None:
        self._full_at: dict[str, float] = {}

    def allows(self, node: str, size: int, monotonic: float) -> bool:
        cost = (1 + size // _BYTES_PER_MESSAGE) / MESSAGES_PER_SECOND
        full_at = max(self._full_at.get(node, monotonic), monotonic)
        if full_at - monotonic > BURST_MESSAGES / MESSAGES_PER_SECOND:
            return False
        self._full_at[node] = full_at + cost
        return True
