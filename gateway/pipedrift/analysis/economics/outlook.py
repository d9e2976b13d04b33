"""Where the wall's growth leads: the forecast, and the date on which it will cost too much."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.economics.year import Year
from pipedrift.analysis.equivalents import aged_by_model, hazen_williams_c
from pipedrift.analysis.estimates import DateEstimate, Estimate, date_of, estimate
from pipedrift.analysis.figures import ForecastPoint
from pipedrift.analysis.fit.growth import Trend
from pipedrift.analysis.fit.levelling import fit_levelling
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.parameters import YEAR_DAYS
from pipedrift.readings import Floats

# The forecast is for every quarter of five years. Chosen as a utility's usual planning period.
_FORECAST_YEARS = np.arange(21) / 4
# Dates and intervals are sought up to this far ahead, in steps of under 2 %. Chosen as about the
# life of a main; anything later counts as never.
HORIZON_YEARS = 50
SEARCHED_YEARS = np.append(0.0, np.geomspace(1 / YEAR_DAYS, HORIZON_YEARS, 600))
# The price of a pascal is that of today's extra loss, or at least of this part of the clean one.
_PRICED_LOSS_FRACTION = 0.05
# A trend of a few weeks may level off at this rate. Chosen as slime that does so in a season.
_UNSEEN_DECAY_PER_YEAR = 4.0


class GrowthLaw(NamedTuple):
    """How the wall goes on from today. Each array has the likeliest, the least and the most."""

    rate: Floats  # k/D a year, today
    decay: Floats  # the part of the rate that is lost in a year, which is 0 for a straight line

    def grown(self, years: Floats, below_today: float = 0.0) -> Floats:
        """Return rows of the k/D added by each time, from so much k/D below today's wall."""
        rate, decay = self.rate[:, None], np.maximum(self.decay[:, None], np.finfo(float).eps)
        return np.asarray((rate + decay * below_today) * -np.expm1(-decay * years) / decay)


@dataclass(frozen=True)
class Outlook:
    """The wall's growth carried on, on today's duty and tariff."""

    fit: Fit
    excess: Excess
    growth: Floats | None  # an interval of k/D a year since the last step, once there is a trend
    law: GrowthLaw
    levels_off: bool = False  # whether a straight line is ruled out, as it is for slime
    earlier_cycles: int = 0  # that the law is also learned from
    recent_days: int | None = None  # that the growth is from, where it is not the whole trend
    season: Floats | None = None  # k/D above today's in each part of the year ahead, if it has one

    @property
    def clear_law(self) -> GrowthLaw | None:
        """The law as far as the record proves it, or None if it proves no growth."""
        if self.levels_off:
            return self.law
        return GrowthLaw(self.law.rate, np.zeros(3)) if self.law.rate[1] > 0 else None

    def threshold_date(self) -> DateEstimate | None:
        """Return the date on which the yearly cost will cross its threshold, if it clearly will."""
        threshold = self.fit.segment.alerts.excess_cost_per_year
        if not threshold or self.clear_law is None:
            return None
        over = self._costs(SEARCHED_YEARS) > threshold
        if over[0, 0] or not over[0].any():
            return None
        value, latest, earliest = map(self._date, SEARCHED_YEARS[over.argmax(axis=1)])
        return DateEstimate(value=value, low=earliest, high=latest if over[1].any() else None)

    def forecast(self) -> list[ForecastPoint]:
        """Return the roughness in mm and the yearly cost ahead, beside Nguyen's model."""
        fit, diameter = self.fit, self.fit.segment.diameter
        start = fit.level.roughness[:, -1:] / diameter
        grown = np.maximum(start + self._grown(_FORECAST_YEARS), 0.0)
        costs = self._costs(_FORECAST_YEARS)
        points = []
        for years, relative_roughness, cost in zip(_FORECAST_YEARS, grown.T, costs.T, strict=True):
            value, low, high = relative_roughness * diameter * 1e3
            factor = float(fit.reference.friction_factor(relative_roughness[0]))
            model_c, modelled = aged_by_model(fit, self.law.rate[0], years)
            points.append(
                ForecastPoint(
                    date=self._date(years),
                    roughness_mm=Estimate(value=value, low=low, high=high),
                    excess_cost_per_year=estimate(cost),
                    hazen_williams_c=hazen_williams_c(fit, factor),
                    model_roughness_mm=None if modelled is None else modelled * diameter * 1e3,
                    model_hazen_williams_c=model_c,
                )
            )
        return points

    def _grown(self, years: Floats) -> Floats:
        grown = self.law.grown(years)
        if self.season is not None:
            parts = np.append(0.0, (np.arange(len(self.season)) + 1 / 2) / len(self.season))
            grown = grown + np.interp(years, parts, np.append(0.0, self.season), period=1.0)
        return np.array([grown[0], grown.min(axis=0), grown.max(axis=0)])

    def _costs(self, years: Floats) -> Floats:
        """Return the interval of yearly cost as the wall grows on."""
        excess, reference = self.excess, self.fit.reference
        clean, extra_now = excess.clean_loss[-1], excess.extra_loss[:, -1]
        now = np.maximum(reference.relative_roughness(clean + extra_now), 0.0)[:, None]
        added = reference.loss(np.maximum(now + self._grown(years), 0.0)) - reference.loss(now)
        # The pump is taken to stay at today's point, where its curve sets the price of a pascal.
        loss, extra = np.array(clean + extra_now[0]), extra_now[:, None] + added
        today = np.maximum(np.abs(extra_now[:1]), _PRICED_LOSS_FRACTION * clean)
        return np.asarray(extra * excess.pumping.cost(loss, today, -1) / today)

    def _date(self, years: float) -> date:
        return date_of(self.fit.days.number[-1]) + timedelta(days=round(YEAR_DAYS * years))


