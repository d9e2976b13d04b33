"""``[segment.columns]``: which column of a file holds what."""

from pipedrift.site.fields import Section


class Columns(Section):
    time: str | None = None
    upstream_pressure: str | None = None
    downstream_pressure: str | None = None
    pressure_drop: str | None = None
    head_loss: str | None = None
    flow: str | None = None
    temperature: str | None = None
