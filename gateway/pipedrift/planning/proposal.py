"""The duty and the sensors proposed for a segment."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pipedrift.errors import Setting, UserError
from pipedrift.site.fields import Flow, Length, Percentage, Pressure, Section, Volume
from pipedrift.site.segment import Segment

# A transducer's error as a part of its range, if none is given. Chosen as ordinary for an
# industrial one, with a year's drift.
_USUAL_ACCURACY_FRACTION = 0.005
# A pump that starts and stops runs this long each day, if no hours are given. Chosen as for a
# sewage pump that is sized at three times the mean inflow.
_USUAL_PUMP_HOURS = 8


def starts_and_stops(segment: Segment) -> bool:
    """Tell whether the segment is planned as one whose pump is switched by a wet well's level."""
    return bool(segment.pump_flow or segment.wet_well_area)


class Proposal(Section):
    flow: tuple[Annotated[Flow, Field(gt=0)], ...] = ()
    hours_a_day: Annotated[float, Field(ge=1, le=24)] = 24
    wet_well_band: Annotated[Length, Field(gt=0, le=10)] = 1.0  # from the stop level to the start
    pressure_swing: Annotated[Pressure, Field(ge=0)] = 1e5
    transducer_range: Annotated[Pressure, Field(gt=0)] = 1e6
    transducer_accuracy: Annotated[Percentage, Field(gt=0, le=0.1)] | None = None
    differential: bool = False
    pulse: Annotated[Volume, Field(gt=0)] | None = None
    meter_accuracy: Annotated[Percentage, Field(ge=0, lt=0.5)] | None = None
    bore_accuracy: Annotated[Percentage, Field(ge=0, lt=0.5)] | None = None
    roughness: Annotated[Length, Field(ge=0)] | None = None
    age: Annotated[float, Field(ge=0, le=200)] | None = None
    water_group: Annotated[int, Field(ge=1, le=5)] | None = None

    def completed_for(self, segment: Segment) -> Self:
        """Return the proposal with the duty that the segment implies. Refuse what cannot apply."""
        flow = self.flow or ((segment.pump_flow,) if segment.pump_flow else ())
        if not flow:
            raise UserError("give the flow while the water runs, like ", Setting("flow", "70 L/s"))
        if self.differential and segment.outlet:
            raise UserError(
                Setting("differential"), " needs two taps, and a main with an outlet has one"
            )
        if segment.wet_well_area and (self.pulse or self.meter_accuracy is not None):
            setting = Setting("pulse" if self.pulse else "meter_accuracy")
            raise UserError(setting, " is for a meter, and the wet well takes the place of one")
        if "wet_well_band" in self.model_fields_set and not segment.wet_well_area:
            raise UserError(Setting("wet_well_band"), " needs ", Setting("wet_well_area", "4 m2"))
        if not starts_and_stops(segment):
            return self
        hours = self.hours_a_day if "hours_a_day" in self.model_fields_set else _USUAL_PUMP_HOURS
        return self.model_copy(update={"flow": flow, "hours_a_day": hours})

    def applied_to(self, segment: Segment) -> Segment:
        """Return the segment with this flow and these accuracies, where given, over its own."""
        pressure = segment.accuracy.pressure
        if pressure is None or self.transducer_accuracy is not None:
            pressure = self.transducer_range * (
                self.transducer_accuracy or _USUAL_ACCURACY_FRACTION
            )
        given = {"pressure": pressure, "flow": self.meter_accuracy, "diameter": self.bore_accuracy}
        accuracy = {name: limit for name, limit in given.items() if limit is not None}
        return segment.model_copy(
            update={
                "accuracy": segment.accuracy.model_copy(update=accuracy),
                "pump_flow": segment.pump_flow and max(self.flow),
            }
        )

    @model_validator(mode="after")
    def _check_differential(self) -> Self:
        if self.differential and "transducer_range" not in self.model_fields_set:
            raise ValueError('give the transmitter\'s span too, like --transducer-range "25 kPa"')
        return self
