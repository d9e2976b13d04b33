"""The gateway and the command line.

Every module here is internal and may change. Programs use the commands, the HTTP routes, the
MQTT topics and ``pipedrift_core``; docs/compatibility.md lists what stays stable.
"""

__all__: list[str] = []
__version__ = "0.1.0"
