"""The explanation and the next step for each thing that the readings can point to."""

from pipedrift.analysis.codes import Cause, Diagnosis, Finding
from pipedrift.analysis.estimates import FrozenModel
from pipedrift.text.labels import SET_ASIDE_LABELS
from pipedrift.text.template import fill
from pipedrift.text.unit_systems import UnitSystem


class WordedFinding(FrozenModel):
    """What a change looks like."""

    cause: Cause
    explanation: str
    next_step: str


SHARED_TAP_DRIFT = (
    "The transducer {tap} reads about {drift_kpa!a:pressure} {drift_kpa:higher|lower} than on "
    "{since}: it has moved {above} and {below} in opposite directions."
)
_CHECK_SHARED_TAP = "Check {tap} against a test gauge, then log it as re-zeroed or replaced."
_CHECK_TRANSDUCERS = (
    "Check both transducers and their ranges against a test gauge, then log them as re-zeroed or "
    "replaced."
)
_LEAK = (
    "There may be a leak or an offtake between the taps: the loss fell at once, and no cleaning "
    "was logged."
)
_FIND_THE_LEAK = (
    "Look for a leak or an open branch. If the main was cleaned or a valve was opened, log a "
    "cleaning on that date."
)
_AVERAGES = "averages over a pump's starts and stops, which have too much loss for their mean flow"
_NEED_THE_PUMPS_FLOW = (
    "Roughness needs the pump's flow while it runs: give pump_flow, or add a column of the pump's "
    "run time. Spot readings would also do, or shorter readings, of under a third of one run. "
    "If there is a run time already, check its unit."
)
_MISFIT = "The drop is {misfit_kpa:pressure} away from any friction curve"
_BELOW_SMOOTH = "There is less loss than a smooth pipe can have"

