"""Both real brokers with a site's accounts, and a plain MQTT client to try them with."""

import secrets
import signal
import ssl
from contextlib import contextmanager

from paho.mqtt.client import CallbackAPIVersion, Client

from pipedrift.broker.connection import open_broker
from pipedrift.broker.mosquitto import write_mosquitto_files
from pipedrift.site.load import build_site
from tests.support import servers
from tests.support.servers import free_port, wait_for


class SecuredBroker:
    """A broker with TLS and passwords. Call `refresh` after admitting or revoking a node."""

    def __init__(self, site, refresh):
        self.site = site
        self.port = site.mqtt.node_url.port
        self.ca_file = site.mqtt.secrets / "ca.pem"
        self.refresh = refresh

    def visitor(self, username, password, **options):
        return Visitor(self.port, username, password, self.ca_file, **options)


@contextmanager
def built_in(folder):
    port = free_port()
    mqtt = {"listen": f"127.0.0.1:{port}", "node_url": f"mqtts://127.0.0.1:{port}"}
    site = build_site({"mqtt": mqtt}, folder)
    with open_broker(site):
        yield SecuredBroker(site, refresh=lambda: None)


@contextmanager
def mosquitto(folder):
    files = folder / "mosquitto" / "generated"
    server = servers.mosquitto(folder / "mosquitto", f"include_dir {files}")
    port = free_port()
    url = f"mqtts://127.0.0.1:{port}"
    site = build_site({"mqtt": {"url": url, "node_url": url, "ca_file": "secrets/ca.pem"}}, folder)

    def refresh():
        write_mosquitto_files(site.mqtt, files, files)
        server.process.send_signal(signal.SIGHUP)

    write_mosquitto_files(site.mqtt, files, files)
    with server:
        wait_for(lambda: servers.is_listening(port), "the TLS listener")
        yield SecuredBroker(site, refresh)


class Visitor:
    """A client that never reconnects, and remembers what it was sent."""

    def __init__(self, port, username, password, ca_file=None, will=None):
        self.heard = []
        self.accepted = None
        self.dropped = False
        self._subscribed = set()
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, secrets.token_hex(8), reconnect_on_failure=False
        )
        client.on_connect = lambda c, u, f, code, p: setattr(self, "accepted", not code.is_failure)
        client.on_disconnect = lambda *_: setattr(self, "dropped", True)
        client.on_subscribe = lambda c, u, mid, *_: self._subscribed.add(mid)
        client.on_message = lambda c, u, m: self.heard.append((m.topic, m.payload))
        client.username_pw_set(username, password)
        if ca_file:
            client.tls_set_context(ssl.create_default_context(cafile=ca_file))
        if will:
            client.will_set(*will)
        client.connect("127.0.0.1", port)
        client.loop_start()
        wait_for(lambda: self.accepted is not None or self.dropped, "the broker's answer")

    def subscribe(self, topic, qos=0):
        _, mid = self._client.subscribe(topic, qos)
        wait_for(lambda: mid in self._subscribed, f"an answer to subscribing to {topic}")

    def publish(self, topic, payload, qos=0, retain=False):
        self._client.publish(topic, payload, qos, retain)

    def hears(self, topic, payload):
        wait_for(lambda: (topic, payload) in self.heard, f"{payload[:40]} on {topic}")

    def vanish(self):
        """Lose the link, so that the broker sends the last will."""
        self._client.socket().shutdown(2)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()
