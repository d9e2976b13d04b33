"""Doing nothing, cleaning and replacing, compared over the years while every wall goes on growing.

Each figure is worked out for every pair of an end of the saving's interval and an end of the
growth's. The first pair gives its value, and the extremes give its range.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pipedrift.analysis.economics.outlook import HORIZON_YEARS, SEARCHED_YEARS, GrowthLaw
from pipedrift.analysis.economics.saving import Saving
from pipedrift.analysis.estimates import Estimate, OpenEstimate
from pipedrift.analysis.figures import Action, Option, Payback
from pipedrift.analysis.fit.model import Fit
from pipedrift.readings import Floats

# The options are compared over this many years. Chosen as usual for a water company's appraisals.
COMPARED_YEARS = 20
# Slime that comes with the seasons is back this many years after a cleaning. Chosen as one season.
_SEASON_YEARS = 0.25
# A cleaning is due from this part of its interval. Chosen because the yearly cost is flat there.
_DUE_FRACTION = 0.8


@dataclass(frozen=True)
class Appraisal:
    """The futures of one main. Tables have a row for each pair, and a column for each time."""

    fit: Fit
    saving: Saving
    growth: GrowthLaw | None  # None if none is proven
    discount_rate: float  # a year

    @property
    def stays_clean(self) -> bool:
        """Whether the main is taken to stay as the work leaves it."""
        return self.growth is None and not self.saving.year.is_seasonal

    def paybacks(self) -> list[Payback]:
        """Return the years in which the bill that is avoided repays each kind of work."""
        saved = self._left_alone - self._once_cleaned
        found = []
        for action, price in self._prices.items():
            years = np.array([self._years_to_reach(row, price) for row in saved])
            found.append(
                Payback(
                    action=action,
                    price=price,
                    years=_open_estimate(years),
                    stays_clean=self.stays_clean,
                )
            )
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
        found = [_option("nothing", 0.0, _at(years, self._left_alone))]
        best = self.best_cleaning_interval
        every = best.value if best and best.value < COMPARED_YEARS else None
        for action, price in self._prices.items():
            first = self._years_until_due(every) if every and action == "cleaning" else 0.0
            option = _option(action, price, self._course(years, price, first, every))
            timing = {"every_years": every, "first_in_years": first}
            found.append(option.model_copy(update=timing) if action == "cleaning" else option)
        return sorted(found, key=lambda option: option.cost.value)

    def _years_until_due(self, every: float) -> float:
        """Return the years until the wall is as it would be one interval after a cleaning."""
        today = self._bills(0, cleaned=False)[0, 0]
        age = np.interp(today, self._bills(0, cleaned=True)[0], SEARCHED_YEARS)
        return float(every - age) if age < _DUE_FRACTION * every else 0.0

    def _course(self, years: Floats, price: float, first: float, every: float | None) -> Floats:
        """Return what is spent by each year, with work at a price and a cleaning every so often.

        No cleaning is repeated with under half an interval left to repay it.
        """
        later = (
            np.arange(first + every, COMPARED_YEARS - every / 2, every) if every else np.empty(0)
        )
        spent = _at(years.clip(max=first), self._left_alone)
        for start, end in zip([first, *later], [*later, COMPARED_YEARS], strict=True):
            work = (price if start == first else self._prices["cleaning"]) * (years >= start)
            bills = _at(years.clip(start, end) - start, self._once_cleaned)
            spent += (work + bills) * (1 + self.discount_rate) ** -start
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
        goes_on = self.stays_clean and not self.discount_rate
        return HORIZON_YEARS * price / saved[-1] if goes_on and saved[-1] > 0 else np.inf


def _at(years: Floats, spent: Floats) -> Floats:
    return np.array([np.interp(years, SEARCHED_YEARS, row) for row in spent])


def _open_estimate(years: Floats) -> OpenEstimate | None:
    if not np.isfinite(years[0]):
        return None
    longest = years.max() if np.isfinite(years).all() else None
    return OpenEstimate(value=years[0], low=years.min(), high=longest)


def _option(action: Literal["nothing"] | Action, price: float, costs: Floats) -> Option:
    total = Estimate(value=costs[0, -1], low=costs[:, -1].min(), high=costs[:, -1].max())
    return Option(action=action, price=price, cost=total, cost_by_year=costs[0].tolist())
