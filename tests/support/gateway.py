"""`pipedrift serve` as a process, and a publisher that is not our firmware."""

import json
import os
import urllib.error
import urllib.request

import paho.mqtt.client as paho
import tomlkit

from tests.support.command import PIPEDRIFT
from tests.support.journal import PIPE
from tests.support.servers import Server, free_port, wait_for


def segment(node, **keys):
    return {"id": f"main-{node}", "node": node, **PIPE, **keys}


class GatewayProcess(Server):
    """Its site file has these tables, and a free port for the dashboard."""

    def __init__(self, folder, **tables):
        folder.mkdir(parents=True, exist_ok=True)
        self.site_file = folder / "site.toml"
        self.data = folder / tables.get("storage", {}).get("path", "data")
        super().__init__(
            [*PIPEDRIFT, "serve", "--config", self.site_file], "http", free_port(), folder
        )
        self.tables = {"http": {"listen": f"127.0.0.1:{self.port}"}}
        self.edit(**tables)

    def edit(self, **tables):
        self.tables |= tables
        self.site_file.write_text(tomlkit.dumps(self.tables))

    def start(self):
        super().start()
        self.get("/healthz")

    def get(self, path):
        try:
            with urllib.request.urlopen(self.url + path, timeout=120) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def check(self, name):
        return json.loads(self.get("/healthz")[1])["checks"].get(name, {"ok": None})

    def wait_for_check(self, name, ok=True):
        wait_for(lambda: self.check(name)["ok"] is ok, f"the {name} check to be {ok}")

    def metric(self, name):
        lines = (line.split() for line in self.get("/metrics")[1].splitlines())
        return next(float(line[1]) for line in lines if line[0] == f"pipedrift_{name}")


class Publisher:
    def __init__(self, port, node, login=None):
        self.acks = []
        self._topic = f"pipedrift/v1/{node}"
        self._is_ready = False
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2, f"test-{os.urandom(4).hex()}")
        if login:
            self.client.username_pw_set(*login)
        self.client.reconnect_delay_set(1, 1)
        self.client.on_connect = lambda client, *_: client.subscribe(f"{self._topic}/ack")
        self.client.on_subscribe = lambda *_: setattr(self, "_is_ready", True)
        self.client.on_message = lambda *args: self.acks.append(json.loads(args[2].payload))
        self.client.connect("127.0.0.1", port)

    def send(self, payload):
        self.client.publish(f"{self._topic}/readings", payload)

    def deliver(self, payload):
        """Send until acked, as a node does."""
        last = json.loads(payload)["records"][-1]["seq"]
        self.acks.clear()

        def is_acked():
            return any(ack.get("last") == last for ack in self.acks) or self.send(payload)

        wait_for(is_acked, f"the ack of record {last}")

    def __enter__(self):
        self.client.loop_start()
        wait_for(lambda: self._is_ready, "the publisher to subscribe")
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()
