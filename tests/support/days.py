"""Day summaries built by hand, with their losses from `fluids` and not from pipedrift.

The main is 2 km of 300 mm between two gauges. Pressures are in Pa, and days count from 2026-01-01.
Nothing is random: a day's `noise` is the standard error that its bins state, and they lie exactly
on the true curve.
"""

from functools import cache
from math import log, pi

from fluids.friction import Clamond

from pipedrift.analysis.daily.bins import Bin
from pipedrift.analysis.daily.day_model import ModelCheck
from pipedrift.analysis.daily.duty import Duty
from pipedrift.analysis.daily.regression import Pattern
from pipedrift.analysis.daily.summary import DaySummary
from pipedrift.analysis.fit.model import fit_model
from pipedrift.events import LoggedEvent, utc_time
from pipedrift.site.segment import Segment
from tests.support.truth import DAY, START, day_of, water

LENGTH = 2000.0
DIAMETER = 0.3
ROUGHNESS = 1e-3
FLOW = 0.07
SWING = (0.03, 0.045, 0.06, 0.075, 0.09)
GAUGE_ACCURACY = 4000.0
# With these accuracies, only the days' own noise is left.
EXACT = {"pressure": "1 Pa"}


def dynamic_pressure(flow=FLOW, temperature=15.0):
    return float(water(temperature)[0]) * (flow / (pi * DIAMETER**2 / 4)) ** 2 / 2


@cache
def loss(flow=FLOW, roughness=ROUGHNESS, temperature=15.0):
    density, viscosity = water(temperature)
    reynolds = float(4 * flow * density / (pi * DIAMETER * viscosity))
    factor = Clamond(reynolds, roughness / DIAMETER)
    return factor * LENGTH / DIAMETER * dynamic_pressure(flow, temperature)


LOSS = loss()  # about 89 kPa
SMOOTH_LOSS = loss(roughness=0.0)  # about 48 kPa


def segment(accuracy=None, **keys):
    """Return the main. Of its accuracies, only the gauges' is not zero unless it is given."""
    stated = {
        "id": "main",
        "length": f"{LENGTH} m",
        "diameter": f"{DIAMETER} m",
        "baseline_roughness": f"{ROUGHNESS} m",
        "accuracy": {"pressure": f"{GAUGE_ACCURACY} Pa", "rise": "0 m"}
        | dict.fromkeys(("flow", "diameter", "length"), "0 %")
        | (accuracy or {}),
    }
    return Segment.model_validate(stated | keys)


def at(days):
    """Return the Unix time that is so many days into the record."""
    return START + days * DAY


def logged(kind, days):
    return LoggedEvent(kind, utc_time(at(days)))


def day(
    number,
    scale=1.0,  # multiplies the wall's loss, as a throttled valve does
    *,
    roughness=ROUGHNESS,
    offset=0.0,
    air=0.0,  # added to the drop at any flow, but not at rest
    flows=(FLOW,),
    noise=10.0,
    readings=1000,  # in each bin
    rest=None,  # the drop at rest, if the water stood still for a part of the day
    temperature=15.0,
    downstream=400e3,
    **fields,
):
    """Return a whole day. By default it has one steady flow, and so cannot show the offset."""

    def bin_at(flow, drop):
        return Bin(readings, flow, temperature, drop, noise**2, downstream + drop)

    bins = [bin_at(q, scale * loss(q, roughness, temperature) + offset + air) for q in flows]
    cubes = sum(q**3 for q in flows)
    duty = Duty(DAY)
    if flows:
        load = DAY * cubes / (len(flows) + (rest is not None))
        log_flow = sum(q**3 * log(q) for q in flows) / cubes
        duty = Duty(DAY, load, log_flow, temperature, slots=(21,) * 48)
    usual = {
        "day": at(number) // DAY,
        "first": at(number) + 150,
        "last": at(number + 1) - 150,
        "spacing": 300.0,
        "read": readings * (len(flows) + (rest is not None)),
        "set_aside": {},
        "bins": bins,
        "rest": None if rest is None else bin_at(0.0, rest),
        "wandering_peak": None,
        "duty": duty,
        "differential": False,
        "is_head_loss": False,
        "temperature_measured": True,
        "varying_channels": ("upstream", "downstream", "flow"),
        "constant_channels": (),
        "failed_at": None,
        "timing_error": 0.0,
        "flow_imbalance": 0.0,
    }
    return DaySummary(**usual | fields)


def checked(**fields):
    """Return the check of a day that obeys the model, and has no offset."""
    usual = {"intercept": 0.0, "scatter_variance": 100.0, "systematic_variance": 0.0, "loss": LOSS}
    usual |= dict.fromkeys(("rest_variance", "misfit", "daily_cycle"), 0.0)
    usual |= dict.fromkeys(("loop", "straight_line", "line_pressure"), Pattern())
    return ModelCheck(**usual | fields)


def pumped(number, scale=1.0, *, offset=0.0, **keys):
    """Return a day that shows the offset at rest."""
    return day(number, scale, offset=offset, rest=offset, **keys)


def swinging(number, scale=1.0, **keys):
    """Return a day that shows the offset by its swing of flow."""
    return day(number, scale, flows=SWING, **keys)


def unfinished(number, scale=1.0, **keys):
    """Return a day whose readings have got as far as noon."""
    return day(number, scale, last=at(number + 0.5), **keys)


def field_test(**keys):
    return day(0, day=0, first=None, last=None, spacing=None, **keys)


def record(scales, make=day, **keys):
    """Return days in succession, one for each scale of the loss."""
    return [make(number, scale, **keys) for number, scale in enumerate(scales)]


def fitted(days, events=(), **keys):
    """Fit days to the main, with any other keys of its segment."""
    return fit_model(days, segment(**keys), events)


def alert_days(episodes):
    """Return the day on which each alert was raised, and that on which it cleared if it has."""
    return [
        (int(day_of(each.raised)), each.cleared and int(day_of(each.cleared))) for each in episodes
    ]
