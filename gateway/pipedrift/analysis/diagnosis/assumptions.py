"""What the energy and the money rest on."""

from collections.abc import Iterator

from pipedrift.analysis.codes import Assumption, Statement
from pipedrift.analysis.economics.options import Appraisal
from pipedrift.analysis.economics.pump import on_curve
from pipedrift.analysis.economics.saving import Saving
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.site.tariff import Tariff

_Assumptions = Iterator[Statement[Assumption]]


def assumptions(
    fit: Fit, tariff: Tariff, saving: Saving | None = None, appraisal: Appraisal | None = None
) -> list[Statement[Assumption]]:
    """Return the assumptions in the order of telling. Each value's name gives its unit."""
    if fit.segment.gravity:
        return [Statement(Assumption.EQUAL_HEAD)]
    found = [*_of_the_excess(fit), *(_of_the_saving(fit, saving) if saving else ())]
    found.append(Statement(Assumption.EXACT_EFFICIENCY_AND_TARIFF))
    if tariff.price_per_kwh is None:
        found.append(Statement(Assumption.NO_PRICE))
    if appraisal and (fit.segment.cleaning_price or fit.segment.replacement_price):
        grows = not appraisal.stays_clean
        found.append(Statement(Assumption.FOULS_AGAIN if grows else Assumption.STAYS_CLEAN))
        is_discounted = tariff.discount_rate > 0
        found.append(Statement(Assumption.DISCOUNTED if is_discounted else Assumption.UNDISCOUNTED))
    return found


def _of_the_excess(fit: Fit) -> _Assumptions:
    segment = fit.segment
    if on_curve(segment, fit.reference.flow):
        yield Statement(Assumption.PUMP_CURVE)
    else:
        is_off_curve = segment.pump_curve and segment.pump_control in (None, "fixed-speed")
        code = Assumption.EQUAL_FLOW_OFF_CURVE if is_off_curve else Assumption.EQUAL_FLOW
        efficiency_pct = 100 * segment.pump_efficiency * segment.motor_efficiency
        yield Statement(code, {"efficiency_pct": efficiency_pct})
    if fit.days.timed:
        yield Statement(Assumption.RECENT_DUTY, {"days": RECENT_DAYS})
    else:
        yield Statement(Assumption.TESTED_FLOWS, {"hours_per_year": segment.hours_per_year})


def _of_the_saving(fit: Fit, saving: Saving) -> _Assumptions:
    if saving.basis == "ordinary_pump":
        yield Statement(Assumption.ORDINARY_PUMP)
    elif saving.basis == "setpoint":
        yield Statement(Assumption.SETPOINT)
    elif saving.basis == "equal_flow":
        yield Statement(Assumption.VARIABLE_SPEED)
    elif fit.segment.pump_curve[-1].efficiency is None:
        yield Statement(Assumption.NO_EFFICIENCY_CURVE)
    if saving.year.is_whole:
        is_seasonal = saving.year.is_seasonal
        yield Statement(Assumption.YEARS_SEASONS if is_seasonal else Assumption.YEARS_DUTY)
