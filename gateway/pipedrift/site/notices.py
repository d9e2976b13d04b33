"""``[notices]``: who hears of alerts, and when."""

import re
from typing import Annotated

from pydantic import Field, field_validator

from pipedrift.site.fields import Duration, Section, SitePath

URLS_VARIABLE = "PIPEDRIFT_NOTICE_URLS"

_HOLDS_PASSWORD = re.compile(r"://[^/?]*:[^/?]*@|[?&](pass|password)=")


class Notices(Section):
    urls: tuple[str, ...] = Field(default=(), repr=False)
    urls_file: SitePath | None = None
    hold: Annotated[Duration, Field(ge=0)] = 30.0
    silent_after: Annotated[Duration, Field(gt=0)] = 1800.0
    trouble_after: Annotated[Duration, Field(ge=0)] = 120.0
    remind_every: Annotated[Duration, Field(gt=0)] | None = None

    @field_validator("urls", mode="before")
    @classmethod
    def _accept_one_url(cls, urls: object) -> object:
        return [urls] if isinstance(urls, str) else urls

    @field_validator("urls")
    @classmethod
    def _refuse_passwords(cls, urls: tuple[str, ...]) -> tuple[str, ...]:
        if any(_HOLDS_PASSWORD.search(url) for url in urls):
            raise ValueError(
                f'a URL holds a password: move it to the file that "urls_file" names, '
                f"or to {URLS_VARIABLE}"
            )
        return urls
