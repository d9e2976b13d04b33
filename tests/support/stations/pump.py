"""A fixed-speed pump, and the check valve that may let its main drain."""

from dataclasses import dataclass

from scipy.optimize import brentq

from tests.support.real_mains.chance import log_uniform

SHUTOFF_FACTOR = (1.15, 1.45)  # Of the working head. EPANET takes 1.33 for a one-point curve.
RAMP_S = (2, 15)  # From a direct start to a soft starter. Chosen.
FIRST_SPEED_SHARE = 0.5  # A starter brings the motor to this speed at once. Chosen.

DRAINED_SHARE = (0.15, 0.5)  # Of the well's working volume: the most that can run back. Chosen.
DRAINED_LENGTH_SHARE = 0.4  # The most of a main that empties. Chosen.
DRAINED_RISE_SHARE = (0.15, 0.7)  # The last part of the main may be its steepest. Chosen.
STEEPEST_SLOPE = 0.25  # Chosen.
BACKFLOW_SHARE = (0.04, 0.2)  # Of the working flow, while the main is still full. Chosen.


@dataclass(frozen=True)
class Pump:
    """The curve is a parabola, and is net of the station's own pipework up to the transducer."""

    shutoff_head: float
    droop: float
    ramp_s: float
    clean_flow: float  # What it would give on the main at its baseline.

    def head(self, flow):
        return self.shutoff_head - self.droop * flow**2


@dataclass(frozen=True)
class Drainage:
    """What a long rest takes from the top of the main. Each cubic metre takes an equal share."""

    volume: float
    length_share: float
    head: float
    time_constant_s: float


def make_pump(plan, pipe, ends):
    rng, working, lift = plan.stream("pump"), pipe.working_flow, ends.usual_lift

    def needed(flow, clean):
        drop = pipe.head_drop(flow, pipe.mean_celsius, clean)
        return float(lift + drop + ends.onward_resistance * flow**2)

    head = needed(working, clean=False)
    shutoff = head * rng.uniform(*SHUTOFF_FACTOR)
    droop = (shutoff - head) / working**2
    clean_flow = brentq(lambda q: shutoff - droop * q**2 - needed(q, True), 0, 2 * working)
    return Pump(shutoff, droop, log_uniform(rng, *RAMP_S), clean_flow)


def make_drainage(plan, pipe, ends):
    """Return None for a main that stays full."""
    if plan.kind != "draining":
        return None
    rng, full = plan.stream("drainage"), pipe.length * pipe.sections[0].area
    volume = min(ends.volume * rng.uniform(*DRAINED_SHARE), DRAINED_LENGTH_SHARE * full)
    share = volume / full
    head = pipe.rise * max(share, rng.uniform(*DRAINED_RISE_SHARE))
    backflow = pipe.working_flow * rng.uniform(*BACKFLOW_SHARE)
    return Drainage(
        volume, share, min(head, STEEPEST_SLOPE * share * pipe.length), volume / backflow
    )
