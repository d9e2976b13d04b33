"""A whole station: what the product is given, its labels and its truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tests.support.real_mains import water
from tests.support.real_mains.record import PRICE_PER_KWH
from tests.support.stations.instruments import Instruments
from tests.support.stations.logger import make_frame, stamped_at
from tests.support.stations.mains import make_main
from tests.support.stations.plan import make_plan
from tests.support.stations.survey import Survey
from tests.support.stations.truth import Truth, make_truth


@dataclass(frozen=True)
class Station:
    """`pipedrift.analyze(station.frame, **station.site)` assesses it."""

    seed: int
    kind: str
    wall: str
    days: int
    frame: pd.DataFrame
    site: dict
    truth: Truth
    details: dict  # The true main and the errors that were drawn, in types that JSON can hold.


def _pipe_labels(main):
    plan, pipe = main.plan, main.pipe
    flow, celsius = pipe.working_flow, pipe.mean_celsius
    loss, clean = (float(pipe.friction(flow, celsius, clean)) for clean in (False, True))
    kpa = float(water.density(celsius)) * water.GRAVITY_M_S2 * flow**2 / 1e3
    return {
        "outlet": plan.outlet,
        "duty": plan.duty,
        "spacing_s": plan.spacing_s,
        "stamped_at": stamped_at(plan),
        "length_m": pipe.length,
        "diameters_mm": [1e3 * section.diameter for section in pipe.sections],
        "rise_m": pipe.rise,
        "baseline_mm": 1e3 * (pipe.roughness - pipe.added),
        "working_flow_l_s": 1e3 * flow,
        "loss_kpa": loss / 1e3,
        "excess_share": loss / clean - 1,
        "reducer_kpa": kpa * pipe.reducer_resistance,
        "velocity_head_kpa": kpa * pipe.velocity_resistance,
    }


def _pump_labels(main):
    cycles, runs = main.cycles, main.cycles.stops - main.cycles.starts
    forward = np.trapezoid(np.maximum(cycles.flows, 0), cycles.knots)
    labels = {
        "run_s": float(np.median(runs)),
        "ramp_s": main.pump.ramp_s,
        "load_share": main.ends.load,
        "clean_flow_l_s": 1e3 * main.pump.clean_flow,
        "flow_over_run_time_l_s": float(1e3 * forward / runs.sum()),
    }
    if main.drainage:
        drained = np.median(main.emptiness(cycles.starts))
        labels["drained_head_m"] = float(drained * main.drainage.head)
        labels["refill_s"] = float(drained * main.drainage.volume / main.pipe.working_flow)
    return labels


def make_station(seed, kind, wall="rough", days=14):
    """Simulate one station. `kind` is one of `KINDS`, and `wall` is "clean" or "rough"."""
    plan = make_plan(seed, kind, wall, days)
    main = make_main(plan)
    instruments = Instruments(main)
    frame, survey = make_frame(instruments), Survey(instruments)
    price = round(plan.stream("price").uniform(*PRICE_PER_KWH), 2)
    truth = make_truth(main, price)
    site = survey.site | {
        "price_per_kwh": price,
        "currency": "EUR",
        "alerts": {"excess_cost_per_year": truth.threshold_per_year},
    }
    details = _pipe_labels(main) | (_pump_labels(main) if plan.duty == "pumps" else {})
    details |= survey.labels | instruments.labels
    return Station(seed, kind, wall, days, frame, site, truth, details)
