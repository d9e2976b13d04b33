"""``[tariff]``: what a kilowatt-hour costs."""

from typing import Annotated

from pydantic import Field

from pipedrift.site.fields import Section


class Tariff(Section):
    currency: str = ""
    price_per_kwh: Annotated[float, Field(ge=0)] | None = None
