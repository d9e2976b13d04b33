"""Bayesian linear regression (Bishop 2006, section 3.3), for the model of one day."""

from functools import cached_property
from math import sqrt
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.robust import Z95, student_t95, variance_inflation
from pipedrift.readings import Floats

# These only keep readings with no noise, and a flow with no swing, from dividing by zero.
MIN_VARIANCE_PA2 = 1.0
RIDGE = 1e-9


class Pattern(NamedTuple):
    """One pattern in a day's misfit."""

    size: float = 0.0  # Pa, as the root mean square of the misfit that it explains
    coefficient: float = 0.0
    variance: float | None = None  # of the coefficient, or None if the day cannot show it


class Regression:
    """Weighted least squares with Gaussian priors on the nuisance terms, which come last."""

    def __init__(self, terms: Floats, drop: Floats, weight: Floats, priors: Floats, noise: float):
        self.terms, self.weight, self.priors = terms, weight, priors
        self._free = terms.shape[1] - len(priors)
        penalty = np.concatenate([np.full(self._free, RIDGE), noise / priors**2])
        weighted = terms.T * weight
        self.inverse = np.linalg.inv(weighted @ terms + np.diag(penalty))
        self.gain = self.inverse @ weighted
        self.coefficients = self.gain @ drop
        self.residual = drop - terms @ self.coefficients
        self.freedom = max(len(drop) - float((self.gain.T * terms).sum()), 1.0)
        self.squares = float(weight @ self.residual**2)
        self.noise = max(self.squares / self.freedom, MIN_VARIANCE_PA2)

    def variances(self, contrast: Floats) -> tuple[float, float]:
        """Return a sum of coefficients' variance in Pa² from scatter, and from the nuisance."""
        gain = contrast @ self.gain
        scatter = self.noise * float(gain**2 @ (1 / self.weight))
        leak = (gain @ self.terms - contrast)[self._free :] * self.priors
        return scatter * self.widening, float(leak @ leak)

    def largest_influence(self, column: int) -> float:
        """Return the most by which leaving out one cell would move a coefficient (Cook 1977)."""
        leverage = np.minimum((self.gain.T * self.terms).sum(axis=1), 1 - RIDGE)
        return float(np.abs(self.gain[column] * self.residual / (1 - leverage)).max())

    @cached_property
    def widening(self) -> float:
        """The factor on a variance for correlated neighbours and few degrees of freedom."""
        inflation = variance_inflation(self.residual * np.sqrt(self.weight))
        return inflation * float(student_t95(self.freedom) / Z95) ** 2

    def pattern(self, term: Floats, widening: float) -> Pattern:
        """Return what one more term would explain (the Frisch-Waugh-Lovell theorem)."""
        left = term - self.terms @ (self.gain @ term)
        information = float((self.weight * left) @ term)
        if not information > RIDGE * float(self.weight @ term**2):
            return Pattern()
        coefficient = float((self.weight * term) @ self.residual) / information
        explained = min(coefficient**2 * information, self.squares)
        noise = max((self.squares - explained) / self.freedom, MIN_VARIANCE_PA2) * widening
        size = sqrt(explained / self.weight.sum())
        return Pattern(size, coefficient, noise / information)
