"""The right answers for a station.

The bills are for the wall's friction alone, at the true flows of the whole record. Fittings and
reducers are left out, and so is any part of the main while it is empty.
"""

from dataclasses import dataclass

import numpy as np

from tests.support.real_mains.chance import DAY_S, YEAR_DAYS
from tests.support.real_mains.truth import EFFICIENCY, JOULES_PER_KWH, THRESHOLD_SHARE


@dataclass(frozen=True)
class Truth:
    roughness_mm: float  # The mean by length.
    excess_cost_per_year: float
    friction_cost_per_year: float
    threshold_per_year: float


def make_truth(main, price_per_kwh):
    days, pipe = main.plan.days, main.pipe
    times, weights = main.quadrature(np.array([0.0, days * DAY_S]))
    flow, celsius = np.abs(main.flow(times)), main.celsius(times)
    volumes = weights * flow * main.wet_share(times)

    def bill(clean):
        joules = np.sum(volumes * pipe.friction(flow, celsius, clean)) * YEAR_DAYS / days
        return float(joules / EFFICIENCY / JOULES_PER_KWH * price_per_kwh)

    whole, clean = bill(clean=False), bill(clean=True)
    return Truth(
        roughness_mm=1e3 * pipe.roughness,
        excess_cost_per_year=whole - clean,
        friction_cost_per_year=whole,
        threshold_per_year=THRESHOLD_SHARE * clean,
    )
