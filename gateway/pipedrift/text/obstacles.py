"""The sentences for what would stop a proposed site from working."""

from pipedrift.analysis.codes import Obstacle, Statement
from pipedrift.text.template import fill
from pipedrift.text.unit_systems import UnitSystem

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
DRAINS_BETWEEN_RUNS = (
    "The main falls to its open end, so it would drain between the pump's runs, and these readings "
    "would give no roughness. Fit a meter, and keep its readings from the middle of the runs."
)


def word_obstacle(obstacle: Statement[Obstacle], units: UnitSystem) -> str:
    special = (text for key, text in _BEYOND_ONE_RANGE.items() if key in obstacle.values)
    return fill(next(special, _SENTENCES[obstacle.code]), obstacle.values, units)
