"""The node's firmware. It is internal: other programs talk to a node over MQTT."""

__all__: "list[str]" = []
__version__ = "0.1.0"
