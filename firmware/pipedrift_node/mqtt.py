"""An MQTT 3.1.1 client that never blocks. Its caller holds the deadlines.

It uses QoS 0 alone. The gateway's ack is the only one that counts, so a broker's would add
nothing but packet ids to get wrong and queues of stale messages.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .board import Stream

    Publication = tuple[bytes, bytes, bool]  # topic, payload, whether it was retained


KEEPALIVE_S = 180
MAX_PACKET_BYTES = 2560
_CONNECT = 0x10
_CONNACK = 0x20
_PUBLISH = 0x30
_SUBSCRIBE = 0x82
_SUBACK = 0x90
_RETAIN = 1


class Client:
    """One connection. A broken stream raises OSError, and a refusal or bad packet ValueError."""

    def __init__(self, stream: "Stream", buffer: bytearray) -> None:
        self.stream = stream
        self.subscribed = False
        self._outgoing = memoryview(buffer)
        self._written = self._offered = self._queued = 0  # places in the buffer
        self._topics: tuple[str, ...] = ()
        self._received = b""
        self._skip = 0

    def connect(
        self, name: str, login: tuple[str, str], will: tuple[str, bytes], topics: tuple[str, ...]
    ) -> None:
        """Start a clean session with a retained will, and subscribe once it is accepted."""
        flags = 0x26
        fields = _text(name) + _text(will[0]) + _sized(will[1])
        if login[0]:
            flags |= 0xC0
            fields += _text(login[0]) + _text(login[1])
        self._queue(_CONNECT, _text("MQTT") + bytes((4, flags, 0, KEEPALIVE_S)), fields)
        self._topics = topics

    def publish(self, topic: str, *payload: bytes, retain: bool = False) -> None:
        """The payload may come in pieces, so that the heap need not hold it in one."""
        self._queue(_PUBLISH | retain, _text(topic), *payload)

    def flush(self) -> None:
        while self._written < self._queued:
            # After a refused write, TLS must be offered the same bytes again.
            if self._written == self._offered:
                self._offered = self._queued
            written = self.stream.write(self._outgoing[self._written : self._offered])
            if not written:
                return
            self._written += written
        self._written = self._offered = self._queued = 0

    def receive(self) -> "list[Publication]":
        """Read once, so that a flood cannot hold up sampling, and return what that completes."""
        data = self.stream.read(256)
        if data is None:
            return []
        if not data:
            raise OSError("the broker closed the connection")
        self._received += data
        publications = []
        while packet := self._next_packet():
            kind, body = packet
            if kind & ~_RETAIN == _PUBLISH and len(body) >= 2:
                end = 2 + (body[0] << 8 | body[1])
                publications.append((body[2:end], body[end:], bool(kind & _RETAIN)))
            else:
                self._handle_reply(kind, body)
        return publications

    def _handle_reply(self, kind: int, body: bytes) -> None:
        if kind == _CONNACK and len(body) == 2 and not self.subscribed:
            if body[1]:
                reason = "the login" if body[1] in (4, 5) else f"with code {body[1]}"
                raise ValueError(f"the broker refused {reason}")
            self._queue(_SUBSCRIBE, b"\0\1", b"".join(_text(t) + b"\0" for t in self._topics))
        elif kind == _SUBACK:
            if body != b"\0\1" + bytes(len(self._topics)):
                raise ValueError("the broker refused the subscription")
            self.subscribed = True
        else:
            raise ValueError(f"unexpected MQTT packet {kind}")

    def _next_packet(self) -> "tuple[int, bytes] | None":
        """A packet too long for the heap is cut short, so that it is refused and not fatal."""
        skipped = min(self._skip, len(self._received))
        self._skip -= skipped
        data = self._received = self._received[skipped:]
        length = 0
        for place in range(1, min(len(data), 5)):
            length |= (data[place] & 0x7F) << 7 * (place - 1)
            if data[place] < 0x80:
                kept = length if length <= MAX_PACKET_BYTES else 128
                end = place + 1 + kept
                if len(data) < end:
                    return None
                self._received, self._skip = data[end:], length - kept
                return data[0], data[place + 1 : end]
        if len(data) >= 5:
            raise ValueError("malformed MQTT length")
        return None

    def _queue(self, kind: int, *pieces: bytes) -> None:
        header = [kind]
        length = sum(len(piece) for piece in pieces)
        while length > 0x7F:
            header.append(length & 0x7F | 0x80)
            length >>= 7
        for piece in (bytes(header + [length]),) + pieces:
            start = self._queued
            self._queued += len(piece)
            if self._queued > len(self._outgoing):
                raise OSError("the broker takes no data")
            self._outgoing[start : self._queued] = piece


def _sized(data: bytes) -> bytes:
    return bytes((len(data) >> 8, len(data) & 0xFF)) + data


def _text(text: str) -> bytes:
    return _sized(text.encode())