_SENTENCES: dict[Diagnosis, tuple[str, str]] = {
    Diagnosis.WALL_GROWTH: (
        "The loss has risen gradually and goes with the flow: the wall is growing rougher.",
        "Compare the yearly saving with the price of cleaning.",
    ),
    Diagnosis.ROUGH_WALL: (
        "The main has more friction than its baseline: corrosion, scale or slime, or a loss that "
        "was there before the readings began.",
        "Check that the valves are fully open, then compare with the price of cleaning.",
    ),
    Diagnosis.GROWTH_OR_DRIFT: (
        "The loss has risen gradually, but at one steady flow the readings cannot tell a rougher "
        "wall from a drifting transducer.",
        "Zero the two taps with the main at rest, or run it at a second flow.",
    ),
    Diagnosis.AIR: (
        "There is extra head at any flow that goes at rest: trapped air, or a main that partly "
        "drains.",
        "Check the air valves at the high points.",
    ),
    Diagnosis.SUDDEN_LOSS: (
        "The loss came at once and goes with the flow: a throttled valve or a blockage, unless the "
        "meter has begun to read low, or stands beyond a new leak.",
        "Check the valves and strainers between the taps, and recent work on the main.",
    ),
    Diagnosis.SUDDEN_LOSS_OR_AIR: (
        "The loss came at once and goes at rest: a throttled valve, a blockage or trapped air. "
        "With only one pumping rate the readings cannot tell which.",
        "Check the valves, strainers and air valves between the taps.",
    ),
    Diagnosis.PIPE_OR_SENSOR: (
        "The drop changed at once, but the readings show the offset too poorly to tell the pipe "
        "from a transducer.",
        "Zero the two taps with the main at rest before sending a crew.",
    ),
    Diagnosis.CLEANING: ("The loss fell when the main was cleaned.", ""),
    Diagnosis.LEAK: (
        _LEAK + " A cleaning, a valve that was opened or a meter that has begun to read high would "
        "look the same.",
        _FIND_THE_LEAK,
    ),
    Diagnosis.LEAK_OR_SENSOR: (
        _LEAK + " At one steady flow a shifted transducer would look the same, and so would a "
        "cleaning or a valve that was opened.",
        "Zero the two taps with the main at rest. " + _FIND_THE_LEAK,
    ),
    Diagnosis.GRADUAL_FALL: (
        "The loss has fallen gradually: a leak or an offtake between the taps may be growing. "
        "Slime that dies back in cold water would look the same.",
        "Compare the water that enters the main with the water that leaves it. If they agree, log "
        "a cleaning to accept the new level.",
    ),
    Diagnosis.AIR_RELEASED: ("The loss fell when trapped air was released.", ""),
    Diagnosis.EXCURSION: (
        "The loss was lower for a time and then came back: an offtake, a leak since repaired, or "
        "valves set differently. Those days are left out of the trend.",
        "",
    ),
    Diagnosis.RETURN: ("The loss went back to where it was before the last step.", ""),
    Diagnosis.TRANSDUCER_JUMPED: (
        "The offset between the taps has jumped by {jump_kpa:pressure}: a transducer has shifted, "
        "or has been rescaled or replaced.",
        _CHECK_TRANSDUCERS,
    ),
    Diagnosis.TRANSDUCER_WRONGLY_SCALED: (
        "The drop follows the line pressure, by {error_pct:percent} of it: the two transducers are "
        "not scaled alike.",
        _CHECK_TRANSDUCERS,
    ),
    Diagnosis.DROP_JUMPED: (
        "The drop {change_kpa:rose|fell} at once by {change_kpa!a:pressure} while the flow went on "
        "as before: most likely a transducer has shifted or been rescaled.",
        _CHECK_TRANSDUCERS + " If they are right, look for {change_kpa:a throttled valve|a leak}.",
    ),
    Diagnosis.FLOW_JUMPED: (
        "The metered flow changed at once while the drop went on as before: most likely the meter "
        "has failed or been rescaled.",
        "Check the meter and its factor, and log it as replaced. If it is right, look for a "
        "blockage where the flow fell, and for a burst near the first tap where it rose.",
    ),
    Diagnosis.SENSOR_DRIFT: (
        "The offset between the taps has moved: a transducer is drifting. It is taken out of the "
        "roughness.",
        "Zero the taps at the next visit, and log it.",
    ),
    Diagnosis.DRIFT_OR_AIR: (
        "The part of the drop that ignores flow has risen at once. Without readings at rest, a "
        "shifted transducer cannot be told from trapped air.",
        "Zero the two taps with the main at rest; if they agree, check the air valves.",
    ),
    Diagnosis.SENSOR_FAILED: (
        "A sensor, its cable or its tapping has failed. Its readings are set aside.",
        "Check the sensor's wiring, and that its tapping is open and free of ice.",
    ),
    Diagnosis.SHARED_TAP_DRIFT: (SHARED_TAP_DRIFT, _CHECK_SHARED_TAP),
    Diagnosis.SHARED_TAP_ZERO_DRIFT: (
        SHARED_TAP_DRIFT + " The roughness is not affected.",
        _CHECK_SHARED_TAP,
    ),
    Diagnosis.SHARED_TAP_AT_FAULT: ("A drifting transducer, not the pipe.", _CHECK_SHARED_TAP),
    Diagnosis.NO_READINGS_YET: (
        "There are no readings yet.",
        "The first readings with water flowing give a first estimate.",
    ),
    Diagnosis.METERS_DISAGREE: (
        "The downstream meter reads {shortfall_pct!a:percent} {shortfall_pct:less|more} than the "
        "upstream one: an offtake, a leak or meter error. That is not priced as roughness.",
        "Look for an open branch or a leak, and check both meters.",
    ),
    Diagnosis.TAPS_DISAGREE_AT_REST: (
        "With no flow the taps differ by {drop_kpa:pressure} beyond the rise: the rise is wrong, "
        "the meter or a transducer has failed, or a valve shuts between them.",
        "Check the rise, the meter and the transducers. If a valve shuts, set stays_full = false.",
    ),
    Diagnosis.TAPS_SWAPPED: (
        _BELOW_SMOOTH + ": the pressure rises along the flow, so the taps are probably swapped.",
        "Check which tap is upstream, and the sign of the rise.",
    ),
    Diagnosis.DROP_IGNORES_FLOW: (
        _BELOW_SMOOTH + ", and the drop all but ignores the flow: a tapping is shut or blocked, "
        "both transducers see the same point, or the flow is not this main's.",
        "Check the tappings, the rise, and the units of pressure and flow.",
    ),
    Diagnosis.BELOW_SMOOTH: (
        _BELOW_SMOOTH + " ({of_smooth_pct:percent} of it): the bore is larger or the length "
        "shorter than stated, the meter reads high, or water leaves between the taps.",
        "Check the bore, the length, the rise and the meter's factor and unit.",
    ),
    Diagnosis.TOO_LITTLE_LOSS: (
        "The pressures are uncertain by {error_kpa:pressure}, too much beside a friction loss of "
        "about {loss_kpa:pressure}: the taps are too close together for these sensors.",
        "{source:advice}. A longer segment or a differential transmitter would also help; if the "
        "sensors are better than assumed, say so under [segment.accuracy].",
    ),
    Diagnosis.TOO_LITTLE_LOSS_FOR_ONE: (
        "The pressure is uncertain by {error_kpa:pressure}, too much beside a friction loss of "
        "about {loss_kpa:pressure}.",
        "{source:advice_for_one}. If the sensors are better than assumed, say so under "
        "[segment.accuracy].",
    ),
    Diagnosis.TOO_MUCH_LOSS: (
        "The loss is more than any roughness can explain: a valve is nearly shut, the main is "
        "blocked, or a unit is wrong.",
        "Check the valves, then the bore, the rise and the units of flow and pressure.",
    ),
    Diagnosis.FLOW_TOO_LOW_FOR_LOSS: (
        "The loss is more than any likely roughness can explain at the flow that was worked out: "
        "that flow is too low, or a valve is nearly shut.",
        "Check the pump's flow, its run time or the wet well's area, and their units. Then check "
        "the valves, the bore and the rise.",
    ),
    Diagnosis.RISE_OR_TRANSDUCER: (
        "The pressure does not agree with the height of the main's end: the rise is missing or "
        "wrong, the transducer has failed, or a valve shuts beyond it.",
        "Check the rise from the transducer to the outfall or the tank's floor, and the units of "
        "pressure and flow. If the main empties at rest, set stays_full = false.",
    ),
    Diagnosis.AVERAGES_BEYOND_PUMP_FLOW: (
        "The readings are averages over a pump's starts and stops, but most are near or above the "
        "flow that is stated for the pump while it runs.",
        "Check pump_flow and its unit.",
    ),
    Diagnosis.MAIN_DRAINS: (
        "The main drains between runs, and no reading shows it full again.",
        "Run the pump for longer once a day, or take readings closer together.",
    ),
    Diagnosis.AVERAGED_CYCLES: (
        "The drop is a straight line in the flow, so the readings are " + _AVERAGES + ".",
        _NEED_THE_PUMPS_FLOW,
    ),
    Diagnosis.AVERAGED_OVER_HOURS: (
        "The readings are hours apart, and look like " + _AVERAGES + ".",
        _NEED_THE_PUMPS_FLOW + " If they are instants, set spot_readings = true.",
    ),
    Diagnosis.AVERAGED_AND_DRAINS: (
        "The readings are averages over a pump's starts and stops, and the pressure at rest is not "
        "that of the rise. Either the rise is wrong, or the main drains between runs and the "
        "averages take in its refilling.",
        "Check the rise, and set stays_full = true if the main does stay full. Otherwise export "
        "spot readings, or readings of under a third of one run.",
    ),
    Diagnosis.TOO_FEW_READINGS: (
        "Under a tenth of the readings with water flowing can be used, which is too few to trust. "
        "Most are set aside for one reason: {reason:set_aside}.",
        "Take readings closer together, so that several fall within each steady run of the pump.",
    ),
    Diagnosis.MISSING_SIGN: (
        "The water runs both ways through a meter that gives no sign, and the latest readings do "
        "not show which way it ran.",
        "Export the flow with its sign, or only the forward flow.",
    ),
    Diagnosis.STOPS_INTERPOLATED: (
        "The export draws straight lines from each start of the pump to its stop, so most of the "
        "readings are flows and pressures that never occurred.",
        "Export the stored points themselves, or hold each value until the next (stepped).",
    ),
    Diagnosis.MISFIT_COMPRESSION: (
        _MISFIT + ", because a pressure is held for long between large steps: the historian's "
        "compression has thrown too much away.",
        "Export the stored points themselves, or narrow the compression for the pressures.",
    ),
    Diagnosis.MISFIT_LOOP: (
        _MISFIT + ", in a loop between rising and falling flow: a logger's clock is out by more "
        "than two hours, or one of the readings is heavily damped.",
        "Check each logger's clock and time zone.",
    ),
    Diagnosis.MISFIT_STRAIGHT_LINE: (
        _MISFIT + ", and does not go as the square of the flow: the readings may be averages, or "
        "water may leave between the taps.",
        "Export spot readings, and check for offtakes and control valves between the taps.",
    ),
    Diagnosis.MISFIT_LINE_PRESSURE: (
        _MISFIT + ", and follows the line pressure: the transducers are not scaled alike, or a "
        "pressure-reducing valve lies between them.",
        "Check both transducers' ranges, and the valves between the taps.",
    ),
    Diagnosis.MISFIT_UNEXPLAINED: (
        _MISFIT + ": the readings were not taken at the same moments, the flow is not this main's, "
        "a sensor is failing, or a valve or a pump works between the taps.",
        "Check each logger's clock and time zone, that the meter is on this main, and what lies "
        "between the taps.",
    ),
}

