"""Sections in series, as one pipe of their equivalent bore.

Their roughness is their mean by length. Above the baseline they share one added roughness, and
below it they fall in proportion, so that they all come to smooth together.
"""

from typing import NamedTuple, Self

import numpy as np

from pipedrift.analysis.parameters import MAX_RELATIVE_ROUGHNESS
from pipedrift.readings import Floats
from pipedrift.site.segment import Segment
from pipedrift_core import colebrook

# Newton's method stops at this part of the friction factor, which takes under ten rounds. Its
# derivative is a difference over the second part of k/D, with a floor for a smooth pipe.
_TOLERANCE_FRACTION, _MAX_ROUNDS = 1e-11, 40
_DIFFERENCE_FRACTION, _MIN_DIFFERENCE = 1e-5, 1e-10


class Sections(NamedTuple):
    """Arrays with an element for each section. Lengths are over the equivalent bore."""

    bore: Floats
    baseline: Floats
    mean_baseline: float
    weight: Floats  # its part of the loss, if all had one friction factor

    @classmethod
    def of(cls, segment: Segment, bore_scale: float = 1.0) -> Self:
        """Describe a segment that has sections, with every bore times a scale."""
        length, bore = np.array([(s.length, s.diameter) for s in segment.sections]).T
        bore /= segment.diameter
        baseline = np.array(segment.section_baselines) / (segment.diameter * bore_scale)
        share = length / length.sum()
        return cls(bore, baseline, float(share @ baseline), share / bore**5)

    def friction_factors(self, reynolds: Floats, relative_roughness: Floats) -> Floats:
        """Return each section's own Darcy's f along a last axis, given the equivalent pipe's."""
        mean = np.asarray(relative_roughness)[..., None]
        scaled = self.baseline * mean / max(self.mean_baseline, _MIN_DIFFERENCE)
        own = np.where(mean < self.mean_baseline, scaled, self.baseline + mean - self.mean_baseline)
        own_reynolds = np.asarray(reynolds)[..., None] / self.bore
        within = np.minimum(own / self.bore, 2 * MAX_RELATIVE_ROUGHNESS)
        return np.asarray(colebrook.solve(own_reynolds, within, np.log))

    def friction_factor(self, reynolds: Floats, relative_roughness: Floats) -> Floats:
        """Return the f with which the equivalent pipe loses as much as the sections."""
        return np.asarray(self.friction_factors(reynolds, relative_roughness) @ self.weight)

    def relative_roughness(self, reynolds: Floats, factor: Floats) -> Floats:
        """Return the k/D that gives an f which is no less than the smooth one.

        The curve has a kink at the baseline, so the search starts on the right side of it.
        """
        at_baseline = self.friction_factor(reynolds, np.array(self.mean_baseline))
        least = np.where(factor >= at_baseline, self.mean_baseline, 0.0)
        found = least
        for _ in range(_MAX_ROUNDS):
            here = self.friction_factor(reynolds, found)
            if not (np.abs(factor - here) > _TOLERANCE_FRACTION * factor).any():
                break
            step = _MIN_DIFFERENCE + _DIFFERENCE_FRACTION * found
            slope = (self.friction_factor(reynolds, found + step) - here) / step
            found = np.clip(found + (factor - here) / slope, least, MAX_RELATIVE_ROUGHNESS)
        return np.where(np.isnan(factor + reynolds), np.nan, found)
