"""A ``[[segment]]``: the part of a main that lies between two pressure taps."""

from datetime import date
from itertools import pairwise
from math import hypot, sqrt
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from pipedrift.site.accuracy import (
    DEFAULT_DIFFERENTIAL_ACCURACY_PA,
    DEFAULT_GAUGE_ACCURACY_PA,
    DEFAULT_RISE_ACCURACY_FRACTION,
    MAX_DEFAULT_RISE_ACCURACY_M,
    Accuracy,
)
from pipedrift.site.alert_thresholds import AlertThresholds
from pipedrift.site.columns import Columns
from pipedrift.site.fields import (
    Flow,
    Fraction,
    Length,
    Name,
    Section,
    Temperature,
    suggest,
)
from pipedrift.site.materials import MATERIALS, PipeKind
from pipedrift.site.sources import Sources, Tap, TapName
from pipedrift_core.colebrook import MAX_RELATIVE_ROUGHNESS

# The specific weight of water, to the 0.2 % that an error in the rise needs.
PA_PER_METRE = 9800.0

_DEFAULT_TEMPERATURE_C = 15.0  # used where none is measured; chosen as usual for a buried main
_MAX_TEMPERATURE_C = 60  # the top of the range of the core's formulas for water
_DEFAULT_PUMP_EFFICIENCY = 0.75  # chosen as usual for a centrifugal pump near its duty point
_DEFAULT_MOTOR_EFFICIENCY = 0.94  # chosen as usual for an induction motor of tens of kilowatts
_YEAR_HOURS = 365 * 24.0  # by default a main is in use all year
_LEAP_YEAR_HOURS = 366 * 24  # the most that a year can have
# These two are chosen only to catch a mistyped year, or an age given in place of one.
_MIN_INSTALLED_YEAR = 1700
_MAX_INSTALLED_YEAR = 2200


class PumpPoint(Section):
    flow: Annotated[Flow, Field(ge=0)]
    head: Annotated[Length, Field(ge=0)]
    efficiency: Annotated[Fraction, Field(gt=0, le=1)] | None = None


class Segment(Section):
    """Quantities are in SI, with temperatures in °C. docs/assessment.md explains each key."""

    id: Name
    name: str | None = None
    node: Name | None = None  # one node with both taps and the meter, in place of the next three
    upstream: TapName | None = None
    downstream: TapName | None = None
    flow: Name | None = None
    length: Annotated[Length, Field(gt=0)]
    diameter: Annotated[Length, Field(gt=0)]
    rise: Length = 0.0  # the height of the downstream transducer above the upstream one
    baseline_roughness: Annotated[Length, Field(ge=0)] | None = None
    material: str | None = None
    baseline_period: tuple[date, date] | None = None
    minor_loss: Annotated[float, Field(ge=0)] = 0.0  # the sum of the fittings' loss coefficients
    temperature: Annotated[Temperature, Field(ge=0, le=_MAX_TEMPERATURE_C)] = _DEFAULT_TEMPERATURE_C
    pump_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = _DEFAULT_PUMP_EFFICIENCY
    motor_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = _DEFAULT_MOTOR_EFFICIENCY
    hours_per_year: Annotated[float, Field(gt=0, le=_LEAP_YEAR_HOURS)] = _YEAR_HOURS
    gravity: bool = False
    stays_full: bool | None = None  # whether it stays full at rest; if None, the readings decide
    spot_readings: bool = False  # readings hours apart are instants, not averages
    pump_curve: tuple[PumpPoint, ...] = ()
    cleaning_price: Annotated[float, Field(gt=0)] | None = None
    replacement_price: Annotated[float, Field(gt=0)] | None = None
    # The next four are for Nguyen's ageing model. The water groups are Kamerstein's five.
    installed: Annotated[int, Field(ge=_MIN_INSTALLED_YEAR, le=_MAX_INSTALLED_YEAR)] | None = None
    pipe_kind: PipeKind | None = None
    water_group: Annotated[int, Field(ge=1, le=5)] | None = None
    corrosivity_mg_per_cm2: Annotated[float, Field(ge=0)] = 0.0
    epanet_pipes: tuple[str, ...] = ()
    accuracy: Accuracy = Accuracy()
    alerts: AlertThresholds = AlertThresholds()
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
        """The clean roughness in m, or None if it is to be measured over ``baseline_period``."""
        return MATERIALS[self.material].roughness if self.material else self.baseline_roughness

    @property
    def ageing_kind(self) -> PipeKind | None:
        """The kind of pipe in Nguyen's ageing model, or None if the model does not cover it."""
        return self.pipe_kind or (MATERIALS[self.material].pipe_kind if self.material else None)

    @property
    def rise_accuracy(self) -> float:
        """The 95 % limit in m on the error of ``rise``."""
        if self.accuracy.rise is not None:
            return self.accuracy.rise
        return min(MAX_DEFAULT_RISE_ACCURACY_M, DEFAULT_RISE_ACCURACY_FRACTION * self.length)

    def pressure_accuracy(self, differential: bool) -> float:
        """Return the 95 % limit in Pa on the error of one gauge, or of a differential reading."""
        if self.accuracy.pressure is not None:
            return self.accuracy.pressure
        return DEFAULT_DIFFERENTIAL_ACCURACY_PA if differential else DEFAULT_GAUGE_ACCURACY_PA

    def offset_accuracy(self, differential: bool, is_head_loss: bool = False) -> float:
        """Return the 95 % limit in Pa on the offset, from the transducers and the rise together."""
        transducers = sqrt(1 if differential else 2) * self.pressure_accuracy(differential)
        has_rise = not (differential and is_head_loss)
        return hypot(transducers, has_rise * PA_PER_METRE * self.rise_accuracy)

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
        if (self.baseline or 0.0) > MAX_RELATIVE_ROUGHNESS * self.diameter:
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
