"""What a metal main is expected to cost as it ages, by Nguyen's model."""

import numpy as np
from pydantic import BaseModel

from pipedrift.analysis.papers import nguyen
from pipedrift.errors import UserError
from pipedrift.planning.proposal import Proposal, starts_and_stops
from pipedrift.planning.readings import INTERVAL_S, duty
from pipedrift.site.segment import Segment
from pipedrift.units import DAY_S
from pipedrift_core import pressure_drop, pump_power, water_density
from pipedrift_core.darcy import velocity

# The projection is for these years from now. Chosen as a utility's usual planning periods.
_YEARS_AHEAD = (0, 5, 10, 20)


class Projection(BaseModel):
    """A main at one age, against itself when new. C is None where the model has no answer."""

    age_years: float
    hazen_williams_c: float | None
    excess_kwh_per_year: float | None = None
    excess_cost_per_year: float | None = None


def project(
    segment: Segment, proposal: Proposal, price_per_kwh: float | None, this_year: int
) -> list[Projection]:
    """Return the projections, or none unless the age and the water group are both known."""
    age = proposal.age
    if age is None and segment.installed:
        age = max(0, this_year - segment.installed)
    group, kind = proposal.water_group or segment.water_group, segment.ageing_kind
    if age is None or group is None or kind is None:
        if proposal.age is None and proposal.water_group is None:
            return []
        raise UserError(
            "the ageing model needs --age, --water-group, and a --material of cast iron, steel "
            "or cement lining"
        )
    growth = nguyen.WATER_GROUPS[group - 1].typical_growth
    new_kwh = _friction_kwh(segment, proposal, nguyen.c_by_age(kind, 0, segment.diameter, growth))

    def at(years: float) -> Projection:
        try:
            c = nguyen.c_by_age(kind, years, segment.diameter, growth)
        except ValueError:
            return Projection(age_years=years, hazen_williams_c=None)
        kwh = None if segment.gravity else _friction_kwh(segment, proposal, c) - new_kwh
        return Projection(
            age_years=years,
            hazen_williams_c=c,
            excess_kwh_per_year=kwh,
            excess_cost_per_year=None if kwh is None or not price_per_kwh else kwh * price_per_kwh,
        )

    return [at(age + ahead) for ahead in _YEARS_AHEAD]


def _friction_kwh(segment: Segment, proposal: Proposal, c: float) -> float:
    """Return a year's electricity spent on wall friction."""
    flows = duty(proposal, np.arange(INTERVAL_S / 2, DAY_S, INTERVAL_S))
    if starts_and_stops(segment):
        flows = np.where(flows > 0, max(proposal.flow), 0.0)
    density, bore = water_density(segment.temperature), segment.diameter
    watts = 0.0
    for flow in flows[flows > 0].tolist():
        factor = nguyen.equivalent_friction_factor(c, velocity(flow, bore), bore)
        drop = pressure_drop(factor, flow, segment.length, bore, density)
        watts += pump_power(flow, drop, segment.pump_efficiency, segment.motor_efficiency)
    return watts / len(flows) * 8.76  # A watt for the 8,760 hours of a year is 8.76 kWh.
