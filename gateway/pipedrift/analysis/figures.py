"""The numbers of an assessment. Each field's name gives its unit, and is a key of the JSON."""

import datetime as dt
from typing import Literal

from pipedrift.analysis.estimates import DateEstimate, Estimate, FrozenModel, OpenEstimate
from pipedrift.events import LoggedEvent

Status = Literal["measured", "upper_bound", "unknown"]
Action = Literal["cleaning", "replacement"]
# What a saving rests on: a fixed-speed pump's curve, the same flow at less head, a set point that
# must be lowered, or a range of ordinary pumps. With the last, the saving is said to be "up to".
SavingBasis = Literal["pump_curve", "equal_flow", "setpoint", "ordinary_pump"]
ErrorSource = Literal[
    "diameter",
    "length",
    "flow",
    "temperature",
    "offset",
    "span",
    "timing",
    "misfit",
    "scatter",
    "averaging",
    "meter_zero",
    "compression",
    "wander",
    "outfall",
    "tank_level",
    "pump_flow",
    "surge",
    "wet_well_area",
    "sections",
]


class ReadingCounts(FrozenModel):
    """How many readings there were, and what became of them."""

    read: int = 0
    used: int = 0
    set_aside: dict[str, int] = {}  # by reason; with ``used`` they add up to ``read``


class HistoryRow(FrozenModel):
    """One UTC day that has readings. Roughness and offset are that day's own fit."""

    date: dt.date
    status: Status
    used: int
    roughness_mm: Estimate | None = None
    offset_kpa: Estimate | None = None
    loss_kpa: float | None = None  # at the last reference flow; given even below smooth
    # 95 % half-widths from scatter alone. The offset's is None where the day did not measure it.
    roughness_scatter_mm: float | None = None
    offset_scatter_kpa: float | None = None
    # The root mean square of what neither friction nor the time of day explains.
    misfit_kpa: float | None = None
    daily_cycle_kpa: float | None = None  # the same for what follows the time of day
    # As the assessment stood at the end of that day.
    excess_friction_pct: Estimate | None = None
    excess_cost_per_year: Estimate | None = None
    accumulated_kwh: Estimate | None = None
    accumulated_cost: Estimate | None = None


class Misfit(FrozenModel):
    """How far the drop is from a friction curve, as medians over the recent days.

    Each is a root mean square of half-hour means. The last three are parts of the first.
    """

    rms_kpa: float
    rms_pct: float  # of the loss
    time_of_day_kpa: float  # a daily cycle, which is taken out before the rest are measured
    loop_kpa: float  # between rising and falling flow
    straight_line_kpa: float
    line_pressure_kpa: float


class ClockError(FrozenModel):
    """A time for which one channel's clock was out from the others', and was corrected."""

    channel: Literal["flow", "upstream_pressure", "downstream_pressure"]
    minutes_ahead: float  # over its last days; negative if behind
    first: dt.date
    last: dt.date


class Reference(FrozenModel):
    """The flow and temperature at which periods are compared: where the friction energy goes."""

    flow_m3_per_s: float
    temperature_c: float
    velocity_m_per_s: float
    reynolds: float
    friction_factor: Estimate
    loss_kpa: Estimate  # measured, with the offset and the rise out and the fittings in
    clean_loss_kpa: Estimate | None  # at the baseline; its interval is that of survey and meter


class Equivalents(FrozenModel):
    """The same wall in the terms of other formulas, at the reference flow."""

    hazen_williams_c: Estimate
    manning_n: Estimate
    region: str  # Kotowski: A smooth, B transitional, C fully rough
    altshul_friction_factor: float
    gradient_at_60f_m_per_km: Estimate  # Foster's standard temperature
    vallentine_ratio: Estimate | None = None  # asbestos cement only
    within_installed_allowance: bool | None = None
    kamerstein_group: int | None = None  # the water group that the measured growth implies
    model_hazen_williams_c: float | None = None  # Nguyen's, for this kind of pipe at this age
    shevelev_friction_factor: float | None = None  # steel only


