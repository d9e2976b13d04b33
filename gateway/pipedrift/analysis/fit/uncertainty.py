"""A measured loss with its errors, and from them its interval and what can be said of it.

Independent errors are added in quadrature, as the Guide to the Expression of Uncertainty in
Measurement (JCGM 100:2008, section 5.1) lays down.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.figures import ErrorSource
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import FLOW_EXPONENT, MAX_RELATIVE_ROUGHNESS
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import Segment
from pipedrift_core import colebrook

HalfWidths = dict[ErrorSource, Floats]

# The roughness is unknown where the pressures are uncertain by over this part of the loss. Chosen
# because the loss could then be three times as high at one end of its interval as at the other.
_MAX_PRESSURE_ERROR_FRACTION = 0.5


class Outcome(IntEnum):
    """What a loss says about the roughness."""

    MEASURED = 0
    UPPER_BOUND = 1
    NO_READINGS = 2
    TOO_LITTLE_LOSS = 3
    BELOW_SMOOTH = 4
    TOO_MUCH_LOSS = 5


class FlowErrors(NamedTuple):
    """Half-widths as parts of each day's flow, which are 0 for what did not give it."""

    meter: Floats
    wet_well: Floats
    pump_flow: Floats
    is_stated: Floats  # 1 where the pump's flow is the stated one
    is_unmetered: Floats  # 1 where that gives the volume too

    @property
    def pump_flow_power(self) -> Floats:
        """The power of the stated flow by which the friction factor is wrong.

        With a meter, the stated flow also scales the loss, which cancels one power.
        """
        return FLOW_EXPONENT - 1 + self.is_unmetered


def in_quadrature(half_widths: HalfWidths) -> Floats:
    """Return the root of the sum of the squares, in the unit that the half-widths share."""
    return np.asarray(np.sqrt(sum(half_width**2 for half_width in half_widths.values())))


@dataclass(frozen=True)
class Losses:
    """A loss for each day, or NaN where there is none."""

    segment: Segment
    hydraulics: Hydraulics  # the flow and temperature at which each loss is stated
    loss: Floats  # Pa
    pressure_errors: HalfWidths  # Pa
    temperature_error: Floats  # a half-width in K
    averaging_error: Floats  # a half-width as a part of the loss, for readings hours apart
    flow_errors: FlowErrors
    # The part by which fouling may have taken the pump's flow below the stated one.
    flow_fall: Floats = field(default_factory=lambda: np.zeros(1))
    # Pa by which a step in doubt may have moved the loss up, and down. They are no random errors,
    # so they are added in full.
    in_doubt: Floats = field(default_factory=lambda: np.zeros((2, 1)))

    @cached_property
    def relative_roughness(self) -> Floats:
        """The k/D that gives each loss."""
        return self.hydraulics.relative_roughness(self.loss)

    @cached_property
    def positive_loss(self) -> Floats:
        """The loss in Pa, but never less than a smooth pipe's, so that it is safe to divide by."""
        return np.maximum(self.loss, self.hydraulics.smooth_loss)

    @cached_property
    def survey_errors(self) -> HalfWidths:
        """``survey_errors_at`` the fitted roughness."""
        return self.survey_errors_at(np.maximum(self.relative_roughness, 0.0))

    def survey_errors_at(self, relative_roughness: Floats | float) -> HalfWidths:
        """Return the errors of the loss that is computed for a k/D, as natural logarithms.

        They come from everything but the pressures: the survey, the meter and the temperature.
        """
        hydraulics, stated, flows = self.hydraulics, self.segment.accuracy, self.flow_errors
        loss = hydraulics.loss(relative_roughness)

        def effect(
            flow: Floats | float = 1.0, bore: float = 1.0, colder: Floats | float = 0.0
        ) -> Floats:
            temperature = hydraulics.temperature - colder
            moved = Hydraulics.of(self.segment, hydraulics.flow * flow, temperature, bore)
            return np.asarray(np.abs(np.log(moved.loss(relative_roughness / bore) / loss)))

        errors: HalfWidths = {
            "diameter": effect(bore=1 - stated.diameter),
            "length": stated.length * (1 - hydraulics.minor_loss / loss),
            "flow": effect(flow=1 + flows.meter),
            "temperature": effect(colder=self.temperature_error),
            "averaging": self.averaging_error,
        }
        if self.segment.wet_well_area:
            errors["wet_well_area"] = effect(flow=1 + flows.wet_well)
        if self.segment.pump_flow:
            errors["pump_flow"] = flows.pump_flow_power * flows.pump_flow
        return errors

    @property
    def fall_error(self) -> Floats:
        """The natural logarithm by which a fall of the pump's flow would understate friction."""
        return np.asarray(-self.flow_errors.pump_flow_power * np.log1p(-self.flow_fall))

    @cached_property
    def _as_measured(self) -> Floats:
        pressure, survey = in_quadrature(self.pressure_errors), in_quadrature(self.survey_errors)
        lower, higher = self.in_doubt
        below = np.hypot(pressure, self.loss * np.expm1(-survey))
        above = np.hypot(pressure, (self.loss + higher) * np.expm1(survey + self.fall_error))
        return np.array([self.loss, self.loss - below - lower, self.loss + above + higher])

    @cached_property
    def shortfall(self) -> Floats:
        """The Pa by which the loss is under a smooth pipe's, even with any step in doubt undone."""
        return np.asarray(self.hydraulics.smooth_loss - self.loss - self.in_doubt[1]).clip(0)

    @cached_property
    def interval(self) -> Floats:
        """The loss in Pa, with every error that bears on the roughness.

        A shortfall proves that the errors are low, and not that the wall is very smooth. So the
        high end is then measured from a smooth pipe's loss.
        """
        loss, low, high = self._as_measured
        return np.array([loss, low, high + self.shortfall])

    @cached_property
    def roughness(self) -> Floats:
        """The interval of the roughness k, in m."""
        relative = self.hydraulics.relative_roughness(self.interval)
        return np.maximum(relative, 0.0) * self.segment.diameter

    @cached_property
    def outcome(self) -> NDArray[np.int64]:
        """Each day's ``Outcome``: the first of these that applies."""
        smooth = self.hydraulics.smooth_loss
        _, low, high = self._as_measured
        widest = _MAX_PRESSURE_ERROR_FRACTION * self.positive_loss
        # Without a meter, a wall beyond the Moody chart is likelier to be a flow in the wrong unit.
        is_metered = self.flow_errors.is_stated + self.flow_errors.wet_well == 0
        roughest = np.where(is_metered, MAX_RELATIVE_ROUGHNESS, colebrook.MAX_RELATIVE_ROUGHNESS)
        conditions = {
            Outcome.NO_READINGS: ~np.isfinite(self.interval).all(axis=0),
            Outcome.BELOW_SMOOTH: high < smooth,
            Outcome.TOO_LITTLE_LOSS: in_quadrature(self.pressure_errors) > widest,
            Outcome.TOO_MUCH_LOSS: self.relative_roughness > roughest,
            Outcome.UPPER_BOUND: low <= smooth,
        }
        return np.select(list(conditions.values()), list(conditions), Outcome.MEASURED)

    @cached_property
    def known(self) -> Mask:
        """Where the roughness is measured, or at least bounded."""
        return np.asarray(self.outcome <= Outcome.UPPER_BOUND)
