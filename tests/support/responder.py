"""A stand-in for the gateway on a real broker: it keeps what a node says, and acks it."""

import json
import time
from collections import defaultdict

import paho.mqtt.client as paho

from tests.support.servers import wait_for


class Responder:
    def __init__(self, port, login=None):
        self.messages = defaultdict(list)  # by the topic's last level
        self.records = {}  # the first copy of each, by seq
        self.acking = True
        self._subscribed = False
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        if login:
            self.client.username_pw_set(*login)
        self.client.on_connect = lambda client, *_: client.subscribe(
            [(f"pipedrift/v1/+/{kind}", 0) for kind in ("readings", "health", "status")]
        )
        self.client.on_subscribe = lambda *_: setattr(self, "_subscribed", True)
        self.client.on_message = self._receive
        self.client.connect("127.0.0.1", port)

    def in_order(self):
        return [self.records[seq] for seq in sorted(self.records)]

    def _receive(self, client, _, message):
        prefix, kind = message.topic.rsplit("/", 1)
        content = json.loads(message.payload)
        self.messages[kind].append(content)
        if kind != "readings" or not self.acking:
            return
        for record in content["records"]:
            self.records.setdefault(record["seq"], record)
        for ack in acks(content, int(time.time())):
            client.publish(f"{prefix}/ack", json.dumps(ack))

    def __enter__(self):
        self.client.loop_start()
        wait_for(lambda: self._subscribed, "the responder to subscribe")
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()


def acks(readings, now):
    """Return one ack for each run of sequence numbers, or one with only the time."""
    runs = []
    for seq in (record["seq"] for record in readings["records"]):
        if runs and runs[-1]["last"] == seq - 1:
            runs[-1]["last"] = seq
        else:
            runs.append({"first": seq, "last": seq})
    return [{"v": 1, "log": readings["log"], "now": now, **run} for run in runs or [{}]]
