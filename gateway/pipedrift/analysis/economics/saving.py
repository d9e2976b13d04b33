"""What restoring the baseline would take off the electricity bill.

That is not the excess. A fixed-speed pump on a cleaner main moves along its curve, and gives much
of the gain back. A pump that holds a pressure saves nothing until its set point is lowered.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.economics.excess import JOULES_PER_KWH, Excess
from pipedrift.analysis.economics.pump import (
    MIN_JOINED_POINTS,
    Pump,
    on_curve,
    ordinary_pumps,
    stated_pump,
)
from pipedrift.analysis.economics.year import Year
from pipedrift.analysis.figures import SavingBasis
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import RECENT_DAYS, YEAR_DAYS, YEAR_S
from pipedrift.readings import Floats

# A pump in service is off its maker's curve by up to this part in flow, and the second part in
# efficiency. Chosen as about what an ordinary acceptance test allows, with a little wear.
_CURVE_FLOW_ERROR_FRACTION, _CURVE_EFFICIENCY_ERROR_FRACTION = 0.06, 0.05
# A pump that slows is judged among the first so many ordinary ones, of the usual head curve.
_USUAL_PUMPS = 3
# The excess is the season's if the year's is further from it than this part. Chosen.
_SEASON_FRACTION = 0.1
# A set point must serve this quantile of the days' highest flows. Chosen to pass over a burst.
_PEAK_QUANTILE = 0.98
# A pump has one flow if it idles for this part of the time, and the flow at which its friction is
# priced gives its volume to within the second part. Chosen.
_MIN_IDLE_FRACTION, _ONE_FLOW_FRACTION = 0.1, 0.03

# Gives the J/m³ at the pump's shaft that are saved by taking so many Pa off a loss in Pa.
_Model = Callable[[Floats, Floats], Floats]


class _Models(NamedTuple):
    """The likeliest way in which the pump answers, and the others that cannot be ruled out."""

    basis: SavingBasis
    likeliest: _Model
    others: list[_Model]


@dataclass(frozen=True)
class Saving:
    """A year's saving. Each array is an interval."""

    basis: SavingBasis
    year: Year
    kwh: Floats
    price: float  # of a kWh, weighted by the saving
    setpoint_reduction: Floats | None  # Pa
    clean_loss: float  # Pa at the reference flow
    extra_loss: Floats  # Pa at the reference flow, as a mean over the year
    seasonal_loss: float  # Pa of that mean which come and go with the seasons
    excess_is_seasonal: bool  # the recent days' excess is well away from the whole year's
    _model: _Model
    _money_per_joule: Floats  # a year, for each J/m³ that the model gives

    @property
    def money(self) -> Floats:
        """The saving in money."""
        return self.kwh * self.price

    def bill(self, end: int, extra: Floats) -> Floats:
        """Return a year's money above a clean main's, at extra Pa, for one end of the interval."""
        today = self.extra_loss[end : end + 1].clip(0)
        loss = self.clean_loss + today
        joules = self._model(loss, today) - self._model(loss, today - extra)
        return np.asarray(joules * self._money_per_joule[end])


def price_saving(fit: Fit, excess: Excess, year: Year) -> Saving | None:
    """Return the saving at the end of the record, or None if the main has no pump or no excess."""
    if not np.isfinite(excess.kwh[:, -1]).all():
        return None
    pumping, baseline = excess.pumping, excess.baseline
    volume = np.nan_to_num(pumping.volume[year.rows])
    # A pump with one flow would keep today's, whatever it gave while the wall was different.
    keeps_its_flow = (volume == 0) | (_has_one_flow(fit, excess) and not year.is_seasonal)
    rows = np.where(keeps_its_flow, fit.last_row, year.rows)
    hydraulics, clean_now = fit.level.hydraulics[rows], float(excess.clean_loss[-1])
    clean, loss = hydraulics.loss(baseline.relative_roughness), hydraulics.loss(year.wall)
    errors = (excess.extra_loss[:, -1:] - excess.extra_loss[0, -1]) / clean_now
    extra = (loss - clean + errors * clean).clip(0)
    weight = volume / fit.segment.motor_efficiency / JOULES_PER_KWH / len(rows)
    models = _models(fit, excess, rows, year)
    by_spell = models.likeliest(loss, extra) * weight
    others = np.array([model(loss, extra) @ weight for model in models.others]).reshape(-1, 3)
    kwh = _interval(fit, models.basis, by_spell.sum(axis=1), others)
    prices = np.where(volume > 0, pumping.price[year.rows], 0.0)
    price = float(np.average(prices, weights=by_spell[2].clip(0) + np.finfo(float).eps * volume))

    today = _models(fit, excess, np.array([fit.last_row]), year).likeliest
    by_year = float(np.mean(extra[0] * volume))
    by_recent_days = excess.extra_loss[0, -1].clip(0) * volume[-1]
    walls = fit.reference.loss(year.wall)
    mean_extra = walls.mean() - clean_now + errors[:, 0] * clean_now
    joules = today(clean_now + mean_extra.clip(0), mean_extra.clip(0))
    return Saving(
        models.basis,
        year,
        kwh,
        price,
        mean_extra.clip(0) * _peak_ratio(fit, year) ** 2 if models.basis == "setpoint" else None,
        clean_now,
        mean_extra,
        float(walls.mean() - max(walls.min(), clean_now)),
        bool(abs(by_year - by_recent_days) > _SEASON_FRACTION * by_year) and year.is_whole,
        today,
        np.where(joules > 0, kwh / joules, weight.sum()) * price,
    )


