"""Many nodes' traffic from one socket, cheap enough to leave the cores to what is measured."""

import json
import os
import random
import socket
from pathlib import Path

from tests.support import servers

_noise = random.Random(0)


def unlimited_mosquitto(folder):
    """One connection stands for every node here, so the limits for one client must go."""
    settings = "allow_anonymous true\nmax_queued_messages 0\nset_tcp_nodelay true"
    return servers.mosquitto(folder, settings)


def firmware_record(seq, t):
    """Return a record with every field that the firmware sends, at its precision."""
    flow = 0.05 + 0.03 * (t % 86400) / 86400
    record = {"seq": seq, "t": t, "dt": 60, "flags": 0, "t_err": 1}
    record |= {
        "q": round(flow * _noise.gauss(1, 0.004), 8),
        "temp": round(_noise.gauss(12, 0.1), 2),
    }
    for tap, level in (("p1", 6e5), ("p2", 6e5 - 1.6e7 * flow**2)):
        mean = _noise.gauss(level, 120)
        spread = _noise.gauss(300, 20)
        values = {"": mean, "_sd": spread, "_min": mean - 3 * spread, "_max": mean + 3 * spread}
        record |= {tap + suffix: round(value, 1) for suffix, value in values.items()}
    scatter = _noise.gauss(1, 0.01)
    derived = {"f": 0.024, "re": flow * 3.4e6, "k": 5e-4}
    return record | {key: float(f"{value * scatter:.7g}") for key, value in derived.items()}


def packet(node, records, log="9f3a61c2"):
    message = {"v": 1, "log": log, "boot": 1, "up": 1000, "records": records}
    payload = json.dumps(message, separators=(",", ":")).encode()
    return _packet(0x30, _text(f"pipedrift/v1/{node}/readings") + payload)


class Load:
    def __init__(self, port):
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._socket.sendall(_packet(0x10, _text("MQTT") + b"\x04\x02\0\0" + _text("load")))
        self._socket.sendall(_packet(0x82, b"\0\1" + _text("pipedrift/v1/+/ack") + b"\0"))
        replies = b""
        while len(replies) < 9:  # CONNACK and SUBACK
            replies += self._socket.recv(9 - len(replies))

    def deliver(self, packets, window):
        """Send the packets with at most ``window`` unacked, and return when all are acked."""
        sent, acked, text = 0, 0, b""
        while acked < len(packets):
            self._socket.sendall(b"".join(packets[sent : acked + window]))
            sent = min(acked + window, len(packets))
            received = self._socket.recv(1 << 20)
            assert received, "the broker hung up"
            text = text[-4:] + received  # the word may be split between two reads
            acked += text.count(b'"now"')

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()


def cpu_seconds(server):
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(server):
    pages = Path(f"/proc/{server.process.pid}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _text(text):
    return len(text).to_bytes(2) + text.encode()


def _packet(kind, body):
    header, length = bytearray([kind]), len(body)
    while length > 127:
        header.append(length & 127 | 128)
        length >>= 7
    return bytes([*header, length]) + body
