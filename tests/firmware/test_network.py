"""The firmware under MicroPython on real sockets, against Mosquitto and brokers that misbehave."""

import contextlib
import itertools
import json
import math
import socket
import socketserver
import threading

import pytest

from pipedrift.simulation.node import DEFAULT_MEASURE, SimulatedNode, Step
from tests.support.packets import CONNACK, SUBACK, publication
from tests.support.responder import Responder
from tests.support.servers import wait_for

MEASURE = {**DEFAULT_MEASURE, "interval_s": 10, "sample_ms": 1000}


def node(tmp_path, port, seconds=60, host="127.0.0.1", **options):
    script = [Step(seconds, 6e5, 5e5, 0.05)]
    return SimulatedNode(
        "n", host, port, tmp_path, script, measure=MEASURE, speed=math.inf, **options
    )


@contextlib.contextmanager
def serving(server):
    with server:
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def faulty_broker(replies, then_close, real_port):
    """Misbehave towards the first connection, and pass later ones on to a real broker."""
    connections = itertools.count()

    def forward(source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(4096):
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def handle(client, *_):
        if next(connections):
            with socket.create_connection(("127.0.0.1", real_port)) as real:
                threading.Thread(target=forward, args=(real, client), daemon=True).start()
                return forward(client, real)
        with contextlib.suppress(OSError):
            for reply in replies:
                client.recv(4096)
                client.sendall(reply)
            while not then_close and client.recv(4096):
                pass
        return None

    return serving(socketserver.ThreadingTCPServer(("127.0.0.1", 0), handle))


def assert_nothing_missed(gateway, count=6):
    records = gateway.in_order()
    assert [record["seq"] for record in records] == list(range(1, count + 1))
    assert [record["t"] - records[0]["t"] for record in records] == list(range(0, 10 * count, 10))
    assert [record["q"] for record in records] == pytest.approx([0.05] * count, rel=0.002)
    assert {health["boot"] for health in gateway.messages["health"]} == {1}


@pytest.mark.parametrize(
    ("replies", "then_close", "error"),
    [
        pytest.param([], False, "broker: timed out", id="mute"),
        pytest.param([CONNACK[:3]], False, "broker: timed out", id="stalls in the greeting"),
        pytest.param(
            [CONNACK, SUBACK, publication("t", bytes(50))[:20]],
            False,
            "no ack",
            id="stalls in a message",
        ),
        pytest.param([CONNACK], True, "", id="hangs up"),
        pytest.param([b"\xff" * 9], False, "malformed", id="garbles"),
    ],
)
def test_a_faulty_broker_costs_no_sample(tmp_path, mosquitto, replies, then_close, error):
    with (
        Responder(mosquitto.port) as gateway,
        faulty_broker(replies, then_close, mosquitto.port) as port,
        node(tmp_path, port) as station,
    ):
        station.wait()
    assert_nothing_missed(gateway)
    assert error in gateway.messages["health"][0]["error"]


def test_records_wait_for_an_absent_broker_and_outlast_a_power_cut(tmp_path, mosquitto):
    mosquitto.kill()
    with node(tmp_path, mosquitto.port, 300) as station:
        wait_for(lambda: station.logged()[1] == 30, "the script to end")
    mosquitto.start()
    with Responder(mosquitto.port) as gateway, station:
        station.wait()
    assert sorted(gateway.records) == list(range(1, 31))


def test_a_power_cut_leaves_the_last_will(tmp_path, mosquitto):
    with node(tmp_path, mosquitto.port, repeat=True), Responder(mosquitto.port) as gateway:
        wait_for(lambda: gateway.records, "a record")
    with Responder(mosquitto.port) as late:
        wait_for(lambda: {"v": 1, "state": "offline"} in late.messages["status"], "the will")
    assert {"v": 1, "state": "online"} in gateway.messages["status"]


def test_retained_settings_reach_a_node_that_connects_later(tmp_path, mosquitto):
    measure = {**MEASURE, "revision": "r2", "p1": {"high": 1e6, "zero": 3000}}
    with Responder(mosquitto.port) as gateway:
        message = json.dumps({"v": 1, "measure": measure})
        gateway.client.publish("pipedrift/v1/n/config", message, 1, True).wait_for_publish(60)
        with node(tmp_path, mosquitto.port, repeat=True):
            wait_for(lambda: len(gateway.records) > 9, "records")
    assert gateway.messages["health"][-1]["revision"] == "r2"
    assert gateway.in_order()[-1]["p1"] == pytest.approx(597000, abs=100)


def name_server(answers):
    """Answer the numbered questions with 127.0.0.1, and stay mute to the rest."""
    questions = itertools.count()

    def handle(request, address, _):
        asked, server = request
        answer = b"\xc0\x0c\0\1\0\1\0\0\0\x3c\0\4\x7f\0\0\1"
        if next(questions) in answers and b"\6broker\4test\0" in asked:
            server.sendto(asked[:2] + b"\x81\x80\0\1\0\1\0\0\0\0" + asked[12:] + answer, address)

    return serving(socketserver.UDPServer(("127.0.0.1", 0), handle))


def test_a_mute_name_server_holds_nothing_up(tmp_path, mosquitto):
    with (
        Responder(mosquitto.port) as gateway,
        name_server(range(3, 99)) as dns_port,
        node(tmp_path, mosquitto.port, host="broker.test", dns_port=dns_port) as station,
    ):
        station.wait()
    assert_nothing_missed(gateway)
    assert gateway.messages["health"][0]["error"] == "DNS: no reply from the name server"


def test_the_last_address_serves_while_the_name_server_is_down(tmp_path, mosquitto):
    with (
        Responder(mosquitto.port) as gateway,
        faulty_broker([], True, mosquitto.port) as port,
        name_server([0]) as dns_port,
        node(tmp_path, port, host="broker.test", dns_port=dns_port) as station,
    ):
        station.wait()
    assert_nothing_missed(gateway)
