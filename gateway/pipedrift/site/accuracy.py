"""``[segment.accuracy]``: how far a segment's instruments and dimensions may be wrong."""

from typing import Annotated

from pydantic import Field

from pipedrift.site.fields import Length, Percentage, Pressure, Section

# The defaults are chosen for ordinary equipment and records. One that is too wide only widens the
# intervals, whereas one that is too narrow can raise a false alert.
DEFAULT_GAUGE_ACCURACY_PA = 10e3  # zero and span together: 1 % of a 10 bar transducer's range
DEFAULT_DIFFERENTIAL_ACCURACY_PA = 2.5e3  # a quarter of that, as such a sensor has a small range
_DEFAULT_FLOW_ACCURACY_FRACTION = 0.02  # a class 2 water meter in its upper range of flow
_DEFAULT_DIAMETER_ACCURACY_FRACTION = 0.01  # a bore from the maker's tables, not the nominal size
_DEFAULT_LENGTH_ACCURACY_FRACTION = 0.01  # a length from drawings or a map
_DEFAULT_LEVEL_ACCURACY_M = 0.1  # a level sensor's zero and span, and the datum of the tank's floor
_DEFAULT_PUMP_FLOW_ACCURACY_FRACTION = 0.05  # a draw-down test, or a clamp-on meter
_DEFAULT_WET_WELL_ACCURACY_FRACTION = 0.05  # an area from drawings, less the pumps and the benching
DEFAULT_RISE_ACCURACY_FRACTION = 0.002  # of the length, since near taps are easier to level
MAX_DEFAULT_RISE_ACCURACY_M = 0.5  # the cap on that for a long segment

# Chosen to catch a mistake: with an error of half the value, no estimate would mean anything.
_MAX_ACCURACY_FRACTION = 0.5

_RelativeAccuracy = Annotated[Percentage, Field(ge=0, lt=_MAX_ACCURACY_FRACTION)]


class Accuracy(Section):
    """95 % limits on systematic error.

    The defaults of ``pressure`` and ``rise`` depend on the segment, so read those two through
    ``Segment.pressure_accuracy`` and ``Segment.rise_accuracy``.
    """

    pressure: Annotated[Pressure, Field(ge=0)] | None = None
    flow: _RelativeAccuracy = _DEFAULT_FLOW_ACCURACY_FRACTION
    flow_drift: _RelativeAccuracy | None = None  # in a year; by default, the same as ``flow``
    diameter: _RelativeAccuracy = _DEFAULT_DIAMETER_ACCURACY_FRACTION
    length: _RelativeAccuracy = _DEFAULT_LENGTH_ACCURACY_FRACTION
    rise: Annotated[Length, Field(ge=0)] | None = None
    tank_level: Annotated[Length, Field(ge=0)] = _DEFAULT_LEVEL_ACCURACY_M
    pump_flow: _RelativeAccuracy = _DEFAULT_PUMP_FLOW_ACCURACY_FRACTION
    wet_well_area: _RelativeAccuracy = _DEFAULT_WET_WELL_ACCURACY_FRACTION

    @property
    def flow_drift_per_year(self) -> float:
        """The part of its reading by which the meter may drift in a year."""
        return self.flow if self.flow_drift is None else self.flow_drift
