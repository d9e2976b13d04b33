"""The baselines: what one would write with paho and influxdb-client, and no journal.

It acks each message on arrival. Given InfluxDB's address it also queues the records in memory,
and a thread writes them in batches, retrying for as long as it takes.
"""

import json
import queue
import socket
import sys
import threading
import time

import paho.mqtt.client as paho
from influxdb_client import InfluxDBClient, Point

from tests.support.servers import Server, free_port


def bridge(folder, broker, influxdb=None):
    folder.mkdir(parents=True, exist_ok=True)
    port = free_port()
    command = [sys.executable, "-m", __spec__.name, port, broker.port]
    return Server(command + ([influxdb.url] if influxdb else []), "tcp", port, folder)


def _write_for_ever(url, waiting):
    api = InfluxDBClient(url).api_client  # its write API gets 404 from InfluxDB 1.6
    text = {"Content-Type": "text/plain"}
    while True:
        lines = [waiting.get()]
        while len(lines) < 5000 and not waiting.empty():
            lines.append(waiting.get())
        while True:
            try:
                body = "\n".join(lines)
                api.call_api("/write", "POST", None, [("db", "pipedrift")], dict(text), body)
                break
            except Exception:  # noqa: BLE001
                time.sleep(0.5)


def _line(node, log, record):
    point = Point("reading").tag("node", node).tag("log", log).time(record.pop("t") * 10**9)
    for key, value in record.items():
        point.field(key, value if key in ("seq", "dt", "flags") else float(value))
    return point.to_line_protocol()


def _main(ready_port, broker_port, url=None):
    waiting = queue.SimpleQueue()
    if url:
        threading.Thread(target=_write_for_ever, args=(url, waiting), daemon=True).start()

    def receive(client, _, message):
        node = message.topic.split("/")[2]
        readings = json.loads(message.payload)
        ack = {"v": 1, "log": readings["log"], "now": int(time.time())}
        if records := readings["records"]:
            ack |= {"first": records[0]["seq"], "last": records[-1]["seq"]}
        for record in records if url else ():
            waiting.put(_line(node, readings["log"], record))
        client.publish(f"pipedrift/v1/{node}/ack", json.dumps(ack))

    def subscribe(client, *_):
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        client.subscribe("pipedrift/v1/+/readings")

    with socket.socket() as ready:
        ready.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
        ready.bind(("127.0.0.1", int(ready_port)))
        client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        client.on_connect = subscribe
        client.on_subscribe = lambda *_: ready.listen()
        client.on_message = receive
        client.reconnect_delay_set(1, 2)
        client.connect_async("127.0.0.1", int(broker_port))
        client.loop_forever(retry_first_connection=True)


if __name__ == "__main__":
    _main(*sys.argv[1:])