# The next step where no reading is usable, by the reason that set most of them aside.
_WITHOUT_USABLE_READINGS = {
    "laminar": "Roughness has no effect on laminar flow: measure above Re 4000.",
    "transitional": "Colebrook's equation needs turbulent flow: measure above Re 4000.",
    "reverse_flow": "Check the meter's direction, and which tap is upstream.",
    "at_rest": "Roughness shows only while water flows.",
    "missing": "Check that both pressures and the flow are recorded together.",
    "unsteady": "Friction needs a steady flow for the length of a reading: use shorter readings.",
    "averaged": _NEED_THE_PUMPS_FLOW,
    "no_draw_down": (
        "The level must rise as the well fills, and be logged at least four times in each run of "
        "the pump, and at least every five minutes."
    ),
    "refilling": "The main drains between runs: run the pump for long enough to fill it.",
    "error_code": "Check the sensors, and the units of the readings and of the bore.",
}


def word_finding(finding: Finding, units: UnitSystem) -> WordedFinding:
    if finding.code is Diagnosis.NO_USABLE_READINGS:
        explanation, next_step = _no_usable_readings(**finding.values)
    else:
        explanation, next_step = (fill(s, finding.values, units) for s in _SENTENCES[finding.code])
    return WordedFinding(cause=finding.code.cause, explanation=explanation, next_step=next_step)


def _no_usable_readings(reason: str, count: int, read: int, days: int | None) -> tuple[str, str]:
    period = f" of the last {days} days" if days else ""
    label = "the main is at rest" if reason == "at_rest" else SET_ASIDE_LABELS[reason]
    explanation = f"No reading{period} can show the roughness: {label} in {count:,} of {read:,}."
    return explanation, _WITHOUT_USABLE_READINGS.get(reason, "Check the sensors.")
