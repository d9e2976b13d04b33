"""The table that a station's logger keeps: spot readings, or means over each interval."""

import numpy as np
import pandas as pd

from tests.support.real_mains.chance import DAY_S, pick


def stamped_at(plan):
    """Return which moment of its interval a row's time names."""
    return pick(plan.stream("stamps"), ("start", "end")) if plan.averaged else "instant"


def true_readings(main):
    """Return the rows' times, and what perfect instruments would show in each column."""
    plan = main.plan
    edges = np.arange(0.0, plan.days * DAY_S + 1, plan.spacing_s)
    stamps = edges[1:] if stamped_at(plan) == "end" else edges[:-1]
    if not plan.averaged:
        state = main.state(stamps)
        state["upstream_pressure"] += main.ringing(stamps)
        return stamps, {name: state[name] for name in plan.columns}
    times, weights = main.quadrature(edges)
    state = main.state(times)
    rows = np.minimum(times // plan.spacing_s, len(stamps) - 1).astype(int)
    sums = {name: np.bincount(rows, weights * state[name]) for name in plan.columns}
    return stamps, {name: total / plan.spacing_s for name, total in sums.items()}


def make_frame(instruments):
    stamps, true = true_readings(instruments.main)
    times = pd.Timestamp(instruments.plan.start) + pd.to_timedelta(stamps.astype(int), unit="s")
    columns = dict(instruments.read(name, values) for name, values in true.items())
    return pd.DataFrame({"time": times, **columns})
