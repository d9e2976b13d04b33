"""A ``[[segment]]``: one stretch of main between two pressure taps."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from pipedrift.site.columns import Columns
from pipedrift.site.fields import (
    Flow,
    Fraction,
    Length,
    Name,
    Percentage,
    Pressure,
    Section,
    Temperature,
    suggest,
)
from pipedrift.site.materials import MATERIALS, PipeKind
from pipedrift.site.sources import Sources, Tap, TapName


class Accuracy(Section):
    """95 % limits on systematic error."""

    pressure: Annotated[Pressure, Field(ge=0)] | None = None
    flow: Annotated[Percentage, Field(ge=0, lt=0.5)] = 0.02
    diameter: Annotated[Percentage, Field(ge=0, lt=0.5)] = 0.01
    length: Annotated[Percentage, Field(ge=0, lt=0.5)] = 0.01
    rise: Annotated[Length, Field(ge=0)] | None = None


class Thresholds(Section):
    excess_cost_per_year: Annotated[float, Field(gt=0)] | None = None
    lost_capacity: Annotated[Percentage, Field(gt=0, lt=1)] | None = None
    growth_per_year: Annotated[Percentage, Field(gt=0)] = 0.10  # of the friction loss
    step: Annotated[Percentage, Field(ge=0.04)] = 0.08


class PumpPoint(Section):
    flow: Annotated[Flow, Field(ge=0)]
    head: Annotated[Length, Field(ge=0)]
    efficiency: Annotated[Fraction, Field(gt=0, le=1)] | None = None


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
    baseline_period: tuple[date, date] | None = None
    minor_loss: Annotated[float, Field(ge=0)] = 0.0
    temperature: Annotated[Temperature, Field(ge=0, le=60)] = 15.0
    pump_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = 0.75
    motor_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = 0.94
    hours_per_year: Annotated[float, Field(gt=0, le=8784)] = 8760.0
    gravity: bool = False
    stays_full: bool | None = None  # None: judged from the readings at rest
    spot_readings: bool = False  # readings hours apart are instants, not averages
    pump_curve: tuple[PumpPoint, ...] = ()
    cleaning_price: Annotated[float, Field(gt=0)] | None = None
    replacement_price: Annotated[float, Field(gt=0)] | None = None
    installed: Annotated[int, Field(ge=1700, le=2200)] | None = None
    pipe_kind: PipeKind | None = None
    water_group: Annotated[int, Field(ge=1, le=5)] | None = None
    corrosivity_mg_per_cm2: Annotated[float, Field(ge=0)] = 0.0
    epanet_pipes: tuple[str, ...] = ()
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

    @property
    def baseline(self) -> float | None:
        """The clean roughness in m, or None where the readings of a period will give it."""
        return MATERIALS[self.material].roughness if self.material else self.baseline_roughness

    @property
    def ageing_kind(self) -> PipeKind | None:
        return self.pipe_kind or (MATERIALS[self.material].pipe_kind if self.material else None)

    @property
    def rise_accuracy(self) -> float:
        if self.accuracy.rise is not None:
            return self.accuracy.rise
        return min(0.5, 0.002 * self.length)

    def pressure_accuracy(self, differential: bool) -> float:
        """Return the limit in Pa on one gauge transducer, or on a differential reading."""
        if self.accuracy.pressure is not None:
            return self.accuracy.pressure
        return 2.5e3 if differential else 10e3

    @field_validator("material")
    @classmethod
    def _check_material(cls, material: str | None) -> str | None:
        if material is not None and material not in MATERIALS:
            lined = (
                '. Lined ductile iron is "cement-lined"' if "ductile" in material.lower() else ""
            )
            raise ValueError(f"unknown material: {suggest(material, MATERIALS)}{lined}")
        return material

    @field_validator("baseline_period", mode="before")
    @classmethod
    def _check_period_shape(cls, period: object) -> object:
        if period is not None and not (isinstance(period, list | tuple) and len(period) == 2):
            raise ValueError("write the first and last day, like [2026-01-01, 2026-01-31]")
        return period

    @field_validator("pump_curve")
    @classmethod
    def _check_pump_curve(cls, curve: tuple[PumpPoint, ...]) -> tuple[PumpPoint, ...]:
        falls = all(a.flow < b.flow and a.head > b.head for a, b in pairwise(curve))
        if len(curve) == 1 or not falls:
            raise ValueError("give two or more points, with flow rising and head falling")
        if len({point.efficiency is None for point in curve}) > 1:
            raise ValueError('give "efficiency" at every point or at none')
        return curve

    @model_validator(mode="after")
    def _check_baseline(self) -> Self:
        baselines = (self.baseline_roughness, self.material, self.baseline_period)
        if sum(baseline is not None for baseline in baselines) != 1:
            raise ValueError(
                'give exactly one baseline: baseline_roughness = "0.26 mm", '
                'material = "cast-iron" or baseline_period = [2026-01-01, 2026-01-31]'
            )
        if self.baseline_period and self.baseline_period[0] > self.baseline_period[1]:
            raise ValueError('"baseline_period" ends before it starts: swap the dates')
        if (self.baseline or 0.0) > 0.05 * self.diameter:
            raise ValueError(
                'the baseline is over 5 % of the bore: check the units of "baseline_roughness" '
                'and "diameter"'
            )
        return self

    @model_validator(mode="after")
    def _check_gravity(self) -> Self:
        if self.gravity and (self.pump_curve or self.alerts.excess_cost_per_year):
            raise ValueError(
                'a gravity main has no "pump_curve" or "excess_cost_per_year": '
                'alert on lost_capacity = "10 %"'
            )
        if self.alerts.lost_capacity and not self.gravity:
            raise ValueError('"lost_capacity" is for a gravity main: add gravity = true')
        return self

    @model_validator(mode="after")
    def _check_sources(self) -> Self:
        named = [source is not None for source in (self.upstream, self.downstream, self.flow)]
        if any(named) and (self.node is not None or not all(named)):
            raise ValueError('give either "node", or all of "upstream", "downstream" and "flow"')
        if self.upstream is not None and self.upstream == self.downstream:
            raise ValueError('"upstream" and "downstream" name the same tap: change one')
        return self
