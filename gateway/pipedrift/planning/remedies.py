"""The tap spacing or the sensor with which pressure error would stop mattering."""

from collections.abc import Iterable

from pydantic import BaseModel

from pipedrift.planning.limits import is_lost_to_draining
from pipedrift.planning.pipework import friction_loss, lengthened, lone_tap_pressure
from pipedrift.planning.prediction import Prediction, predict
from pipedrift.site.tariff import Tariff

# Pressure error stops mattering below this part of the friction loss, since the default accuracies
# of the survey and the meter leave about twice as much anyway.
GOAL_PCT = 3

# The remedies that are tried: round distances, and the usual classes and spans of transducers.
_SPACINGS_M = (10, 20, 50, 100, 200, 300, 500, 700, 1e3, 1.5e3, 2e3, 3e3, 5e3, 7e3, 1e4, 2e4)
_ACCURACY_FRACTIONS = (0.0025, 0.001, 0.0005)
_SPANS_PA = (500, 1e3, 2.5e3, 5e3, 1e4, 2.5e4, 5e4, 1e5)
_GAUGE_RANGES_PA = (1e5, 1.6e5, 2.5e5, 4e5, 6e5, 1e6, 1.6e6, 2.5e6)
# A lone transducer's range must hold this many times its working pressure. Chosen to leave room
# for fouling and for the surge of a start.
_RANGE_HEADROOM_RATIO = 1.5
# A differential transmitter needs a tube to each tap. Chosen as the most that is practical to lay.
_MAX_IMPULSE_LINE_M = 100
# Its span must hold this many times today's loss. Chosen to leave the main room to roughen.
_SPAN_HEADROOM_RATIO = 2
# The specific weight of cold water.
_PA_PER_METRE = 9810


class Remedies(BaseModel):
    """Changes that would each reach the goal alone. One is None if not needed, or not enough."""

    needed: bool
    spacing_m: float | None = None
    transducer_accuracy_pct: float | None = None
    differential_span_kpa: float | None = None
    transducer_range_kpa: float | None = None  # a narrower one, where there is one transducer


def find_remedies(prediction: Prediction, tariff: Tariff) -> Remedies:
    if prediction.pressure_error_pct <= GOAL_PCT or is_lost_to_draining(prediction):
        return Remedies(needed=False)
    segment, proposal = prediction.segment, prediction.proposal
    if segment.wet_well_area and not prediction.result.figures.readings.used:
        return Remedies(needed=False)  # The well gives no flow, whatever the pressures are.

    def works(length: float = segment.length, **sensors: object) -> bool:
        moved = lengthened(segment, length)
        changed = predict(moved, proposal.model_copy(update=sensors), prediction.roughness, tariff)
        return changed.pressure_error_pct <= GOAL_PCT and not changed.result.why_unknown

    accuracy = _first(100 * a for a in _ACCURACY_FRACTIONS if works(transducer_accuracy=a))
    if segment.outlet:  # The far end cannot be moved, and has no tap for a differential reading.
        working = lone_tap_pressure(segment, prediction.roughness, max(proposal.flow))
        fitting = _first(pa for pa in _GAUGE_RANGES_PA if pa >= _RANGE_HEADROOM_RATIO * working)
        helps = fitting and fitting < proposal.transducer_range and works(transducer_range=fitting)
        return Remedies(
            needed=True,
            transducer_accuracy_pct=accuracy,
            transducer_range_kpa=fitting / 1000 if fitting and helps else None,
        )
    farthest = _MAX_IMPULSE_LINE_M if proposal.differential else _SPACINGS_M[-1]
    spacing = _first(m for m in _SPACINGS_M if segment.length < m <= farthest and works(m))
    loss = friction_loss(segment, prediction.roughness, max(proposal.flow))
    span = _first(
        pa
        for pa in _SPANS_PA
        if pa >= _SPAN_HEADROOM_RATIO * loss + _PA_PER_METRE * abs(segment.rise)
    )
    differential = (
        span is not None
        and segment.length <= _MAX_IMPULSE_LINE_M
        and works(
            differential=True, transducer_range=span, transducer_accuracy=_ACCURACY_FRACTIONS[0]
        )
    )
    return Remedies(
        needed=True,
        spacing_m=spacing,
        transducer_accuracy_pct=accuracy,
        differential_span_kpa=span / 1000 if span and differential else None,
    )


def _first(values: Iterable[float]) -> float | None:
    return next(iter(values), None)
