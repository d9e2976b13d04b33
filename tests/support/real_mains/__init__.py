"""Seeded records of mains that behave as real ones do, with their truth.

The generator was written without sight of the method, and imports nothing of the product. Its
hydraulics come from `fluids` and `iapws`. Times are in seconds from the start of the record unless
a name says days, and other quantities are in SI units unless a name says otherwise. A constant
marked "Chosen" was set by judgement of ordinary practice, and never by what the product answers.
"""

from tests.support.real_mains.plan import CONDITIONS, DUTIES, WALLS, Plan, make_plan
from tests.support.real_mains.record import Record, make_record
from tests.support.real_mains.truth import Truth

__all__ = ["CONDITIONS", "DUTIES", "WALLS", "Plan", "Record", "Truth", "make_plan", "make_record"]
