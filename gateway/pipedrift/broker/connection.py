"""How the gateway reaches its broker, whether built in or not."""

import secrets
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from pipedrift.broker.accounts import GATEWAY_USER, gateway_account, gateway_password
from pipedrift.broker.builtin import BuiltInBroker, running_port
from pipedrift.broker.certificates import certificate_files, load_certificate
from pipedrift.errors import UserError
from pipedrift.site.model import Site
from pipedrift.site.mqtt import Address

LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Connection:
    servers: tuple[Address, ...]  # several are one cluster: use whichever answers
    ca_file: Path | None = None  # None: the system's authorities
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    def new_client(self) -> Client:
        """Return a client with its login and TLS set, not yet connected."""
        # Whoever knows a client's id can take over its session, so the id is never guessable.
        client = Client(CallbackAPIVersion.VERSION2, f"pipedrift-{secrets.token_hex(6)}")
        client.username_pw_set(self.username, self.password)
        if self.servers[0].tls:
            client.tls_set_context(ssl.create_default_context(cafile=self.ca_file))
        return client


@contextmanager
def open_broker(site: Site) -> Iterator[Connection]:
    """Yield the gateway's connection, running the built-in broker if the site names no other."""
    broker = BuiltInBroker(site.mqtt, _folder(site)) if site.mqtt.is_built_in else None
    try:
        yield connection_to(site)
    finally:
        if broker:
            broker.stop()


def connection_to(site: Site) -> Connection:
    """Return the gateway's connection to a broker that is running, in any process."""
    mqtt = site.mqtt
    if not mqtt.is_built_in:
        if mqtt.ca_file:
            load_certificate(mqtt.ca_file)  # ssl's own error would not name the file
        password = gateway_password(mqtt)
        username = mqtt.username or (GATEWAY_USER if password else None)
        return Connection(mqtt.servers, mqtt.ca_file, username, password)
    port = mqtt.listen.port or running_port(_folder(site))
    if port is None:
        raise UserError("the built-in broker is not running: start `pipedrift serve`")
    tls = mqtt.nodes_use_tls
    address = Address(LOOPBACK_OF.get(mqtt.listen.host, mqtt.listen.host), port, tls)
    account = gateway_account(mqtt)
    ca_file = certificate_files(mqtt).ca if tls else None
    return Connection((address,), ca_file, account.username, account.password)


def _folder(site: Site) -> Path:
    return site.storage.path / "broker"
