"""Seeded records of pumping stations as they are really instrumented, with their truth.

The generator was written without sight of the method, and imports nothing of the product. Its
hydraulics come from `fluids` and `iapws`. Times are in seconds from the start of the record, heads
are in metres above the upstream transducer, and other quantities are in SI units unless a name says
otherwise. A constant marked "Chosen" was set by judgement of ordinary practice, and never by what
the product answers.
"""

from tests.support.stations.plan import KINDS, WALLS
from tests.support.stations.station import Station, make_station
from tests.support.stations.truth import Truth

__all__ = ["KINDS", "WALLS", "Station", "Truth", "make_station"]
