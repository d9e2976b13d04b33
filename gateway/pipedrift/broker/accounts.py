"""Who may log in to the broker, and to which topics each is confined."""

import logging
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from pipedrift.errors import UserError
from pipedrift.secrets import read_private, read_secret, write_private
from pipedrift.site.mqtt import Mqtt
from pipedrift_core import wire

# A node's id cannot hold a dot, so no node can take these names.
GATEWAY_USER = "pipedrift.gateway"
READER_USER = "pipedrift.reader"
PASSWORD_VARIABLE = "PIPEDRIFT_MQTT_PASSWORD"
MAX_PACKET_BYTES = 1024 * 1024

_log = logging.getLogger(__name__)
_EVERY_TOPIC = ("pipedrift/#",)


@dataclass(frozen=True)
class Account:
    username: str
    password: str = field(repr=False)
    publishes: tuple[str, ...]
    subscribes: tuple[str, ...]


def all_accounts(mqtt: Mqtt) -> list[Account]:
    reader = Account(READER_USER, _password(mqtt.secrets / "reader.password"), (), _EVERY_TOPIC)
    accounts = [gateway_account(mqtt), reader]
    for node in admitted(mqtt):
        try:
            accounts.append(_node_account(node, node_password(mqtt, node)))
        except UserError as error:  # one bad file must not hold up another node's revocation
            _log.warning('node "%s" is locked out: %s', node, error)
    return accounts


def gateway_account(mqtt: Mqtt) -> Account:
    password = gateway_password(mqtt) or _password(mqtt.secrets / "gateway.password")
    return Account(mqtt.username or GATEWAY_USER, password, _EVERY_TOPIC, _EVERY_TOPIC)


def gateway_password(mqtt: Mqtt) -> str | None:
    """Return the password that the user gave, or else one made earlier."""
    made = mqtt.secrets / "gateway.password"
    return read_secret(PASSWORD_VARIABLE, mqtt.password_file or (made if made.exists() else None))


def admit(mqtt: Mqtt, node: str) -> str:
    """Return the node's password, making one if it has none. Its user name is its id."""
    return _password(_node_file(mqtt, node))


def node_password(mqtt: Mqtt, node: str) -> str:
    if not _node_file(mqtt, node).exists():
        raise UserError(f'node "{node}" has no password: run `pipedrift node add {node}`')
    return read_private(_node_file(mqtt, node))


def revoke(mqtt: Mqtt, node: str) -> None:
    known = admitted(mqtt)
    if node not in known:
        raise UserError(f'node "{node}" has no password. These have: {", ".join(known) or "none"}')
    _node_file(mqtt, node).unlink()


def admitted(mqtt: Mqtt) -> list[str]:
    """Return the nodes that have a password."""
    files = nodes_folder(mqtt).glob("*.password")
    return sorted(file.stem for file in files if wire.is_name(file.stem))


def nodes_folder(mqtt: Mqtt) -> Path:
    return mqtt.secrets / "nodes"


def _node_file(mqtt: Mqtt, node: str) -> Path:
    return nodes_folder(mqtt) / f"{node}.password"


def _node_account(node: str, password: str) -> Account:
    publishes = tuple(wire.topic(node, kind) for kind in (wire.READINGS, wire.HEALTH, wire.STATUS))
    subscribes = tuple(wire.topic(node, kind) for kind in (wire.ACK, wire.CONFIG))
    return Account(node, password, publishes, subscribes)


def _password(file: Path) -> str:
    if not file.exists():
        write_private(file, secrets.token_hex(16) + "\n")
    return read_private(file)
