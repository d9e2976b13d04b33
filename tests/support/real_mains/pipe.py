"""The true pipe, and the history of its wall."""

from dataclasses import dataclass

import numpy as np

from tests.support.real_mains import water
from tests.support.real_mains.chance import DAY_S, YEAR_DAYS, log_uniform, pick, stream
from tests.support.real_mains.conditions import ONSET_SHARE

BORES_M = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6)  # Standard sizes.
BASELINES_M = {1.5e-6: 1, 1.5e-5: 1, 4.6e-5: 2, 1e-4: 3, 2.6e-4: 2}  # From docs/assessment.md.
VELOCITY_M_S = (0.8, 1.7)  # The usual range of design.
LENGTH_M = (500, 8000)  # Chosen.
LOSS_PA = (40e3, 200e3)  # At the working flow, as the record begins. Chosen.
# One flow cannot show the offset, which the default accuracies bound to 15 kPa. Together with the
# survey and the meter, that is within a fifth of the loss only from about this loss up.
FLAT_LOSS_PA = (90e3, 200e3)
RISE_M, PUMPED_RISE_M = (-15, 35), (12, 45)  # Chosen.
LOWEST_PRESSURE_PA = (100e3, 350e3)  # Ordinary service pressures.
REFERENCE_C = 12.0  # The temperature at which the shares below hold. Chosen.

# These are the friction's excess over the clean pipe's, at the working flow. All are chosen.
ROUGH_EXCESS = (0.3, 0.8)
GROWING_FROM_EXCESS, GROWING_TO_EXCESS = (0.0, 0.08), (0.3, 0.55)
BEFORE_STEP_EXCESS = (0.0, 0.4)
CLEANED_EXCESS = (0.0, 0.05)
STEP_SHARE = 0.12  # The step that must be found within four days.
TRIAL_MULTIPLES = np.geomspace(1, 4000, 200)  # Of the baseline, to invert Colebrook.


@dataclass(frozen=True)
class Pipe:
    length: float
    diameter: float
    rise: float
    baseline: float
    working_flow: float
    lowest_pressure: float
    first_roughness: float
    last_roughness: float
    change_day: float | None  # That of a step or a cleaning. Without one, the change is even.
    days: int

    def roughness(self, seconds):
        if self.change_day is None:
            done = np.clip(seconds / (self.days * DAY_S), 0, 1)
        else:
            done = seconds >= self.change_day * DAY_S
        return self.first_roughness + (self.last_roughness - self.first_roughness) * done

    @property
    def growth_per_year(self):
        even = self.last_roughness - self.first_roughness if self.change_day is None else 0.0
        return even * YEAR_DAYS / self.days


def _excesses(rng, wall):
    """Return the excess friction as the record begins and as it ends."""
    rough = rng.uniform(*ROUGH_EXCESS)
    before = pick(rng, (0.0, rng.uniform(*BEFORE_STEP_EXCESS)))
    return {
        "clean": (0.0, 0.0),
        "rough": (rough, rough),
        "growing": (rng.uniform(*GROWING_FROM_EXCESS), rng.uniform(*GROWING_TO_EXCESS)),
        "step": (before, (1 + before) * (1 + STEP_SHARE) - 1),
        "cleaning": (rough, rng.uniform(*CLEANED_EXCESS)),
    }[wall]


def make_pipe(plan):
    rng = stream(plan.seed, "wall")
    excesses = np.array(_excesses(rng, plan.wall))
    day = plan.days * rng.uniform(*ONSET_SHARE) if plan.wall in ("step", "cleaning") else None

    rng = stream(plan.seed, "pipe")
    rise = rng.uniform(*(PUMPED_RISE_M if plan.duty == "pumps" else RISE_M))
    lowest = rng.uniform(*LOWEST_PRESSURE_PA)
    loss = log_uniform(rng, *(FLAT_LOSS_PA if plan.duty == "flat" else LOSS_PA))
    length = 0.0
    while not LENGTH_M[0] <= length <= LENGTH_M[1]:
        diameter, baseline = pick(rng, BORES_M), pick(rng, BASELINES_M)
        flow = rng.uniform(*VELOCITY_M_S) * water.area(diameter)
        trials = baseline * TRIAL_MULTIPLES
        gradients = water.gradient(flow, diameter, trials, REFERENCE_C)
        length = float(loss / (gradients[0] * (1 + excesses[0])))
    first, last = np.interp(gradients[0] * (1 + excesses), gradients, trials).tolist()
    return Pipe(length, diameter, rise, baseline, flow, lowest, first, last, day, plan.days)
