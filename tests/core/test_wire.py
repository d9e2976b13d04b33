import json

import pytest

from pipedrift_core import wire

RECORD = {"seq": 1041, "t": 1797729000, "dt": 60, "p1": 612345, "p2": 551200, "q": 0.0712}
ACK = {"v": 1, "log": "9f3a61c2", "first": 1041, "last": 1041, "now": 1797729003}


def test_the_documented_readings_message_is_read():
    payload = json.dumps({"v": 1, "log": "9f3a61c2", "records": [RECORD]}).encode()
    (record,) = wire.decode_readings(payload)["records"]
    wire.check_record(record)
    assert record == RECORD


def test_the_documented_ack_is_written_and_read():
    payload = wire.encode_ack("9f3a61c2", (1041, 1041), 1797729003)
    assert json.loads(payload) == wire.decode_ack(payload) == ACK


def test_an_ack_may_only_tell_the_time():
    assert wire.decode_ack(wire.encode_ack("a", None, 5)) == {"v": 1, "log": "a", "now": 5}


def test_half_a_run_is_no_ack():
    with pytest.raises(ValueError, match='"last"'):
        wire.decode_ack(b'{"v":1,"log":"a","first":1,"now":5}')


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xff", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[]", "not a JSON object"),
        (b'{"v":2,"log":"a","records":[]}', '"v"'),
        (b'{"v":true,"log":"a","records":[]}', '"v"'),
        (b'{"v":1,"log":"a/b","records":[]}', '"log"'),
        (b'{"v":1,"log":"a","records":{}}', '"records"'),
        (b'{"v":1,"log":"a","up":-1,"records":[]}', '"up"'),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_malformed_message_names_its_fault(payload, cause):
    with pytest.raises(ValueError, match=cause):
        wire.decode_readings(payload)


@pytest.mark.parametrize(
    ("key", "value"),
    [("seq", -1), ("seq", 2**63), ("t", 1.5), ("dt", None), ("p1", "7"), ("q", float("nan"))],
)
def test_a_malformed_record_names_its_key(key, value):
    with pytest.raises(ValueError, match=f'"{key}"'):
        wire.check_record({**RECORD, key: value})


def test_a_record_needs_a_time_or_an_uptime():
    wire.check_record({"seq": 1, "dt": 60, "boot": 3, "up": 61})
    with pytest.raises(ValueError, match="neither"):
        wire.check_record({"seq": 1, "dt": 60, "boot": 3})
