"""The short phrases for the codes that results and their JSON hold."""

from pipedrift.analysis.figures import ErrorSource
from pipedrift.events import EventKind

SET_ASIDE_LABELS = {
    "missing": "a value is missing",
    "error_code": "an error code or an impossible value",
    "flagged": "the node flagged a sensor fault",
    "frozen": "a sensor is frozen",
    "unsteady": "the flow was changing",
    "averaged": "an average over a pump's start or stop",
    "refilling": "the main was filling again",
    "clock": "the other logger has no reading for that time",
    "no_draw_down": "no draw-down of the wet well can be timed",
    "reverse_flow": "the flow is reversed",
    "laminar": "laminar flow",
    "transitional": "transitional flow",
    "spike": "a spike",
    "at_rest": "at rest, and not fit to zero the taps",
    "doubtful_offset": "the taps disagree at rest",
    "misfit": "the drop does not follow a friction curve",
    "sensor_shifted": "a transducer has jumped",
    "flow_imbalance": "the two meters disagree",
}

# What would narrow the interval, for each source of error.
ADVICE: dict[ErrorSource, str] = {
    "diameter": "survey the bore",
    "length": "survey the length",
    "flow": "calibrate the flow meter",
    "temperature": "measure the water temperature",
    "offset": "zero the taps at rest, or take readings at more than one flow",
    "span": "calibrate the transducers, or set the taps further apart",
    "timing": "keep the nodes' clocks set",
    "misfit": "find why the loss departs from Colebrook's curve (fittings, air or the meter)",
    "meter_zero": "zero the flow meter",
    "compression": "turn the historian's compression off for the pressures",
    "wander": "keep the valves and offtakes between the taps as they are",
    "averaging": "export readings an hour apart or closer",
    "outfall": "fit a transducer at the far end",
    "tank_level": "calibrate the tank's level sensor",
    "pump_flow": "measure the pump's flow while it runs, as it is today",
    "surge": "export readings from the middle of the pump's runs, without its starts",
    "wet_well_area": "survey the wet well's area between the start and stop levels",
    "sections": "give the losses of the reducers between the sections",
    "scatter": "take more readings, at higher flows",
}

EVENT_LABELS: dict[EventKind, str] = {
    "cleaned": "Cleaned",
    "sensor_replaced": "Sensor replaced",
    "rezeroed": "Sensors zeroed",
}

OPTION_LABELS = {"nothing": "Do nothing", "cleaning": "Clean", "replacement": "Replace"}

# One transducer has no partner to be moved away from, or to be zeroed against.
_ADVICE_FOR_ONE_TRANSDUCER: dict[ErrorSource, str] = {
    "span": "calibrate the transducer, or choose one with a narrower range",
    "offset": "zero the transducer at rest, or take readings at more than one flow",
}


def advice(source: ErrorSource, has_one_transducer: bool = False) -> str:
    """Say what would narrow the interval, for a source of error."""
    special = _ADVICE_FOR_ONE_TRANSDUCER.get(source) if has_one_transducer else None
    return special or ADVICE[source]
