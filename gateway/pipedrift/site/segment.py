"""A ``[[segment]]``: the part of a main that lies between two taps, or a tap and its end."""

from datetime import date
from math import hypot, sqrt
from operator import truediv
from statistics import fmean
from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from pipedrift.site.accuracy import (
    DEFAULT_DIFFERENTIAL_ACCURACY_PA,
    DEFAULT_GAUGE_ACCURACY_PA,
    DEFAULT_RISE_ACCURACY_FRACTION,
    MAX_DEFAULT_RISE_ACCURACY_M,
    Accuracy,
)
from pipedrift.site.alert_thresholds import AlertThresholds
from pipedrift.site.columns import Columns, Instruments
from pipedrift.site.fields import (
    Area,
    Flow,
    Fraction,
    Length,
    Name,
    Section,
    Temperature,
)
from pipedrift.site.materials import MATERIALS, MaterialName, PipeKind
from pipedrift.site.pump import PumpControl, PumpCurve
from pipedrift.site.sections import PipeSection, equivalent_bore, is_nominal
from pipedrift.site.sources import OUTFALL, FlowSource, Sources, Tap, TapName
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


class Segment(Section):
    """Quantities are in SI, with temperatures in °C. docs/assessment.md explains each key."""

    id: Name
    name: str | None = None
    node: Name | None = None  # one node with both taps and the meter, in place of the next three
    upstream: TapName | None = None
    downstream: TapName | None = None
    flow: FlowSource | None = None
    sections: tuple[PipeSection, ...] = Field(default=(), alias="section")
    # With sections, these two are their sum and their equivalent bore.
    length: Annotated[Length, Field(gt=0)] = Field(default=None, validate_default=True)
    diameter: Annotated[Length, Field(gt=0)] = Field(default=None, validate_default=True)
    # The height above the upstream transducer of the downstream one, the outfall or a tank's floor.
    rise: Length = 0.0
    outlet: Literal["free", "tank"] | None = None  # in place of a downstream transducer
    tank_depth: Annotated[Length, Field(gt=0)] | None = None  # what a level of 100 % means
    inlet_height: Annotated[Length, Field(ge=0)] | None = None  # above the tank's floor
    baseline_roughness: Annotated[Length, Field(ge=0)] | None = None
    material: MaterialName | None = None
    baseline_period: tuple[date, date] | None = None
    minor_loss: Annotated[float, Field(ge=0)] = 0.0  # the sum of the fittings' loss coefficients
    temperature: Annotated[Temperature, Field(ge=0, le=_MAX_TEMPERATURE_C)] = _DEFAULT_TEMPERATURE_C
    pump_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = _DEFAULT_PUMP_EFFICIENCY
    motor_efficiency: Annotated[Fraction, Field(gt=0, le=1)] = _DEFAULT_MOTOR_EFFICIENCY
    hours_per_year: Annotated[float, Field(gt=0, le=_LEAP_YEAR_HOURS)] = _YEAR_HOURS
    gravity: bool = False
    stays_full: bool | None = None  # whether it stays full at rest; if None, the readings decide
    spot_readings: bool = False  # readings hours apart are instants, not averages
    pump_flow: Annotated[Flow, Field(gt=0)] | None = None  # while it runs
    wet_well_area: Annotated[Area, Field(gt=0)] | None = None
    pump_control: PumpControl | None = None
    pump_curve: PumpCurve = ()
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
            far_end = OUTFALL if self.outlet == "free" else "p2"
            return Sources(Tap(self.node, "p1"), Tap(self.node, far_end), self.node)
        if self.upstream and self.flow:
            downstream = self.downstream or Tap(self.upstream.node, OUTFALL)
            meter = self.flow.node if isinstance(self.flow, Tap) else self.flow
            return Sources(self.upstream, downstream, meter)
        return None

    @property
    def wet_well_tap(self) -> Tap | None:
        """The input that reads the wet well's level, where that stands in for a meter."""
        if self.node is not None and self.outlet == "free" and self.wet_well_area:
            return Tap(self.node, "p2")
        return self.flow if isinstance(self.flow, Tap) else None

    @property
    def inputs(self) -> list[Tap]:
        """The nodes' analogue inputs that it reads."""
        taps = (*(self.sources[:2] if self.sources else ()), self.wet_well_tap)
        return [tap for tap in taps if tap and tap.channel != OUTFALL]

    @property
    def instruments(self) -> Instruments:
        given = (self.tank_depth, self.wet_well_area, self.pump_flow)
        return Instruments(self.outlet, *map(bool, given))

    @property
    def baseline(self) -> float | None:
        """The clean roughness in m, or None if it is to be measured over ``baseline_period``.

        That of sections is their mean by length.
        """
        if self.sections and not self.baseline_period:
            lengths = [section.length for section in self.sections]
            return fmean(self.section_baselines, lengths)
        return self._own_baseline

    @property
    def section_baselines(self) -> list[float]:
        """Each section's clean roughness in m. It is 0 if only a baseline period gives one."""
        shared = self._own_baseline or 0.0
        return [shared if s.baseline is None else s.baseline for s in self.sections]

    @property
    def _own_baseline(self) -> float | None:
        return MATERIALS[self.material].roughness if self.material else self.baseline_roughness

    @property
    def total_minor_loss(self) -> float:
        """The sum of all the fittings' loss coefficients, at the velocity in ``diameter``."""
        own = (s.minor_loss * (self.diameter / s.diameter) ** 4 for s in self.sections)
        return self.minor_loss + sum(own)

    @property
    def velocity_head_gain(self) -> float:
        """The velocity head at the far end less that at the near end, in those of ``diameter``."""
        if not self.sections:
            return 0.0
        near, far = (self.diameter / self.sections[end].diameter for end in (0, -1))
        return far**4 - near**4

    @property
    def is_open_to_the_air(self) -> bool:
        """Whether air can get in at the far end, so that the main may drain at rest."""
        return self.outlet == "free" or bool(self.inlet_height)

    @property
    def has_nominal_bore(self) -> bool:
        """Whether the excess rests on a nominal size, with no accuracy stated for it."""
        if self.baseline_period or "diameter" in self.accuracy.model_fields_set:
            return False
        return any(is_nominal(part.diameter) for part in self.sections or (self,))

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

    def transducers(self, differential: bool) -> int:
        """Return how many pressure transducers give the drop."""
        return 1 if differential or self.outlet else 2

    def offset_accuracy(self, differential: bool, is_head_loss: bool = False) -> float:
        """Return the 95 % limit in Pa on the offset, from the transducers and the rise together."""
        transducers = sqrt(self.transducers(differential)) * self.pressure_accuracy(differential)
        has_rise = not (differential and is_head_loss)
        return hypot(transducers, has_rise * PA_PER_METRE * self.rise_accuracy)

    @field_validator("length", "diameter", mode="wrap")
    @classmethod
    def _take_from_sections(
        cls, given: object, validate: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> object:
        if "sections" not in info.data:  # They have a mistake of their own, which is reported.
            return 1.0
        if not (sections := info.data["sections"]):
            if given is None:
                raise PydanticKnownError("missing")
            return validate(given)
        if given is not None:
            raise ValueError("leave it out, since each [[segment.section]] gives its own")
        is_length = info.field_name == "length"
        return sum(s.length for s in sections) if is_length else equivalent_bore(sections)

    @field_validator("baseline_period", mode="before")
    @classmethod
    def _check_period_shape(cls, period: object) -> object:
        if period is not None and not (isinstance(period, list | tuple) and len(period) == 2):
            raise ValueError("write the first and last day, like [2026-01-01, 2026-01-31]")
        return period

    @model_validator(mode="after")
    def _check_baseline(self) -> Self:
        baselines = (self.baseline_roughness, self.material, self.baseline_period)
        all_have_one = self.sections and all(s.baseline is not None for s in self.sections)
        count = sum(baseline is not None for baseline in baselines)
        if count > 1 or not (count or all_have_one):
            raise ValueError(
                'give exactly one baseline: baseline_roughness = "0.26 mm", '
                'material = "cast-iron" or baseline_period = [2026-01-01, 2026-01-31]'
            )
        if self.baseline_period and self.baseline_period[0] > self.baseline_period[1]:
            raise ValueError('"baseline_period" ends before it starts: swap the dates')
        bores = [section.diameter for section in self.sections] or [self.diameter]
        roughnesses = self.section_baselines or [self.baseline or 0.0]
        if max(map(truediv, roughnesses, bores)) > MAX_RELATIVE_ROUGHNESS:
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
        if self.gravity and self.pump_control:
            raise ValueError('a gravity main has no "pump_control": remove one of the two')
        if self.alerts.lost_capacity and not self.gravity:
            raise ValueError('"lost_capacity" is for a gravity main: add gravity = true')
        return self

    @model_validator(mode="after")
    def _check_outlet(self) -> Self:
        for key in ("tank_depth", "inlet_height"):
            if getattr(self, key) is not None and self.outlet != "tank":
                raise ValueError(f'"{key}" is for a main that ends in a tank: add outlet = "tank"')
        return self

    @model_validator(mode="after")
    def _check_sources(self) -> Self:
        if self.outlet == "free" and self.downstream:
            raise ValueError('a free outfall has no "downstream" tap: remove one of the two')
        needed = {"upstream": self.upstream, "downstream": self.downstream, "flow": self.flow}
        if self.outlet == "free":
            del needed["downstream"]
        if any(needed.values()) and (self.node is not None or not all(needed.values())):
            *others, last = (f'"{key}"' for key in needed)
            raise ValueError(f'give either "node", or all of {", ".join(others)} and {last}')
        if self.upstream is not None and self.upstream == self.downstream:
            raise ValueError('"upstream" and "downstream" name the same tap: change one')
        if isinstance(self.flow, Tap) and not self.wet_well_area:
            raise ValueError(
                '"flow" names a channel, which is taken for a wet well\'s level: add '
                '"wet_well_area", or name the node that has the meter'
            )
        if self.flow and self.flow in (self.upstream, self.downstream):
            raise ValueError('"flow" names one of the taps: name the wet well\'s level sensor')
        return self
