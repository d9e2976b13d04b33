"""The sentences of the notes, the assumptions and the source of the baseline."""

from enum import Enum
from typing import Any

from pipedrift.analysis.codes import Assumption, BaselineSource, Note, Statement
from pipedrift.text.template import fill
from pipedrift.text.unit_systems import UnitSystem

_EQUAL_FLOW = (
    "Equal flow is assumed for the excess: the pump would deliver the same flows against less "
    "head, at {efficiency_pct:percent} efficiency from wire to water."
)

_CLOCK = "{minutes_ahead!a:.0f} minutes {minutes_ahead:ahead of|behind} the others"

_SENTENCES: dict[Enum, str] = {
    Note.BEYOND_MOODY_CHART: (
        "k/D is {relative_roughness:figure}, beyond the Moody chart (0.05). Colebrook's equation "
        "is extrapolated, and such growth also narrows the bore."
    ),
    Note.FIT_BELOW_SMOOTH: (
        "The best fit is {below_pct:percent} below a smooth pipe, within the accuracy."
    ),
    Note.OFFSET_NOT_SEPARATED: (
        "The readings do not separate the offset from friction, so the stated accuracy bounds it. "
        "Readings at rest or at several flows would."
    ),
    Note.LARGE_OFFSET: (
        "The offset of {offset_kpa:pressure} is well beyond the stated accuracy. It is taken out, "
        "but check the rise and zero the taps."
    ),
    Note.REST_IN_DOUBT: (
        "At rest the drop is {shortfall_kpa:pressure} short of the rise. Either the rise or a zero "
        "is wrong, or the main drains in part between runs, and the low ends of the ranges allow "
        "for that. Check the rise, and set stays_full to true or false."
    ),
    Note.BASELINE_PENDING: (
        "There is no excess to give until the baseline period is over and has readings."
    ),
    Note.TEMPERATURE_ASSUMED: (
        "The water temperature is not measured: {temperature_c:temperature} is used."
    ),
    Note.READINGS_OLD: "The last usable readings are from {date}.",
    Note.READINGS_HOURS_APART: (
        "The latest readings are hours apart and may be averages, so the interval is wider and "
        "alerts are not judged on them. Use hourly readings or, if these are instants, set "
        "spot_readings = true."
    ),
    Note.SHORT_DUTY: "The yearly figures are scaled up from only {days:figure} days of duty.",
    Note.CHANNEL_CONSTANT: "The {channel:channel} reading never changes: check that it is live.",
    Note.CLEANING_WITHOUT_EFFECT: "The cleaning of {date} made no measurable difference.",
    Note.GROWTH_LEVELLING_OFF: (
        "Growth is levelling off, as slime's does. The forecast and the payback follow that curve."
    ),
    Note.GROWTH_FROM_EARLIER_CYCLES: (
        "The forecast and the payback are also learned from the growth before the last cleaning."
    ),
    Note.GROWTH_IS_RECENT: (
        "The growth is that of the last {days} days. The whole record does not yet show it."
    ),
    Note.CLOCK_IS_OUT: (
        "The clock of the {channel:channel} logger is " + _CLOCK + ", and has been out since "
        "{first}. The readings are corrected for it, but check its time zone and set it."
    ),
    Note.CLOCK_WAS_OUT: (
        "The clock of the {channel:channel} logger was " + _CLOCK + " from {first} to {last}. The "
        "readings are corrected for it."
    ),
    Note.METER_ZERO: (
        "With the pump stopped the meter reads {zero_pct:percent} of the running flow. That is "
        "taken out as its zero error, and the interval allows for its being a real flow."
    ),
    Note.UNSIGNED_FLOW: (
        "The flow runs both ways, and the meter gives no sign. The direction is taken from the "
        "pressures."
    ),
    Note.REVERSE_FLOW: (
        "Reverse flow loses another {share_pct:percent} to friction. It may not be pumped, so it "
        "counts only in the far end of the range of energy and cost."
    ),
    Note.MAIN_DRAINS: (
        "The main drains in part between runs. Only the readings after it has refilled are used."
    ),
    Note.SOME_AVERAGES: (
        "Some readings are averages over a pump's start or stop. Only those from the middle of a "
        "run are used."
    ),
    Note.AVERAGES_USED: (
        "The readings are averages over the pump's starts and stops. The loss is worked out for "
        "its flow while it runs, and the interval allows for the surge at each start."
    ),
    Note.FLOW_FROM_RUN_TIME: (
        "There is no meter, so the answer rests on the pump's stated flow and its run time. Check "
        "both, and their units."
    ),
    Note.OFF_PUMP_CURVE: (
        "The measured flow is off the pump's curve, which is not used. Check the curve's units."
    ),
    Note.FLOW_FROM_WET_WELL: (
        "The flow is worked out from the fall of the wet well in each run, with the inflow taken "
        "from the fills on either side."
    ),
    Note.PUMP_FLOW_EXCEEDED: (
        "Some readings are well above the pump's stated flow, so that is too low or a second pump "
        "runs at times. The interval is wider for it."
    ),
    Note.PUMP_FLOW_MAY_HAVE_FALLEN: (
        "If the pump's flow was stated for a clean main, fouling may have taken up to "
        "{fall_pct:percent} off it. The interval allows for that. If it was measured lately, "
        "state its accuracy under [segment.accuracy]."
    ),
    Note.PRESSURES_HELD: (
        "The pressures move in steps of about {step_kpa:pressure}, as with a historian's deadband. "
        "The interval allows for it."
    ),
    Note.DAILY_CYCLE: (
        "The drop follows the time of day by {cycle_kpa:pressure}, as sun on a transducer or an "
        "offtake makes it. That is taken out."
    ),
    Note.WANDERS: (
        "The loss wanders by {wander_pct:percent} from week to week. The intervals and the alerts "
        "allow for it."
    ),
    Assumption.EQUAL_HEAD: (
        "Lost capacity is at equal head: the clean main would carry more on today's loss."
    ),
    Assumption.PUMP_CURVE: (
        "The pump curve is used: a clean main would deliver the same volume sooner, at a lower "
        "head. Friction outside the segment is taken as unchanged."
    ),
    Assumption.EQUAL_FLOW: _EQUAL_FLOW,
    Assumption.EQUAL_FLOW_OFF_CURVE: (
        "The flow is off the pump curve, which is not used. " + _EQUAL_FLOW
    ),
    Assumption.RECENT_DUTY: "A year's excess is the last {days} days' duty repeated.",
    Assumption.TESTED_FLOWS: "The tested flows share {hours_per_year:g} hours a year equally.",
    Assumption.EXACT_EFFICIENCY_AND_TARIFF: (
        "The intervals take the efficiency and the tariff as exact."
    ),
    Assumption.NO_PRICE: "No price is set: give price_per_kwh to see the cost.",
    Assumption.ORDINARY_PUMP: (
        "The pump's curve is not known, so the saving's range covers ordinary pumps. Its middle "
        "figure is for a fixed-speed pump at its best efficiency. Give pump_control and pump_curve "
        "to narrow it."
    ),
    Assumption.VARIABLE_SPEED: "For the saving, the pump slows down and gives the same flows.",
    Assumption.SETPOINT: (
        "The pump holds a set pressure, so nothing is saved until that is lowered. The saving is "
        "for lowering it by the extra loss at the highest flow, if nothing else needs it."
    ),
    Assumption.NO_EFFICIENCY_CURVE: (
        "The pump's curve has no efficiencies, so the saving's range covers ordinary ones."
    ),
    Assumption.YEARS_DUTY: "The saving is for today's wall, on the duty of the last whole year.",
    Assumption.YEARS_SEASONS: (
        "The friction rises and falls through the year, so the saving is for the last whole year's "
        "duty and seasons."
    ),
    Assumption.FOULS_AGAIN: (
        "Work restores the baseline, and the main then fouls again as it has before. Left alone, "
        "it goes on fouling too."
    ),
    Assumption.STAYS_CLEAN: (
        "No growth has been measured, so the main is taken to stay clean after work that restores "
        "the baseline. If it fouls again, the payback is longer."
    ),
    Assumption.DISCOUNTED: "The payback and the costs of the options are discounted to today.",
    Assumption.UNDISCOUNTED: "The payback and the costs of the options are undiscounted.",
    BaselineSource.STATED: "stated",
    BaselineSource.MATERIAL: "new {material} ({material:material_source})",
    BaselineSource.PERIOD: "measured from {first} to {last}",
}


def word_note(statement: Statement[Any], units: UnitSystem) -> str:
    """Return the sentence for a ``Note``, an ``Assumption`` or a ``BaselineSource``."""
    return fill(_SENTENCES[statement.code], statement.values, units)
