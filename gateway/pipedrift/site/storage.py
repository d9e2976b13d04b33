"""``[storage]`` and ``[influxdb]``: the journal and the archive."""

from pathlib import Path

from pydantic import Field

from pipedrift.site.fields import Section, SitePath


class Storage(Section):
    path: SitePath = Field(default=Path("data"), validate_default=True)


class InfluxDb(Section):
    url: str
    bucket: str = "pipedrift"
