"""``[http]``: where the dashboard listens."""

from pipedrift.site.fields import Section


class Http(Section):
    listen: str = "127.0.0.1:8750"
