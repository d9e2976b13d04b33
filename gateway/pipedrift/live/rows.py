"""A segment in brief, for the fleet's list."""

from datetime import datetime
from statistics import median

from pydantic import BaseModel

from pipedrift.analysis.estimates import Estimate
from pipedrift.analysis.figures import SavingBasis, Status
from pipedrift.analysis.long_mains.chain import LongMain
from pipedrift.site.segment import Segment
from pipedrift.text.assessment import Assessment
from pipedrift.text.verdict import Tone

# The fleet's list draws about a year of roughness, as medians of nine days. Chosen to give the
# small chart a point for every two pixels.
_TREND_POINTS = 40
_TREND_DAYS = 360


class FleetRow(BaseModel):
    """One segment in brief."""

    id: str
    name: str
    status: Status
    reason: str | None = None
    headline: str = ""
    tone: Tone = "unknown"
    next_step: str = ""
    roughness_mm: Estimate | None = None
    growth_mm_per_year: Estimate | None = None
    excess_friction_pct: Estimate | None = None
    excess_kwh_per_year: Estimate | None = None
    excess_cost_per_year: Estimate | None = None
    saving_per_year: Estimate | None = None
    saving_basis: SavingBasis | None = None
    recommendation: str = ""
    lost_capacity_pct: Estimate | None = None
    days_until_trend: int | None = None
    trend: list[float | None] = []  # roughness in mm, evenly spaced in time; None is a gap
    last_reading: datetime | None = None
    main: str | None = None
    counted: bool = True  # False if other segments cover the same pipe, and are in the total
    problem: str | None = None  # why it could not be assessed again: the figures are then old


class Totals(BaseModel):
    """The ends of the intervals are added, since mains may share their errors."""

    segments: int
    priced: int
    excess_cost_per_year: Estimate | None
    excess_kwh_per_year: Estimate | None


class FleetPage(BaseModel):
    rows: list[FleetRow]
    matched: int
    totals: Totals


def row_of(segment: Segment, assessment: Assessment, main: LongMain | None) -> FleetRow:
    shared = FleetRow.model_fields.keys() & Assessment.model_fields.keys()
    return FleetRow(
        **{name: getattr(assessment, name) for name in shared},
        id=segment.id,
        name=segment.title,
        trend=_trend(assessment),
        last_reading=assessment.end,
        main=main.id if main else None,
        counted=main is None or segment not in main.overlaps,
    )


def _trend(assessment: Assessment) -> list[float | None]:
    if not assessment.history:
        return []
    last = assessment.history[-1].date
    days = min((last - assessment.history[0].date).days + 1, _TREND_DAYS)
    bins: list[list[float]] = [[] for _ in range(min(days, _TREND_POINTS))]
    for row in assessment.history:
        if row.roughness_mm and (age := (last - row.date).days) < days:
            bins[age * len(bins) // days].append(row.roughness_mm.value)
    return [float(f"{median(values):.4g}") if values else None for values in reversed(bins)]
