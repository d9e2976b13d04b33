"""What the wall costs against its baseline, as it stood at the end of each day."""

from dataclasses import dataclass
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from pipedrift.analysis.economics.duty_errors import duty_error, reverse_share
from pipedrift.analysis.economics.pump import joules_per_cubic_metre
from pipedrift.analysis.economics.tariff import daily_prices
from pipedrift.analysis.estimates import day_number
from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.uncertainty import Losses, in_quadrature
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import FLOW_EXPONENT, YEAR_DAYS, YEAR_S
from pipedrift.analysis.robust import median
from pipedrift.readings import Floats, Mask
from pipedrift.site.tariff import Tariff
from pipedrift.units import HOUR_S

JOULES_PER_KWH = 1000 * HOUR_S
# Each round of finding a gravity main's clean flow leaves at most an eighth of the error, since the
# loss goes as at least the 1.75th power of the flow.
_CAPACITY_ITERATIONS = 8
# A meter's drift since the baseline is allowed for up to this many years. Chosen because a meter
# that had drifted for longer would be far outside its class.
_MAX_METER_DRIFT_YEARS = 2


class Baseline(NamedTuple):
    """The clean pipe."""

    relative_roughness: float  # NaN until a baseline period has readings
    half_width: float  # from the pressures of a baseline period, as a part of the loss
    applies: Mask  # False until a baseline period is over


@dataclass(frozen=True)
class Pumping:
    """A year of each day's recent duty, which turns a loss into energy and money."""

    days: Days
    volume: Floats  # the m³ a year that would spend the same friction at the reference flow
    price: Floats  # of a kWh
    delivered: Floats  # the m³ a year that really pass

    def kwh(self, loss: Floats, extra: Floats, row: int | slice = slice(None)) -> Floats:
        """Return the kWh a year that ``extra`` Pa of a ``loss`` in Pa take, or NaN with no pump."""
        segment = self.days.segment
        joules = joules_per_cubic_metre(segment, self.days.reference[row], loss, extra)
        return joules * self.volume[row] / JOULES_PER_KWH * (np.nan if segment.gravity else 1.0)

    def cost(self, loss: Floats, extra: Floats, row: int) -> Floats:
        """Return what those kWh cost in a year, in the tariff's currency."""
        return np.asarray(self.kwh(loss, extra, row) * self.price[row])


@dataclass(frozen=True)
class Excess:
    """The excess on each day, or NaN where nothing can be said."""

    tariff: Tariff
    baseline: Baseline
    pumping: Pumping
    clean_loss: Floats  # Pa at the reference flow
    # The rest are intervals.
    extra_loss: Floats  # Pa
    friction: Floats  # as a part of the clean loss
    lost_capacity: Floats  # as a part of the clean flow
    kwh: Floats  # a year
    cost: Floats  # a year
    accumulated_kwh: Floats
    accumulated_cost: Floats


def price_excess(fit: Fit, tariff: Tariff, timezone: ZoneInfo) -> Excess:
    """Return each day's excess over the baseline, in Pa, in kWh a year and in money a year."""
    days, level = fit.days, fit.level
    baseline, prices = _baseline(days, fit.daily), daily_prices(days, tariff, timezone)
    recent_load = days.recent_sum(days.load)
    # A day on which the meter read nothing while the pressures showed flow is a gap, not idle time.
    metered_s = np.where(fit.offsets.contradicted & (days.load == 0), 0.0, days.seconds)
    mean_load = recent_load / days.recent_sum(metered_s)
    running_s = YEAR_S if days.timed else days.segment.hours_per_year * HOUR_S
    price = days.recent_sum(days.load * prices) / recent_load
    volumes = np.where(days.load > 0, [day.duty.volume for day in days.summaries], 0.0)
    delivered = days.recent_sum(volumes) / days.recent_sum(metered_s) * running_s
    pumping = Pumping(days, mean_load / level.hydraulics.flow**2 * running_s, price, delivered)
    clean = level.hydraulics.loss(baseline.relative_roughness)
    clean = np.where(level.known & baseline.applies, clean, np.nan)
    extra = _extra_loss(days, level, baseline, clean)
    kwh = np.sort(pumping.kwh(clean + extra[0], extra), axis=0)[[1, 0, 2]]
    # Friction in reverse flow is paid for only if that flow is pumped, which is not known.
    kwh[1:] += np.nan_to_num(reverse_share(days)) * np.array([kwh[1].clip(max=0), kwh[2].clip(0)])
    # A gap is charged at the recent duty.
    elapsed_s = np.diff(days.last, prepend=days.first[0] - days.spacing[0])
    charged_s = days.load / mean_load + np.maximum(elapsed_s - metered_s, 0.0)
    spent = kwh * charged_s / YEAR_S if days.timed else np.full_like(kwh, np.nan)
    return Excess(
        tariff,
        baseline,
        pumping,
        clean,
        extra,
        _excess_friction(level, clean, extra),
        _lost_capacity(level, baseline, clean + extra),
        kwh,
        kwh * price,
        _accumulate(spent),
        _accumulate(spent * np.where(days.load > 0, prices, price)),
    )