class Payback(FrozenModel):
    """How long the saving takes to repay work that restores the baseline, as both walls grow."""

    action: Action
    price: float
    years: OpenEstimate | None  # None: it never does
    stays_clean: bool = False  # no growth has been measured, so none is allowed for


class Option(FrozenModel):
    """One course over the years. Its cost is the work, and the electricity above a clean main's."""

    action: Literal["nothing"] | Action
    price: float  # of the work, each time that it is done
    every_years: float | None = None  # None: it is done once
    first_in_years: float = 0.0  # a main that was cleaned lately is not yet due
    cost: Estimate  # over all the years, discounted to today
    cost_by_year: list[float]  # the same, so far, at the start and at the end of each year


class ForecastPoint(FrozenModel):
    """Where the trend leads by a date, if nothing is done."""

    date: dt.date
    roughness_mm: Estimate
    excess_cost_per_year: Estimate | None = None
    hazen_williams_c: float
    model_roughness_mm: float | None = None  # Nguyen's model
    model_hazen_williams_c: float | None = None


class CurvePoint(FrozenModel):
    """Friction at one flow, for the clean pipe and the fitted one."""

    flow_m3_per_s: float
    reynolds: float
    head_loss_m: Estimate
    friction_factor: float
    clean_head_loss_m: float | None = None
    clean_friction_factor: float | None = None
    power_rise_pct: float | None = None  # Düz
    excess_cost_per_year: float | None = None  # Düz: if this flow ran for hours_per_year


class MeasuredPoint(FrozenModel):
    """The mean of one day's readings near one flow, with the offset out."""

    flow_m3_per_s: float
    reynolds: float
    head_loss_m: float
    friction_factor: float


class SegmentStatus(FrozenModel):
    """Which segment an assessment is of, and whether its roughness is known."""

    version: int = 1
    segment: str
    status: Status


class Figures(SegmentStatus):
    """A segment at the end of its record. With the status ``unknown``, the estimates are None."""

    start: dt.datetime | None = None
    end: dt.datetime | None = None
    days_until_trend: int | None = None  # of readings still needed for a growth rate

    roughness_mm: Estimate | None = None
    offset_kpa: Estimate | None = None
    baseline_roughness_mm: float | None = None
    growth_mm_per_year: Estimate | None = None
    reference: Reference | None = None
    equivalents: Equivalents | None = None

    currency: str = ""
    excess_friction_pct: Estimate | None = None
    excess_power_kw: Estimate | None = None  # the mean over a year, or over a field test's hours
    excess_kwh_per_year: Estimate | None = None
    excess_cost_per_year: Estimate | None = None
    excess_co2_kg_per_year: Estimate | None = None
    accumulated_kwh: Estimate | None = None
    accumulated_cost: Estimate | None = None
    accumulated_co2_kg: Estimate | None = None
    friction_cost_per_year: float | None = None  # the whole friction bill
    lost_capacity_pct: Estimate | None = None  # for a gravity main, in place of energy and money
    wall_is_the_cause: bool = False  # of any excess, and not a valve, air, a leak or a sensor
    bore_is_nominal: bool = False  # so the excess may be only the error of the bore

    # What restoring the baseline would take off the electricity bill.
    saving_kwh_per_year: Estimate | None = None
    saving_per_year: Estimate | None = None
    excess_is_seasonal: bool = False  # the whole year, which the saving is for, differs from today
    saving_basis: SavingBasis | None = None
    setpoint_reduction_kpa: Estimate | None = None  # by which a set point could then be lowered
    price_per_kwh: float | None = None  # the mean that the saving is priced at
    discount_rate_pct: float = 0.0

    paybacks: list[Payback] = []
    options: list[Option] = []  # with the cheapest first
    best_cleaning_interval_years: OpenEstimate | None = None
    cost_threshold_per_year: float | None = None
    threshold_date: DateEstimate | None = None  # None once it is crossed, or with no growth
    forecast: list[ForecastPoint] = []

    readings: ReadingCounts = ReadingCounts()
    misfit: Misfit | None = None
    clock_errors: list[ClockError] = []
    logged: list[LoggedEvent] = []
    history: list[HistoryRow] = []
    curve: list[CurvePoint] = []
    points: list[MeasuredPoint] = []
