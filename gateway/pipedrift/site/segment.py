"""A ``[[segment]]``: one stretch of main between two pressure taps."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pipedrift.site.columns import Columns
from pipedrift.site.fields import (
    Fraction,
    Length,
    Name,
    Percentage,
    Pressure,
    Section,
    Temperature,
)
from pipedrift.site.sources import Sources, Tap, TapName


class Accuracy(Section):
    """95 % limits on systematic error."""

    pressure: Annotated[Pressure, Field(ge=0)] = 10e3
    flow: Annotated[Percentage, Field(ge=0, lt=0.5)] = 0.02
    diameter: Annotated[Percentage, Field(ge=0, lt=0.5)] = 0.01
    length: Annotated[Percentage, Field(ge=0, lt=0.5)] = 0.01
    rise: Annotated[Length, Field(ge=0)] = 0.5


class Thresholds(Section):
    excess_cost_per_year: Annotated[float, Field(gt=0)] | None = None


class Segment(Section):
    id: Name
    name: str | None = None
    node: Name | None = None
    upstream: TapName | None = None
    downstream: TapName | None = None
    flow: Name | None = None
    length: Annotated[Length, Field(gt=0)]
    diameter: Annotated[Length, Field(gt=0)]
    rise: Length = 0.0
    baseline_roughness: Annotated[Length, Field(ge=0)] | None = None
    material: str | None = None
    minor_loss: Annotated[float, Field(ge=0)] = 0.0
    temperature: Annotated[Temperature, Field(ge=0, le=60)] = 15.0
    pump_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = 0.75
    motor_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = 0.94
    hours_per_year: Annotated[float, Field(gt=0, le=8784)] = 8760.0
    accuracy: Accuracy = Accuracy()
    alerts: Thresholds = Thresholds()
    columns: Columns = Columns()

    @property
    def title(self) -> str:
        return self.name or self.id

    @property
    def sources(self) -> Sources | None:
        """Where live readings come from, or None for a segment that has only files."""
        if self.node is not None:
            return Sources(Tap(self.node, "p1"), Tap(self.node, "p2"), self.node)
        if self.upstream and self.downstream and self.flow:
            return Sources(self.upstream, self.downstream, self.flow)
        return None

    @model_validator(mode="after")
    def _check_sources(self) -> Self:
        named = [source is not None for source in (self.upstream, self.downstream, self.flow)]
        if any(named) and (self.node is not None or not all(named)):
            raise ValueError('give either "node", or all of "upstream", "downstream" and "flow"')
        if self.upstream is not None and self.upstream == self.downstream:
            raise ValueError('"upstream" and "downstream" name the same tap: change one')
        return self