def _baseline(days: Days, daily: Losses) -> Baseline:
    segment = days.segment
    if segment.baseline_period is None:
        return Baseline((segment.baseline or 0.0) / segment.diameter, 0.0, np.ones(len(days), bool))
    first, last = (day_number(day) for day in segment.baseline_period)
    within = (days.number >= first) & (days.number <= last) & daily.known
    if not within.any():
        return Baseline(np.nan, 0.0, within)
    scatter = daily.pressure_errors["scatter"] / np.sqrt(within.sum())
    half_width = in_quadrature({**daily.pressure_errors, "scatter": scatter}) / daily.positive_loss
    relative_roughness = median(daily.relative_roughness[within])
    return Baseline(relative_roughness, median(half_width[within]), days.number >= last)


def _clean_loss_error(days: Days, level: Losses, baseline: Baseline, clean: Floats) -> Floats:
    """Return the half-width in Pa of the clean loss.

    Errors of survey and meter cancel if the same instruments measured the baseline, but for the
    meter's drift since. That of the temperature is then doubled, since the baseline may be from the
    opposite season.
    """
    errors = level.survey_errors_at(max(baseline.relative_roughness, 0.0))
    if level.segment.baseline_period is None:
        return in_quadrature(errors) * clean
    first, last = (day_number(day) for day in level.segment.baseline_period)
    years = np.clip((days.number - (first + last) / 2) / YEAR_DAYS, 0.0, _MAX_METER_DRIFT_YEARS)
    drift = FLOW_EXPONENT * level.segment.accuracy.flow_drift_per_year * years
    return np.hypot(np.hypot(2 * errors["temperature"], baseline.half_width), drift) * clean


def _extra_loss(days: Days, level: Losses, baseline: Baseline, clean: Floats) -> Floats:
    extra = level.loss - clean
    # The errors of the meter and of the duty scale the volume that the extra loss is paid on.
    flows = level.flow_errors
    volume_error = np.linalg.norm(
        [flows.meter, flows.wet_well, flows.pump_flow, duty_error(days)], axis=0
    )
    parts = [_clean_loss_error(days, level, baseline, clean), volume_error * extra]
    half_width = np.hypot(in_quadrature(level.pressure_errors), np.hypot(*parts))
    lower, higher = level.in_doubt
    # A lower flow of the pump lowers the clean loss, and either the running loss or the volume.
    by_fall = level.flow_fall * (FLOW_EXPONENT * clean - level.loss + flows.is_unmetered * clean)
    below, above = np.hypot(half_width, [by_fall.clip(max=0), by_fall.clip(0)])
    interval = np.array([extra, extra - below - lower, extra + above + higher])
    if level.segment.baseline_period is None:
        interval[2] += level.shortfall
        return np.asarray(np.maximum(interval, level.hydraulics.smooth_loss - clean))
    return interval


def _excess_friction(level: Losses, clean: Floats, extra: Floats) -> Floats:
    if level.segment.baseline_period is None:
        return np.asarray(np.maximum(level.interval, level.hydraulics.smooth_loss) / clean - 1)
    return extra / clean


def _lost_capacity(level: Losses, baseline: Baseline, loss: Floats) -> Floats:
    """Return the part of its flow that a gravity main has lost, at today's head."""
    if not level.segment.gravity:
        return np.full_like(loss, np.nan)
    today = level.hydraulics
    clean_flow = today.flow + 0 * loss
    for _ in range(_CAPACITY_ITERATIONS):
        clean = Hydraulics.of(level.segment, clean_flow, today.temperature)
        clean_flow *= np.sqrt(loss / clean.loss(baseline.relative_roughness))
    return 1 - today.flow / clean_flow


def _accumulate(spent: Floats) -> Floats:
    """Add up the days. Their errors are mostly the same, so the ends of the intervals add too."""
    begun = np.cumsum(np.isfinite(spent), axis=1) > 0
    return np.where(begun, np.nancumsum(spent, axis=1), np.nan)
