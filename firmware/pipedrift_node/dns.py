"""Name look-up that never blocks. The built-in one can outlast the watchdog."""

import os
import struct


def is_address(host: str) -> bool:
    return host.count(".") == 3 and host.replace(".", "").isdigit()


def question(host: str) -> bytes:
    """Return a recursive query for a name's IPv4 address."""
    name = b"".join(bytes((len(label),)) + label for label in host.encode().strip(b".").split(b"."))
    query_id: bytes = os.urandom(2)
    return query_id + b"\1\0\0\1\0\0\0\0\0\0" + name + b"\0\0\1\0\1"


def address_in(reply: bytes, asked: bytes) -> str:
    """Return the first IPv4 address in the reply to a question, or raise ValueError."""
    place = len(asked)
    if reply[:2] == asked[:2] and reply[12:place].lower() == asked[12:].lower():
        for _ in range(reply[7]):
            while place < len(reply) and 0 < reply[place] < 0xC0:
                place += reply[place] + 1
            place += 2 if reply[place : place + 1] >= b"\xc0" else 1
            if place + 14 > len(reply):
                break
            kind, _, _, size = struct.unpack_from(">HHIH", reply, place)
            place += 10
            if kind == 1 and size == 4:
                return ".".join(str(byte) for byte in reply[place : place + 4])
            place += size
    raise ValueError("the name server knows no address for the broker")
