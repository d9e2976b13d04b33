import contextlib
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipedrift_node import dns, mqtt
from tests.support.packets import CONNACK, SUBACK, publication, split_packets
from tests.support.trials import trial


class Trickle:
    """A stream that moves a few bytes at a time, and would block on every second call."""

    def __init__(self, incoming=b"", size=3):
        self.incoming, self.size = incoming, size
        self.written = b""
        self._blocks = False

    def read(self, size):
        self._blocks = not self._blocks
        if self._blocks or not self.incoming:
            return None
        data = self.incoming[: min(size, self.size)]
        self.incoming = self.incoming[len(data) :]
        return data

    def write(self, data):
        self._blocks = not self._blocks
        if self._blocks:
            return None
        self.written += data[: self.size]
        return len(data[: self.size])


def received(incoming, size=3):
    client = mqtt.Client(Trickle(incoming, size), bytearray(4096))
    client.connect("n", ("", ""), ("will", b""), ("a", "b"))
    messages = []
    while client.stream.incoming:
        messages += client.receive()
        assert len(client._received) < mqtt.MAX_PACKET_BYTES + 300
    return messages


@given(st.lists(st.tuples(st.binary(max_size=300), st.booleans()), max_size=4), st.integers(1, 300))
def test_messages_survive_any_split(messages, size):
    incoming = CONNACK + SUBACK + b"".join(publication("t", *message) for message in messages)
    assert received(incoming, size) == [(b"t", *message) for message in messages]


@given(st.sampled_from([b"", b"\x20", b"\x30", b"\x90", CONNACK]), st.binary(), st.integers(1, 9))
def test_arbitrary_bytes_raise_nothing_but_a_link_error(start, junk, size):
    with contextlib.suppress(ValueError, OSError):
        for topic, payload, _ in received(start + junk, size):
            assert topic + payload in junk


def test_the_parsers_take_arbitrary_bytes_under_micropython(tmp_path):
    outcomes = trial(tmp_path, "parser_trials", "mutations", 3000)
    assert len(outcomes) == 4
    assert all(min(taken, refused) > 10 for taken, refused in outcomes.values()), outcomes


def test_a_huge_message_is_skipped_without_being_held():
    first, second = received(publication("t", bytes(300_000)) + publication("t", b"next"), 256)
    assert len(first[1]) < 200
    assert second == (b"t", b"next", False)


@pytest.mark.parametrize(
    ("incoming", "complaint"),
    [
        (b"\x20\x02\x00\x05", "refused the login"),
        (b"\x20\x02\x00\x03", "with code 3"),
        (CONNACK + b"\x90\x04\x00\x01\x00\x80", "refused the subscription"),
        (b"\x30\xff\xff\xff\xff", "malformed"),
        (b"HTTP/1.1 400 Bad Request" * 4, "unexpected"),
    ],
)
def test_a_refusal_is_put_in_words(incoming, complaint):
    with pytest.raises(ValueError, match=complaint):
        received(incoming)


@pytest.mark.parametrize("length", [0, 122, 123, 16378, 16379])
def test_lengths_count_bytes_and_partial_writes_are_resumed(length):
    client = mqtt.Client(Trickle(size=50), bytearray(17000))
    client.publish("°C", bytes(length), retain=True)
    for _ in range(400):
        client.flush()
    assert list(split_packets(client.stream.written)) == [
        (0x31, b"\0\3" + "°C".encode() + bytes(length))
    ]


def test_a_refused_write_is_offered_again_unchanged():
    offers = []
    client = mqtt.Client(
        SimpleNamespace(write=lambda data: offers.append(bytes(data))), bytearray(99)
    )
    for payload in (b"first", b"second"):
        client.publish("t", payload)
        client.flush()
    assert offers == [publication("t", b"first")] * 2


def test_there_is_no_packet_id_to_run_out():
    packets = set()
    stream = SimpleNamespace(write=lambda data: packets.add(bytes(data)) or len(data))
    client = mqtt.Client(stream, bytearray(99))
    for _ in range(66000):
        client.publish("t", b"x")
        client.flush()
    assert packets == {publication("t", b"x")}


def test_a_broker_that_takes_nothing_cannot_fill_the_heap():
    client = mqtt.Client(Trickle(), bytearray(99))
    client.publish("t", bytes(60))
    with pytest.raises(OSError, match="takes no data"):
        client.publish("t", bytes(60))


def test_a_name_is_followed_through_an_alias():
    asked = dns.question("Broker.example.")
    assert asked[2:] == b"\1\0\0\1\0\0\0\0\0\0\6Broker\7example\0\0\1\0\1"
    alias = b"\xc0\x0c\0\5\0\1\0\0\0\x3c\0\4\1b\xc0\x13"
    address = b"\1b\7example\0\0\1\0\1\0\0\0\x3c\0\4\xc0\0\2\7"
    reply = asked[:2] + b"\x81\x80\0\1\0\2\0\0\0\0" + asked[12:].lower() + alias + address
    assert dns.address_in(reply, asked) == "192.0.2.7"
    for wrong in (reply[:-1], bytes([reply[0] ^ 1]) + reply[1:], b""):
        with pytest.raises(ValueError, match="no address"):
            dns.address_in(wrong, asked)
