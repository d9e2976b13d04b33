"""What a proposed site would report: four simulated weeks, put through the real analysis."""

from dataclasses import dataclass
from math import hypot
from zoneinfo import ZoneInfo

from pipedrift.analysis.daily.summary import summarise_days
from pipedrift.analysis.pipeline import evaluate
from pipedrift.analysis.result import Result
from pipedrift.planning.proposal import Proposal
from pipedrift.planning.readings import simulate
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff

# These errors are the same every day, so they cancel when a main is compared with its own past.
_FIXED_BY_SURVEY = ("diameter", "length", "flow", "wet_well_area", "sections")
# These do not cancel, but nor would a better pressure transducer make them less.
_OF_THE_STATION = ("pump_flow", "surge", "outfall", "tank_level")


@dataclass(frozen=True)
class Prediction:
    """The result that a proposed site would give, at an assumed roughness in m."""

    segment: Segment
    proposal: Proposal
    roughness: float
    result: Result

    @property
    def friction_error_pct(self) -> float:
        """The half-width of the friction loss, from every source."""
        return self._error_pct(leave_out=())

    @property
    def sensor_error_pct(self) -> float:
        """The part of that which does not cancel when a main is compared with its own past."""
        return self._error_pct(leave_out=_FIXED_BY_SURVEY)

    @property
    def pressure_error_pct(self) -> float:
        """The part of that which better transducers, or more loss between them, would lessen."""
        return self._error_pct(leave_out=_FIXED_BY_SURVEY + _OF_THE_STATION)

    def _error_pct(self, leave_out: tuple[str, ...]) -> float:
        budget = self.result.error_budget
        if not budget:
            return float("inf")
        return hypot(*(item.friction_pct for item in budget if item.source not in leave_out))


def predict(segment: Segment, proposal: Proposal, roughness: float, tariff: Tariff) -> Prediction:
    equipped = proposal.applied_to(segment)
    readings = simulate(segment, proposal, roughness)
    result = evaluate(summarise_days(readings, equipped), equipped, tariff, ZoneInfo("UTC"))
    return Prediction(segment, proposal, roughness, result)