def _interval(fit: Fit, basis: SavingBasis, likeliest: Floats, others: Floats) -> Floats:
    """Join the interval that the readings give with what is not known of the pump, in kWh."""
    value, low, high = likeliest[0], likeliest.min(), likeliest.max()
    has_efficiency = bool(fit.segment.pump_curve and fit.segment.pump_curve[-1].efficiency)
    if basis == "ordinary_pump" or (basis == "pump_curve" and not has_efficiency):
        low, high = min(low, others.min()), max(high, others.max())
    elif len(others):
        by_efficiency = _CURVE_EFFICIENCY_ERROR_FRACTION * value * has_efficiency
        below, above = max(value - others[:, 0].min(), 0.0), max(others[:, 0].max() - value, 0.0)
        low = value - np.linalg.norm([value - low, below, by_efficiency])
        high = value + np.linalg.norm([high - value, above, by_efficiency])
    return np.maximum([value, 0.0 if basis == "setpoint" else low, high], 0.0)


def _models(fit: Fit, excess: Excess, rows: Rows, year: Year) -> _Models:
    segment, hydraulics, head = fit.segment, fit.level.hydraulics[rows], fit.pump_head[rows]
    flow, curve, control = hydraulics.flow, segment.pump_curve, segment.pump_control
    stated = partial(stated_pump, segment, hydraulics.specific_weight)
    has_efficiency = bool(curve) and curve[-1].efficiency is not None
    scales = (1 - _CURVE_FLOW_ERROR_FRACTION, 1 + _CURVE_FLOW_ERROR_FRACTION)

    def at_equal_flow(_: Floats, extra: Floats) -> Floats:
        return extra / segment.pump_efficiency

    def slowing(pump: Pump) -> _Model:
        return lambda _, extra: pump.at_equal_flow(flow, head, extra)

    if control == "pressure-setpoint":
        # The whole volume is pumped at a pressure that is lower by the extra loss at the peak flow.
        peak = _peak_ratio(fit, year) * fit.reference.flow / flow
        gain = peak**2 * excess.pumping.delivered[rows] / excess.pumping.volume[rows]
        return _Models("setpoint", lambda loss, extra: gain * at_equal_flow(loss, extra), [])
    pumps = list(ordinary_pumps(flow, head, segment.pump_efficiency))
    of_curve = [stated(scale, smooth=True) for scale in (1.0, *scales) if has_efficiency]
    has_few_points = len(curve) < MIN_JOINED_POINTS and has_efficiency
    if control == "variable-speed":
        if has_efficiency and flow.max() < curve[-1].flow:
            return _Models(
                "equal_flow", slowing(stated(smooth=has_few_points)), list(map(slowing, of_curve))
            )
        return _Models("equal_flow", at_equal_flow, list(map(slowing, pumps[:_USUAL_PUMPS])))
    if not on_curve(segment, fit.reference.flow):
        first, *others = (partial(pump.at_fixed_speed, flow) for pump in pumps)
        may_vary = control is None and not curve
        return _Models("ordinary_pump", first, [*others, *[at_equal_flow] * may_vary])
    pumps = of_curve or [stated()._replace(efficiency=pump.efficiency) for pump in pumps]
    likeliest = stated(smooth=has_few_points)
    first, *others = (partial(pump.at_fixed_speed, flow) for pump in (likeliest, *pumps))
    return _Models("pump_curve", first, list(others))


def _has_one_flow(fit: Fit, excess: Excess) -> bool:
    delivered, most = excess.pumping.delivered[-1], fit.reference.flow * YEAR_S
    is_even = abs(excess.pumping.volume[-1] / delivered - 1) < _ONE_FLOW_FRACTION
    return bool(is_even and delivered < (1 - _MIN_IDLE_FRACTION) * most)


def _peak_ratio(fit: Fit, year: Year) -> float:
    """Return the highest flow of the year, or of the recent days, over the reference flow."""
    days = fit.days
    highest = np.where(days.bins.readings > 0, days.bins.flow, 0.0).max(axis=1)
    recent = days.number > days.number[-1] - (YEAR_DAYS if year.is_whole else RECENT_DAYS)
    return float(np.quantile(highest[recent & (highest > 0)], _PEAK_QUANTILE) / fit.reference.flow)
