"""What a proposed site would be able to tell, and what would make it better."""

from typing import Literal

from pydantic import BaseModel

from pipedrift.analysis.codes import Obstacle, Statement
from pipedrift.analysis.estimates import Estimate
from pipedrift.errors import UserError
from pipedrift.planning.ageing import Projection, project
from pipedrift.planning.limits import is_lost_to_draining, sensor_obstacles
from pipedrift.planning.pipework import friction_loss
from pipedrift.planning.prediction import Prediction, predict
from pipedrift.planning.proposal import Proposal
from pipedrift.planning.remedies import Remedies, find_remedies
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff
from pipedrift.text.obstacles import (
    DRAINS_BETWEEN_RUNS,
    word_obstacle,
)
from pipedrift.text.unit_systems import UnitSystem
from pipedrift.text.verdict import limited_by, reason
from pipedrift_core import water_density
from pipedrift_core.colebrook import MAX_RELATIVE_ROUGHNESS
from pipedrift_core.darcy import GRAVITY, velocity

# A site works if the half-width of its friction loss is within the first of these, and will not
# work beyond the second. Chosen because a main is usually worth cleaning from about 20 % excess.
_MAX_GOOD_ERROR_PCT = 10
_MAX_USEFUL_ERROR_PCT = 20
# A faster flow is a mistake in a unit. Chosen as several times what any main is designed for.
_MAX_VELOCITY_M_PER_S = 20


class Loss(BaseModel):
    flow_m3_per_s: float
    velocity_m_per_s: float
    head_loss_m: float
    loss_kpa: float


class Plan(BaseModel):
    version: int = 1
    verdict: Literal["works", "marginal", "will_not_work"]
    obstacles: list[str]
    outlet: Literal["free", "tank"] | None = None
    losses: list[Loss]
    roughness_mm: Estimate | None = None
    limited_by: str | None = None
    smallest_excess_pct: float | None = None  # of friction, against the baseline
    smallest_change_pct: float | None = None  # of friction, against the main's own past
    smallest_kwh_per_year: float | None = None
    smallest_cost_per_year: float | None = None
    currency: str
    remedies: Remedies
    ageing: list[Projection]


def make_plan(
    segment: Segment,
    proposal: Proposal,
    tariff: Tariff,
    this_year: int,
    units: UnitSystem = "metric",
) -> Plan:
    """Return the plan. Its figures are metric, and its sentences are in the given units."""
    proposal = proposal.completed_for(segment)
    roughness = segment.baseline if proposal.roughness is None else proposal.roughness
    if roughness is None or roughness > MAX_RELATIVE_ROUGHNESS * segment.diameter:
        raise UserError('give the roughness expected, under 5 % of the bore: --roughness "0.5 mm"')
    if (speed := velocity(max(proposal.flow), segment.diameter)) > _MAX_VELOCITY_M_PER_S:
        raise UserError(f"that flow would run at {speed:.0f} m/s: check its unit and the bore's")
    ageing = project(segment, proposal, tariff.price_per_kwh, this_year)
    prediction = predict(segment, proposal, roughness, tariff)
    blocking, error_pct = _obstacles(prediction, units), prediction.friction_error_pct
    weight = water_density(segment.temperature) * GRAVITY
    losses = [
        (flow, friction_loss(segment, roughness, flow)) for flow in sorted(set(proposal.flow))
    ]
    plan = Plan(
        verdict="will_not_work"
        if blocking
        else "works"
        if error_pct <= _MAX_GOOD_ERROR_PCT
        else "marginal",
        obstacles=blocking,
        outlet=segment.outlet,
        losses=[
            Loss(
                flow_m3_per_s=flow,
                velocity_m_per_s=velocity(flow, segment.diameter),
                head_loss_m=loss / weight,
                loss_kpa=loss / 1000,
            )
            for flow, loss in losses
        ],
        currency=tariff.currency,
        remedies=find_remedies(prediction, tariff),
        ageing=ageing,
    )
    return plan if blocking else plan.model_copy(update=_detectable(prediction))


def _obstacles(prediction: Prediction, units: UnitSystem) -> list[str]:
    result, error_pct = prediction.result, prediction.friction_error_pct
    if found := [word_obstacle(obstacle, units) for obstacle in sensor_obstacles(prediction)]:
        return found
    if is_lost_to_draining(prediction):
        return [DRAINS_BETWEEN_RUNS]
    if result.why_unknown:
        return [reason(result, units) or ""]
    if error_pct > _MAX_USEFUL_ERROR_PCT:
        values = {"error_pct": error_pct, "limited_by": limited_by(prediction.result)}
        return [word_obstacle(Statement(Obstacle.TOO_UNCERTAIN, values), units)]
    return []


def _detectable(prediction: Prediction) -> dict[str, object]:
    """Return the smallest excess that would show, which is one whose interval is clear of zero."""
    figures = prediction.result.figures

    def half_width(estimate: Estimate | None) -> float | None:
        return (estimate.high - estimate.low) / 2 if estimate else None

    return {
        "roughness_mm": figures.roughness_mm,
        "limited_by": limited_by(prediction.result),
        "smallest_excess_pct": prediction.friction_error_pct,
        "smallest_change_pct": prediction.sensor_error_pct,
        "smallest_kwh_per_year": half_width(figures.excess_kwh_per_year),
        "smallest_cost_per_year": half_width(figures.excess_cost_per_year),
    }
