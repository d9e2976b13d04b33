"""A ``[[node]]``: the settings that the gateway sends to one node."""

from pipedrift.site.fields import Name, Section


class Node(Section):
    id: Name
