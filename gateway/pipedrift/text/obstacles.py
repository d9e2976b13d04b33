"""The sentences for what would stop a proposed site from working."""

from pipedrift.analysis.codes import Diagnosis, Obstacle, Statement
from pipedrift.analysis.figures import ErrorSource
from pipedrift.analysis.result import Result
from pipedrift.text.labels import ADVICE
from pipedrift.text.template import fill
from pipedrift.text.unit_systems import UnitSystem
from pipedrift.text.verdict import reason

_SENTENCES = {
    Obstacle.PULSES_TOO_SLOW: (
        "At the lowest flow a pulse would come every {interval_s:figure} s. Use a meter with "
        "{pulse_litres:figure} L a pulse or less."
    ),
    Obstacle.PULSES_TOO_FAST: (
        "At the highest flow the meter would give {rate_hz:figure} pulses a second. Use one with "
        "{pulse_litres:figure} L a pulse or more."
    ),
    Obstacle.BEYOND_RANGE: (
        "The taps would differ by {difference_kpa:pressure}, which is beyond the "
        "{range_kpa:pressure} range. Choose a wider one."
    ),
    Obstacle.TOO_UNCERTAIN: (
        "The friction loss would be known only to {error_pct:.0f} %; {limited_by}."
    ),
}
# What BEYOND_RANGE says of a main with one transducer, by the value that it carries.
_BEYOND_ONE_RANGE = {
    "gauge_kpa": (
        "The transducer would see {gauge_kpa:pressure}, which is beyond the "
        "{range_kpa:pressure} range. Choose a wider one."
    ),
    "suction_kpa": (
        "The main falls by more than its friction takes, so it would not run full: the transducer "
        "would be {suction_kpa:pressure} below the air's pressure. Check the rise, or use two taps "
        "on a length that stays full."
    ),
}
# One transducer has no partner to be moved away from, or to be joined with in one transmitter.
_ADVICE_FOR_ONE_TRANSDUCER = {
    "span": "calibrate the transducer, or choose one with a narrower range",
    "offset": "zero the transducer at rest, or take readings at more than one flow",
}
_TOO_LITTLE_LOSS_FOR_ONE_TRANSDUCER = (
    "The pressure is uncertain by {error_kpa:pressure}, too much beside a friction loss of about "
    "{loss_kpa:pressure}. To narrow it, {advice}."
)
DRAINS_BETWEEN_RUNS = (
    "The main falls to its open end, so it would drain between the pump's runs, and these readings "
    "would give no roughness. Fit a meter, and keep its readings from the middle of the runs."
)


def word_obstacle(obstacle: Statement[Obstacle], units: UnitSystem) -> str:
    special = (text for key, text in _BEYOND_ONE_RANGE.items() if key in obstacle.values)
    return fill(next(special, _SENTENCES[obstacle.code]), obstacle.values, units)


def word_largest_error(result: Result, has_one_transducer: bool) -> str:
    """Say what would narrow the interval of a known roughness the most."""
    largest = result.error_budget[0]
    advice = _advice(largest.source, has_one_transducer)
    return f"{advice}: {largest.share_pct:.0f} % of the interval"


def word_why_unknown(result: Result, has_one_transducer: bool, units: UnitSystem) -> str:
    """Say why the proposed site would give no roughness."""
    unknown = result.why_unknown
    if has_one_transducer and unknown and unknown.code is Diagnosis.TOO_LITTLE_LOSS:
        values = {**unknown.values, "advice": _advice(unknown.values["source"], True)}
        return fill(_TOO_LITTLE_LOSS_FOR_ONE_TRANSDUCER, values, units)
    return reason(result, units) or ""


def _advice(source: ErrorSource, has_one_transducer: bool) -> str:
    special = _ADVICE_FOR_ONE_TRANSDUCER.get(source) if has_one_transducer else None
    return special or ADVICE[source]
