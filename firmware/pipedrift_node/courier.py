"""Delivers records to the gateway, one message at a time, until it acknowledges each."""

import json
import random

from pipedrift_core import wire

from .friction import add_friction
from .link import STEP_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .board import Json
    from .clock import Clock
    from .history import History
    from .link import Link

BATCH = 6
_QUIET_MS = 100000  # then an empty message does the work of a ping, from end to end
_FIRST_RESEND_MS = 5000


class Courier:
    def __init__(self, link: "Link", history: "History", clock: "Clock") -> None:
        self._link = link
        self._history = history
        self._clock = clock
        self._sent: list[int] = []  # the sequence numbers that still lack an ack
        self._last_sent = 0
        self._greeted = False
        self._send_ms = self._resend_after_ms = 0
        self.asked_ms: int | None = None  # when the unanswered message first went out

    def poll(self, pipe: "Json | None") -> None:
        now_ms = self._clock.uptime_ms()
        if not self._link.online:
            self._greeted = False
            self.asked_ms = None
            self._send_ms = 0
        elif self.asked_ms is None:
            if now_ms >= self._send_ms:
                self.asked_ms = now_ms
                self._resend_after_ms = _FIRST_RESEND_MS
                # Records wait for one empty message, whose answer dates them.
                self._send(BATCH if self._greeted else 0, pipe)
        elif now_ms - self.asked_ms > STEP_MS:
            raise OSError("no ack from the gateway")
        elif now_ms - self.asked_ms > self._resend_after_ms:
            self._resend_after_ms *= 3
            self._send(BATCH, pipe)

    def record_added(self, duration_s: int) -> None:
        """Send soon. The jitter spreads a fleet's load, and samples the gateway's seconds."""
        delay_ms = random.randint(0, min(duration_s * 250, 10000))
        self._send_ms = min(self._send_ms, self._clock.uptime_ms() + delay_ms)

    def accept(self, ack: "Json") -> "int | None":
        """Act on an ack. If it answers the message in flight, return how long that took."""
        if self.asked_ms is None or ack["log"] != self._history.log.id:
            return None
        first, last = ack.get("first", 0), ack.get("last", -1)
        remaining = [seq for seq in self._sent if not first <= seq <= last]
        if remaining == self._sent and (remaining or "first" in ack):
            return None  # a late repeat, whose time is stale too
        now_ms = self._clock.uptime_ms()
        waited_ms = now_ms - self.asked_ms
        if self._sent:
            self._history.acknowledge(remaining[0] - 1 if remaining else self._last_sent)
        backlog = self._history.backlog()
        if self._sent or not backlog:  # a link that carries only empty messages does not work
            self._link.confirm()
        self._sent = remaining
        if not remaining:
            self._greeted = True
            self.asked_ms = None
            self._send_ms = now_ms + (0 if backlog else _QUIET_MS)
        return waited_ms

    def _send(self, count: int, pipe: "Json | None") -> None:
        history = self._history
        self._sent = []
        self._last_sent = history.state["acked"]
        # As text a record takes a third of the heap, so each is encoded before the next is read.
        texts: list[bytes] = []
        for _ in range(count):
            record = history.record_after(self._last_sent, self._clock)
            if record is None:
                break
            if pipe:
                add_friction(record, pipe)
            text = json.dumps(record, separators=(",", ":")).encode()
            texts.append(b"," + text if texts else text)
            self._last_sent = record["seq"]
            self._sent.append(self._last_sent)
        uptime_s = self._clock.uptime_ms() // 1000
        empty = wire.encode_readings(history.log.id, [], history.state["boot"], uptime_s)
        inside = empty.index(b"[]") + 1
        self._link.publish(wire.READINGS, empty[:inside], *texts, empty[inside:])