def look_ahead(
    fit: Fit, excess: Excess, alerted: Trend | None = None, year: Year | None = None
) -> Outlook | None:
    """Return the outlook, or None until there is a trend or an earlier cycle to learn from.

    ``alerted`` is the rise that an open growth alert rests on. It is given in place of the whole
    trend where that is not clear, as when a main that was steady for years has begun to foul. A
    wall that follows the seasons repeats its ``year``, and grows as from one year to the next.
    """
    found = _from_the_trend(fit, excess, alerted)
    if not (year and year.is_seasonal):
        return found
    # One year gives that growth only roughly.
    rate = _widened(fit, year.growth + abs(year.growth) * np.array([0.0, -1 / 2, 1 / 2]))
    season = year.wall - fit.level.relative_roughness[-1]
    growth, days = (found.growth, found.recent_days) if found else (None, None)
    return Outlook(
        fit, excess, growth, GrowthLaw(rate, np.zeros(3)), recent_days=days, season=season
    )


def _from_the_trend(fit: Fit, excess: Excess, alerted: Trend | None) -> Outlook | None:
    trend, straight = fit.trend(fit.last_row), np.zeros(3)
    if trend and alerted and not trend.is_rising:
        rate, days = _growth_interval(fit, alerted), round(alerted.years * YEAR_DAYS)
        return Outlook(fit, excess, rate, GrowthLaw(rate, straight), recent_days=days)
    growth = _growth_interval(fit, trend) if trend else None
    found, is_rising = fit_levelling(fit), bool(trend and trend.is_rising)
    earlier = found.cycles - 1 if found else 0
    if found and found.is_proven:
        law = GrowthLaw(_widened(fit, found.rate), found.decay)
        return Outlook(fit, excess, growth, law, levels_off=True, earlier_cycles=earlier)
    if (
        found
        and earlier
        and not is_rising
        and (shared := _widened(fit, found.straight_rate))[1] > 0
    ):
        return Outlook(fit, excess, growth, GrowthLaw(shared, straight), earlier_cycles=earlier)
    if growth is None:
        return None
    if is_rising:  # The record may be too short to show that it levels off.
        straight[1] = found.decay[1] if found else _UNSEEN_DECAY_PER_YEAR
    return Outlook(fit, excess, growth, GrowthLaw(growth, straight))


def _widened(fit: Fit, rate: Floats) -> Floats:
    """Add to an interval of k/D a year what the survey and a drifting meter could change."""
    scaled, per_loss = rate[0] * _scale_errors(fit), fit.reference.roughness_per_pascal
    drift = 2 * fit.segment.accuracy.flow_drift_per_year * fit.level.positive_loss[-1]
    by_meter = drift * float(per_loss(fit.level.relative_roughness[-1]))
    below, above = np.hypot(rate[1:] - rate[0], [scaled.min(), scaled.max()]) + by_meter
    return np.array([rate[0], rate[0] - below, rate[0] + above])


def _scale_errors(fit: Fit) -> Floats:
    """Return the parts by which the ends of the level's interval would change a rate of k/D."""
    reference = fit.reference
    losses = np.maximum(fit.level.interval[:, -1], reference.smooth_loss)
    sensitivity = reference.roughness_per_pascal(reference.relative_roughness(losses)) * losses
    return np.asarray(sensitivity[1:] / sensitivity[0] - 1)


def _growth_interval(fit: Fit, trend: Trend) -> Floats:
    """Return k/D a year. An error in the level scales the rate, as it scales the roughness."""
    scaled = trend.rate * _scale_errors(fit)
    below, above = np.hypot(trend.half_width, [scaled.min(), scaled.max()])
    if trend.is_rising:  # No error of scale can turn a rise into a fall.
        parts = np.log([1 - trend.half_width / trend.rate, 1 + scaled.min() / trend.rate])
        below = -trend.rate * np.expm1(-np.hypot(*parts))
    return np.array([trend.rate, trend.rate - below, trend.rate + above])
