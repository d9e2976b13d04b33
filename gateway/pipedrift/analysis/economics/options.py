"""Doing nothing, cleaning and replacing, compared over the years while every wall goes on growing.

Each figure is worked out for every pair of an end of the saving's interval and an end of the
growth's. The first pair gives its value, and the extremes give its range.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pipedrift.analysis.economics.outlook import HORIZON_YEARS, SEARCHED_YEARS, GrowthLaw, Outlook
from pipedrift.analysis.economics.saving import Saving
from pipedrift.analysis.estimates import Estimate, OpenEstimate
from pipedrift.analysis.figures import Action, Option, Payback
from pipedrift.analysis.fit.model import Fit
from pipedrift.readings import Floats
from pipedrift.site.tariff import Tariff

# The options are compared over this many years. Chosen as usual for a water company's appraisals.
COMPARED_YEARS = 20
# Slime that comes with the seasons is back this many years after a cleaning. Chosen as one season.
_SEASON_YEARS = 0.25


@dataclass(frozen=True)
class Appraisal:
    """The futures of one main. Tables have a row for each pair, and a column for each time."""

    fit: Fit
    saving: Saving
    growth: GrowthLaw | None  # None if none is proven
    discount_rate: float  # a year

    def paybacks(self) -> list[Payback]:
        """Return the years in which the bill that is avoided repays each kind of work."""
        saved = self._left_alone - self._once_cleaned
        found = []
        for action, price in self._prices.items():
            years = np.array([self._years_to_reach(row, price) for row in saved])
            found.append(Payback(action=action, price=price, years=_open_estimate(years)))
        return found

    @cached_property
    def best_cleaning_interval(self) -> OpenEstimate | None:
        """The years between cleanings that give the least equivalent yearly cost."""
        if (price := self.fit.segment.cleaning_price) is None or self.growth is None:
            return None
        annuity = self._spent(np.ones((1, len(SEARCHED_YEARS))))[:, 1:]
        years = SEARCHED_YEARS[1:][((price + self._once_cleaned[:, 1:]) / annuity).argmin(axis=1)]
        return _open_estimate(np.where(years < HORIZON_YEARS, years, np.inf))

    def options(self) -> list[Option]:
        """Return each course with its discounted cost, and the cheapest first."""
        if not self._prices:
            return []
        years = np.arange(COMPARED_YEARS + 1.0)
        found = [_option("nothing", 0.0, None, _at(years, self._left_alone))]
        best = self.best_cleaning_interval
        every = best.value if best and best.value < COMPARED_YEARS else None
        later = self._after_work(years, every)
        for action, price in self._prices.items():
            found.append(
                _option(action, price, every if action == "cleaning" else None, price + later)
            )
        return sorted(found, key=lambda option: option.cost.value)

    def _after_work(self, years: Floats, every: float | None) -> Floats:
        """Return what is spent by each year after work today, with a cleaning every so many years.

        None is done with under half an interval left to repay it.
        """
        starts = np.arange(0.0, COMPARED_YEARS - every / 2, every) if every else np.zeros(1)
        spent = np.zeros((len(self._once_cleaned), len(years)))
        for start, end in zip(starts, [*starts[1:], COMPARED_YEARS], strict=True):
            since = years.clip(start, end) - start
            cleaning = self._prices.get("cleaning", 0.0) * (since > 0) * (start > 0)
            spent += (cleaning + _at(since, self._once_cleaned)) * (
                1 + self.discount_rate
            ) ** -start
        return spent

    @property
    def _prices(self) -> dict[Action, float]:
        segment = self.fit.segment
        prices: dict[Action, float | None] = {
            "cleaning": segment.cleaning_price,
            "replacement": segment.replacement_price,
        }
        return {action: price for action, price in prices.items() if price}

    @cached_property
    def _left_alone(self) -> Floats:
        """What has been spent above a clean main's bill, if nothing is done."""
        return self._spent(np.concatenate([self._bills(end, cleaned=False) for end in range(3)]))

    @cached_property
    def _once_cleaned(self) -> Floats:
        """The same after the baseline is restored today."""
        return self._spent(np.concatenate([self._bills(end, cleaned=True) for end in range(3)]))

    def _bills(self, end: int, cleaned: bool) -> Floats:
        saving, reference = self.saving, self.fit.reference
        losses = saving.clean_loss + np.array([0.0, max(saving.extra_loss[end], 0.0)])
        clean, today = reference.relative_roughness(losses).clip(0)
        start = clean if cleaned else today
        grown = np.zeros((1, len(SEARCHED_YEARS)))
        if self.growth:
            grown = self.growth.grown(SEARCHED_YEARS, today - start).clip(0)
        extra = reference.loss(start + grown) - reference.loss(clean)
        if cleaned:
            seasonal = np.clip(saving.seasonal_loss, 0.0, losses[1] - losses[0])
            extra = extra - seasonal * np.expm1(-SEARCHED_YEARS / _SEASON_YEARS)
        return saving.bill(end, extra)

    def _spent(self, bills: Floats) -> Floats:
        """Add up yearly bills, discounted to today, by the trapezium rule."""
        worth = bills * (1 + self.discount_rate) ** -SEARCHED_YEARS
        steps = (worth[:, 1:] + worth[:, :-1]) / 2 * np.diff(SEARCHED_YEARS)
        return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))

    def _years_to_reach(self, saved: Floats, price: float) -> float:
        if saved.max() >= price:
            return float(np.interp(price, np.maximum.accumulate(saved), SEARCHED_YEARS))
        goes_on = (
            self.growth is None and not self.discount_rate and not self.saving.year.is_seasonal
        )
        return HORIZON_YEARS * price / saved[-1] if goes_on and saved[-1] > 0 else np.inf


def appraise(fit: Fit, saving: Saving, outlook: Outlook | None, tariff: Tariff) -> Appraisal:
    """Return a main's futures. A wall that follows the seasons grows as from year to year."""
    growth = outlook.clear_law if outlook else None
    if saving.year.is_seasonal:
        rate = saving.year.growth * np.array([1.0, 0.0, 2.0])  # One year gives it only roughly.
        loss = fit.reference.loss(fit.level.relative_roughness[-1] - np.array([0.0, rate[0]]))
        by_meter = 2 * fit.segment.accuracy.flow_drift_per_year
        growth = GrowthLaw(rate, np.zeros(3)) if loss[1] < (1 - by_meter) * loss[0] else None
    return Appraisal(fit, saving, growth, tariff.discount_rate)


def _at(years: Floats, spent: Floats) -> Floats:
    return np.array([np.interp(years, SEARCHED_YEARS, row) for row in spent])


def _open_estimate(years: Floats) -> OpenEstimate | None:
    if not np.isfinite(years[0]):
        return None
    longest = years.max() if np.isfinite(years).all() else None
    return OpenEstimate(value=years[0], low=years.min(), high=longest)


def _option(
    action: Literal["nothing"] | Action, price: float, every: float | None, costs: Floats
) -> Option:
    total = Estimate(value=costs[0, -1], low=costs[:, -1].min(), high=costs[:, -1].max())
    return Option(
        action=action, price=price, every_years=every, cost=total, cost_by_year=costs[0].tolist()
    )
