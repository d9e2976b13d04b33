"""What would stop the proposed sensors from reading at all."""

from collections.abc import Iterator

from pipedrift.analysis.codes import Obstacle, Statement
from pipedrift.planning.pipework import lone_tap_pressure, tap_difference
from pipedrift.planning.prediction import Prediction
from pipedrift.planning.proposal import starts_and_stops

# This is the range of pulses that a node's firmware is built to time.
_MAX_PULSE_INTERVAL_S = 60
_MAX_PULSE_RATE_HZ = 2000


def is_lost_to_draining(prediction: Prediction) -> bool:
    """Tell whether there is no roughness from a main that empties between its pump's runs."""
    segment = prediction.segment
    falls = segment.rise + (segment.inlet_height or 0.0) < 0
    drains = segment.is_open_to_the_air and falls and starts_and_stops(segment)
    return drains and prediction.result.why_unknown is not None


def sensor_obstacles(prediction: Prediction) -> Iterator[Statement[Obstacle]]:
    """Yield each way in which the meter or the transducers would be outside their range."""
    proposal, segment = prediction.proposal, prediction.segment
    least, most = min(proposal.flow), max(proposal.flow)
    if proposal.pulse and (interval_s := proposal.pulse / least) > _MAX_PULSE_INTERVAL_S:
        values = {"interval_s": interval_s, "pulse_litres": 1000 * least * _MAX_PULSE_INTERVAL_S}
        yield Statement(Obstacle.PULSES_TOO_SLOW, values)
    if proposal.pulse and (rate_hz := most / proposal.pulse) > _MAX_PULSE_RATE_HZ:
        values = {"rate_hz": rate_hz, "pulse_litres": 1000 * most / _MAX_PULSE_RATE_HZ}
        yield Statement(Obstacle.PULSES_TOO_FAST, values)
    range_kpa, roughness = proposal.transducer_range / 1000, prediction.roughness
    if segment.outlet:
        lowest, highest = (lone_tap_pressure(segment, roughness, q) / 1000 for q in (least, most))
        if lowest < 0:
            yield Statement(Obstacle.BEYOND_RANGE, {"suction_kpa": -lowest})
        elif highest > range_kpa:
            yield Statement(Obstacle.BEYOND_RANGE, {"gauge_kpa": highest, "range_kpa": range_kpa})
        return
    widest = max(abs(tap_difference(segment, roughness, flow)) for flow in (0.0, most)) / 1000
    if widest > range_kpa:
        yield Statement(Obstacle.BEYOND_RANGE, {"difference_kpa": widest, "range_kpa": range_kpa})
