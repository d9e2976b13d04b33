"""What a proposed site would report: four simulated weeks, put through the real analysis."""

from dataclasses import dataclass, replace
from math import hypot
from zoneinfo import ZoneInfo

import numpy as np

from pipedrift.analysis.daily.summary import summarise_days
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.analysis.pipeline import evaluate
from pipedrift.analysis.result import Result
from pipedrift.planning.proposal import Proposal
from pipedrift.readings import Floats
from pipedrift.simulation.history import SimulatedMain, SimulatedTransducer, constant
from pipedrift.simulation.pipe import Pipe
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff
from pipedrift.units import DAY_S, HOUR_S

# As many days are simulated as today's roughness rests on. The interval is chosen as a historian's
# usual one.
SIMULATED_DAYS = RECENT_DAYS
INTERVAL_S = 300.0
# The simulation starts at this Unix time. Any midnight would do.
_START_S = 20_000 * DAY_S
# A transducer's noise in one such reading, as a part of its range. It is the 120 Pa on 10 bar of
# the analysis's benchmark.
_NOISE_FRACTION = 1.2e-4
# The pressure at the far tap with no flow. Chosen as ordinary for a main that stays full.
_LINE_PRESSURE_PA = 250e3
# A town's demand has a daily wave, and a half-daily one of this part of its size. Chosen to give a
# morning and an evening peak. A single wave could not be told from the sun on a transducer.
_SECOND_WAVE_FRACTION = 0.4
# These errors are the same every day, so they cancel when a main is compared with its own past.
_FIXED_BY_SURVEY = ("diameter", "length", "flow")


@dataclass(frozen=True)
class Prediction:
    """The result that a proposed site would give, at an assumed roughness in m."""

    segment: Segment
    proposal: Proposal
    roughness: float
    result: Result

    @property
    def friction_error_pct(self) -> float:
        """The half-width of the friction loss, from every source."""
        return self._error_pct(leave_out=())

    @property
    def sensor_error_pct(self) -> float:
        """The part of that which does not cancel when a main is compared with its own past."""
        return self._error_pct(leave_out=_FIXED_BY_SURVEY)

    def _error_pct(self, leave_out: tuple[str, ...]) -> float:
        budget = self.result.error_budget
        if not budget:
            return float("inf")
        return hypot(*(item.friction_pct for item in budget if item.source not in leave_out))


def predict(segment: Segment, proposal: Proposal, roughness: float, tariff: Tariff) -> Prediction:
    equipped = proposal.applied_to(segment)
    noise = _NOISE_FRACTION * proposal.transducer_range
    swing = proposal.pressure_swing

    def outlet(time: Floats) -> Floats:
        """Return a pressure that follows the flow, so that a span error passes for friction."""
        share = (duty(proposal, time) / max(proposal.flow)) ** 2
        return _LINE_PRESSURE_PA + swing * share / (np.ptp(share) or 1.0)

    main = SimulatedMain(
        pipe=Pipe(segment.length, segment.diameter, segment.rise),
        flow=lambda time: duty(proposal, time),
        roughness=constant(roughness),
        minor_loss=constant(segment.minor_loss),
        temperature=constant(segment.temperature),
        delivery_pressure=outlet,
        upstream=SimulatedTransducer(noise=noise),
        downstream=SimulatedTransducer(noise=0 if proposal.differential else noise),
    )
    readings = main.measure(
        _START_S + np.arange(INTERVAL_S / 2, SIMULATED_DAYS * DAY_S, INTERVAL_S)
    )
    if proposal.differential and readings.upstream is not None and readings.downstream is not None:
        drop = readings.upstream - readings.downstream
        readings = replace(readings, pressure_drop=drop, upstream=None, downstream=None)
    result = evaluate(summarise_days(readings, equipped), equipped, tariff, ZoneInfo("UTC"))
    return Prediction(segment, proposal, roughness, result)


def duty(proposal: Proposal, time: Floats) -> Floats:
    """Return a flow that swings from its least to its most in each day's run, as a town's does."""
    least, most = min(proposal.flow), max(proposal.flow)
    through_run = time % DAY_S / (HOUR_S * proposal.hours_a_day)
    angle = 2 * np.pi * through_run
    waves = -np.cos(angle) - _SECOND_WAVE_FRACTION * np.sin(2 * angle)
    swing = (waves - waves.min()) / np.ptp(waves)
    return np.where(through_run < 1, least + (most - least) * swing, 0.0)
