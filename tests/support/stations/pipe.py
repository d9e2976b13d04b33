"""The true pipe: its sections, their walls and their fittings."""

from dataclasses import dataclass
from itertools import pairwise

from fluids.fittings import contraction_conical_Crane, diffuser_conical
from scipy.optimize import brentq

from tests.support.real_mains import water
from tests.support.real_mains.chance import log_uniform, pick

BORES_M = (0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45)  # Standard sizes.
# These roughnesses are in metres, from docs/assessment.md.
MATERIALS = {
    "pvc": 1.5e-6,
    "asbestos-cement": 1.5e-5,
    "steel": 4.6e-5,
    "cement-lined": 1e-4,
    "cast-iron": 2.6e-4,
}
SECTION_COUNTS = (2, 3, 4)  # Their bores are among four neighbouring sizes. Chosen.
SECTION_WEIGHT = (1, 4)  # No section is over four times as long as another. Chosen.
VELOCITY_M_S = (0.8, 1.8)  # In the narrowest section. It is the usual range of design.
LENGTH_M = (500, 8000)  # Chosen.
LOSS_PA = (70e3, 220e3)  # To the wall as it is, at the working flow. Chosen.
ROUGH_EXCESS = (0.35, 1.0)  # Of the friction over the baseline's, at the working flow. Chosen.
MOST_ADDED_SHARE = 0.09  # Of the narrowest bore, which is near the end of the friction table.
RISE_M = {"pumps": (8, 45), "town": (-15, 35)}  # Chosen.
FITTINGS_K = (0.0, 0.0, 1.0, 2.5, 4.0)  # A few bends and open valves, or none. Chosen.
TAPER_DEGREES = (20, 60)  # The included angle of a reducer. Chosen.
MEAN_C = (8, 20)  # Water and sewage in a temperate climate.


@dataclass(frozen=True)
class Section:
    length: float
    diameter: float
    material: str
    fittings_k: float

    @property
    def baseline(self):
        return MATERIALS[self.material]

    @property
    def area(self):
        return water.area(self.diameter)


@dataclass(frozen=True)
class Pipe:
    sections: tuple
    added: float  # The roughness that every section has over its baseline.
    rise: float
    working_flow: float  # With the wall as it is.
    mean_celsius: float
    taper_degrees: float

    @property
    def length(self):
        return sum(s.length for s in self.sections)

    @property
    def roughness(self):
        """Return the mean by length."""
        return self.added + sum(s.length * s.baseline for s in self.sections) / self.length

    @property
    def inertance(self):
        """Return the head that it takes to raise the flow by 1 m³/s each second."""
        return sum(s.length / s.area for s in self.sections) / water.GRAVITY_M_S2

    @property
    def reducer_resistance(self):
        """Return the head lost at the changes of bore, over the square of the flow."""
        total = 0.0
        for before, after in pairwise(self.sections):
            bores, angle = (before.diameter, after.diameter), self.taper_degrees
            if after.diameter < before.diameter:
                k = contraction_conical_Crane(*bores, angle=angle)
            else:
                k = diffuser_conical(*bores, angle=angle, method="Crane")
            total += k / min(before.area, after.area) ** 2
        return total / (2 * water.GRAVITY_M_S2)

    @property
    def velocity_resistance(self):
        """Return the gain of velocity head between the taps, over the square of the flow."""
        first, last = self.sections[0], self.sections[-1]
        return (last.area**-2 - first.area**-2) / (2 * water.GRAVITY_M_S2)

    @property
    def local_resistance(self):
        """Return all the drop that is not the wall's, as head over the square of the flow."""
        fittings = sum(s.fittings_k / s.area**2 for s in self.sections) / (2 * water.GRAVITY_M_S2)
        return fittings + self.reducer_resistance + self.velocity_resistance

    def friction(self, flow, celsius, clean=False):
        """Return the pascals lost to the wall, as it is or at its baseline."""
        return _friction(self.sections, 0.0 if clean else self.added, flow, celsius)

    def head_drop(self, flow, celsius, clean=False):
        """Return the fall of the hydraulic grade along the full main, at a steady forward flow."""
        weight = water.density(celsius) * water.GRAVITY_M_S2
        return self.friction(flow, celsius, clean) / weight + self.local_resistance * flow**2


def _friction(sections, added, flow, celsius):
    return sum(
        s.length * water.gradient(flow, s.diameter, s.baseline + added, celsius) for s in sections
    )


def _draw_sections(rng, count):
    """Return sections whose lengths add up to one metre."""
    choices = max(SECTION_COUNTS) if count > 1 else 1
    first = rng.integers(len(BORES_M) - choices + 1)
    bores = rng.permutation(BORES_M[first : first + choices])[:count].tolist()
    materials = rng.permutation(list(MATERIALS))[:count].tolist()
    weights = rng.uniform(*SECTION_WEIGHT, count)
    return [
        Section(share, bore, material, pick(rng, FITTINGS_K))
        for share, bore, material in zip(weights / weights.sum(), bores, materials, strict=True)
    ]


def _added_roughness(sections, flow, celsius, excess):
    wanted = (1 + excess) * _friction(sections, 0.0, flow, celsius)
    most = MOST_ADDED_SHARE * min(s.diameter for s in sections)
    return brentq(lambda added: _friction(sections, added, flow, celsius) - wanted, 0, most)


def make_pipe(plan):
    rng = plan.stream("pipe")
    count = pick(rng, SECTION_COUNTS) if plan.kind == "sections" else 1
    rise, celsius = rng.uniform(*RISE_M[plan.duty]), rng.uniform(*MEAN_C)
    loss, excess = log_uniform(rng, *LOSS_PA), rng.uniform(*ROUGH_EXCESS)
    taper, length = rng.uniform(*TAPER_DEGREES), 0.0
    while not LENGTH_M[0] <= length <= LENGTH_M[1]:
        shares = _draw_sections(rng, count)
        flow = rng.uniform(*VELOCITY_M_S) * min(s.area for s in shares)
        added = _added_roughness(shares, flow, celsius, excess) if plan.wall == "rough" else 0.0
        length = loss / _friction(shares, added, flow, celsius)
    sections = tuple(
        Section(float(s.length * length), s.diameter, s.material, s.fittings_k) for s in shares
    )
    return Pipe(sections, added, rise, flow, celsius, taper)
