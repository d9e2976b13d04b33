"""A ``[[node]]``: what is wired to one node, and how it samples."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pipedrift.site.fields import Duration, Flow, Fraction, Name, Pressure, Section, Volume

Signal = Literal["4-20mA", "0.5-4.5V"]
MeterKind = Literal["reed", "fast"]
_NodePressure = Annotated[Pressure, Field(ge=-4e6, le=4e6)]


class Transducer(Section):
    high: _NodePressure  # the pressure at the top of the signal
    low: _NodePressure = 0.0
    signal: Signal = "4-20mA"
    zero: _NodePressure = 0.0  # taken off every reading
    shunt_ohms: Annotated[float, Field(ge=10, le=1000)] | None = None
    divider: Annotated[Fraction, Field(ge=0.1, le=1)] | None = None
    margin: Annotated[Fraction, Field(ge=0, le=0.1)] | None = None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high - self.low < 10:
            raise ValueError('"high" must be above "low": copy the range from the sensor\'s label')
        return self


class Meter(Section):
    pulse: Annotated[Volume, Field(ge=1e-9, le=100)]
    kind: MeterKind = "reed"
    offset: Annotated[Flow, Field(ge=-1, le=1)] | None = None
    debounce: Annotated[Duration, Field(ge=0.001, le=0.25)] | None = None
    stop_after: Annotated[Duration, Field(ge=2, le=3600)] | None = None


class Node(Section):
    id: Name
    wifi: Annotated[str, Field(min_length=1, max_length=32)] | None = None
    wifi_country: Annotated[str, Field(pattern="^[A-Z]{2}$")] | None = None
    adc: Literal["ads1115", "onchip"] = "ads1115"
    p1: Transducer | None = None
    p2: Transducer | None = None
    dp: Transducer | None = None
    meter: Meter | None = None
    thermometer: bool = False
    interval: Annotated[Duration, Field(ge=1, le=3600)] = 60.0
    steady_pressure: Annotated[Pressure, Field(ge=1, le=4e6)] | None = None
    steady_flow: Annotated[Fraction, Field(ge=0.005, le=1)] | None = None

    @property
    def transducers(self) -> dict[str, Transducer]:
        fitted = {"p1": self.p1, "p2": self.p2, "dp": self.dp}
        return {channel: sensor for channel, sensor in fitted.items() if sensor}

    @property
    def has_sensors(self) -> bool:
        """False for a node that gets its settings elsewhere, and is sent none."""
        return bool(self.transducers or self.meter)

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        if self.dp and (self.p1 or self.p2):
            raise ValueError('"dp" takes the place of "p1" and "p2": give one or the other')
        return self
