"""What comes next: payback, the best cleaning interval, and where the trend leads."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.equivalents import aged_by_model, hazen_williams_c
from pipedrift.analysis.estimates import DateEstimate, Estimate, OpenEstimate, date_of, estimate
from pipedrift.analysis.figures import ForecastPoint, Payback
from pipedrift.analysis.fit.growth import RECENT_TREND_DAYS, Trend
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.parameters import YEAR_DAYS
from pipedrift.readings import Floats
from pipedrift.site.segment import Segment

# The forecast is for every quarter of five years. Chosen as a utility's usual planning period.
_FORECAST_YEARS = np.arange(21) / 4
# Dates and intervals are sought up to this far ahead, in steps of under 2 %. Chosen as about the
# life of a main; anything later counts as never.
_HORIZON_YEARS = 50
_SEARCHED_YEARS = np.append(0.0, np.geomspace(1 / YEAR_DAYS, _HORIZON_YEARS, 600))
# Growth has levelled off if the recent rate is below the whole trend's by this many of its own
# half-widths, and by this part of the whole. Chosen so that steady corrosion never seems to.
_LEVELLING_HALF_WIDTHS = 2
_LEVELLING_FRACTION = 1 / 3


def paybacks(segment: Segment, excess: Excess) -> list[Payback]:
    """Return simple paybacks in years, for work that brings the main back to its baseline."""
    value, low, high = excess.cost[:, -1]
    prices: dict[Literal["cleaning", "replacement"], float | None] = {
        "cleaning": segment.cleaning_price,
        "replacement": segment.replacement_price,
    }

    def years(price: float) -> OpenEstimate:
        longest = price / low if low > 0 else None
        return OpenEstimate(value=price / value, low=price / high, high=longest)

    return [
        Payback(action=action, price=price, years=years(price) if value > 0 else None)
        for action, price in prices.items()
        if price and np.isfinite(value)
    ]


@dataclass(frozen=True)
class Outlook:
    """The trend carried on in a straight line, on today's duty and tariff."""

    fit: Fit
    excess: Excess
    growth: Floats  # an interval of k/D a year, since the last step
    levels_off: bool  # whether growth has clearly slowed, as slime's does
    growth_ahead: Floats  # the recent growth if it has, and otherwise the same
    recent_days: int | None = None  # that the growth is from, where it is not the whole trend

    def threshold_date(self) -> DateEstimate | None:
        """Return the date on which the yearly cost will cross its threshold, if it clearly will."""
        threshold = self.fit.segment.alerts.excess_cost_per_year
        if not threshold or self.growth_ahead[1] <= 0:
            return None
        extra = self.excess.extra_loss[:, -1]
        over = self._costs(extra, self.growth_ahead, _SEARCHED_YEARS) > threshold
        if over[0, 0] or not over[0].any():
            return None
        value, latest, earliest = map(self._date, _SEARCHED_YEARS[over.argmax(axis=1)])
        return DateEstimate(value=value, low=earliest, high=latest if over[1].any() else None)

    def best_cleaning_interval(self) -> OpenEstimate | None:
        """Return the years between cleanings that cost least a year, in cleaning and pumping."""
        price = self.fit.segment.cleaning_price
        costs = self._costs(np.zeros(3), self.growth, _SEARCHED_YEARS)
        if not price or self.growth[1] <= 0 or not np.isfinite(costs).all():
            return None
        spent = np.cumsum((costs[:, 1:] + costs[:, :-1]) / 2 * np.diff(_SEARCHED_YEARS), axis=1)
        years = _SEARCHED_YEARS[1:]
        value, longest, shortest = years[((price + spent) / years).argmin(axis=1)]
        if value == _HORIZON_YEARS:
            return None
        high = longest if longest < _HORIZON_YEARS else None
        return OpenEstimate(value=value, low=shortest, high=high)

    def forecast(self) -> list[ForecastPoint]:
        """Return the roughness in mm and the yearly cost ahead, beside Nguyen's model."""
        fit, growth, diameter = self.fit, self.growth_ahead, self.fit.segment.diameter
        start = fit.level.roughness[:, -1:] / diameter
        grown = np.maximum(start + growth[:, None] * _FORECAST_YEARS, 0.0)
        costs = self._costs(self.excess.extra_loss[:, -1], growth, _FORECAST_YEARS)
        points = []
        for years, relative_roughness, cost in zip(_FORECAST_YEARS, grown.T, costs.T, strict=True):
            value, low, high = relative_roughness * diameter * 1e3
            factor = float(fit.reference.friction_factor(relative_roughness[0]))
            model_c, modelled = aged_by_model(fit, growth[0], years)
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

    def _costs(self, extra_now: Floats, growth: Floats, years: Floats) -> Floats:
        """Return the interval of yearly cost as the wall grows on from an interval of extra Pa."""
        excess, reference = self.excess, self.fit.reference
        clean = excess.clean_loss[-1]
        now = np.maximum(reference.relative_roughness(clean + extra_now), 0.0)[:, None]
        added = reference.loss(np.maximum(now + growth[:, None] * years, 0.0)) - reference.loss(now)
        # The pump is taken to stay at today's point, where its curve sets the price of a pascal.
        loss = np.array(clean + excess.extra_loss[0, -1])
        return excess.pumping.cost(loss, extra_now[:, None] + added, -1)

    def _date(self, years: float) -> date:
        return date_of(self.fit.days.number[-1]) + timedelta(days=round(YEAR_DAYS * years))


def look_ahead(fit: Fit, excess: Excess, alerted: Trend | None = None) -> Outlook | None:
    """Return the outlook, with growth in k/D a year, or None until there is a trend.

    ``alerted`` is the rise that an open growth alert rests on. It is given in place of the whole
    trend where that is not clear, as when a main that was steady for years has begun to foul.
    """
    if (trend := fit.trend(fit.last_row)) is None:
        return None
    if alerted and not trend.is_rising:
        growth = _growth_interval(fit, alerted)
        return Outlook(fit, excess, growth, False, growth, round(alerted.years * YEAR_DAYS))
    growth = _growth_interval(fit, trend)
    recent = fit.trend(fit.last_row, RECENT_TREND_DAYS)
    if recent and _levels_off(trend, recent):
        return Outlook(fit, excess, growth, True, _growth_interval(fit, recent))
    return Outlook(fit, excess, growth, False, growth)


def _levels_off(whole: Trend, recent: Trend) -> bool:
    noise = _LEVELLING_HALF_WIDTHS * recent.scatter_half_width
    has_slowed = whole.rate - recent.rate > max(noise, _LEVELLING_FRACTION * whole.rate)
    return has_slowed and whole.is_rising


def _growth_interval(fit: Fit, trend: Trend) -> Floats:
    """Return k/D a year. An error in the level scales the rate, as it scales the roughness."""
    reference = fit.reference
    losses = np.maximum(fit.level.interval[:, -1], reference.smooth_loss)
    sensitivity = reference.roughness_per_pascal(reference.relative_roughness(losses)) * losses
    scaled = trend.rate * (sensitivity[1:] / sensitivity[0] - 1)
    below, above = np.hypot(trend.half_width, [scaled.min(), scaled.max()])
    if trend.is_rising:  # No error of scale can turn a rise into a fall.
        parts = np.log([1 - trend.half_width / trend.rate, 1 + scaled.min() / trend.rate])
        below = -trend.rate * np.expm1(-np.hypot(*parts))
    return np.array([trend.rate, trend.rate - below, trend.rate + above])
