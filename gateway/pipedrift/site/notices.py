"""``[notices]``: who hears of alerts."""

from pipedrift.site.fields import Section


class Notices(Section):
    urls: tuple[str, ...] = ()
