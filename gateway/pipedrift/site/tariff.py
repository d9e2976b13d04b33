"""``[tariff]``: what a kilowatt-hour costs."""

from datetime import time
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from pipedrift.site.fields import Percentage, Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

_SLOT_MINUTES = 30  # prices change on the half hour, because a day is summarised by half hours
# Chosen to catch a figure given in grams. Even power from coal emits only about 1 kg a kWh.
_MAX_CO2_KG_PER_KWH = 2
_MAX_DISCOUNT_RATE = 0.5  # chosen to catch a slipped decimal point


class Period(Section):
    """Hours of the local day with their own price. If ``start`` equals ``end``, the whole day."""

    start: time = time(0)
    end: time = time(0)
    days: Annotated[tuple[Weekday, ...], Field(min_length=1)] = WEEKDAYS
    price_per_kwh: Annotated[float, Field(ge=0)]

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        for moment in (self.start, self.end):
            if (
                moment.minute % _SLOT_MINUTES
                or moment.second
                or moment.microsecond
                or moment.tzinfo
            ):
                raise ValueError('write "start" and "end" as local half hours, like "22:30"')
        return self


class Tariff(Section):
    currency: str = ""
    price_per_kwh: Annotated[float, Field(ge=0)] | None = None
    co2_kg_per_kwh: Annotated[float, Field(ge=0, le=_MAX_CO2_KG_PER_KWH)] | None = None
    discount_rate: Annotated[Percentage, Field(ge=0, le=_MAX_DISCOUNT_RATE)] = 0.0  # a year
    periods: tuple[Period, ...] = Field(default=(), alias="period")

    @model_validator(mode="after")
    def _check_other_hours(self) -> Self:
        if self.periods and self.price_per_kwh is None:
            raise ValueError('add "price_per_kwh" for the hours outside every [[tariff.period]]')
        return self
