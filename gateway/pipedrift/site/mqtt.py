"""``[mqtt]``: the broker."""

from pipedrift.site.fields import Section


class Mqtt(Section):
    url: str | None = None  # None: the built-in broker
