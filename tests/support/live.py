"""Simulated mains in a gateway's storage folder, for tests of live assessment."""

from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from pipedrift.analysis.assess import assess
from pipedrift.live.monitor import Monitor
from pipedrift.simulation.history import SimulatedMain, constant, daily_demand
from pipedrift.simulation.pipe import Pipe
from pipedrift.site.load import build_site
from pipedrift.storage.history import open_history
from tests.support.journal import DAY, PIPE, START

TARIFF = {"currency": "EUR", "price_per_kwh": 0.2}
SURVEYED = {"pressure": "2 kPa", "flow": "0.5 %", "diameter": "0.2 %", "length": "0.2 %"}
ROUGH = SimulatedMain(pipe=Pipe(2000, 0.3), flow=daily_demand(0.08), roughness=constant(1.5e-3))
CLEAN = replace(ROUGH, roughness=constant(0.26e-3))
INTERVAL = 900


def segment(name, /, **keys):
    """Return a segment read by the node of the same name. ROUGH raises its cost alert."""
    sources = {} if "upstream" in keys else {"node": name}
    alerts = {"excess_cost_per_year": 2000}
    return {"id": name, **sources, **PIPE, "accuracy": SURVEYED, "alerts": alerts, **keys}


def site_of(folder, *segments, **tables):
    return build_site({"tariff": TARIFF, "segment": list(segments), **tables}, folder)


def measure(main, first_day, end_day, start=START):
    time = start + np.arange(first_day * DAY, end_day * DAY, INTERVAL, dtype=float)
    return main.measure(time, seed=int(first_day * 24))


def records_of(readings):
    columns = (readings.time, readings.upstream, readings.downstream, readings.flow)
    return [
        {"seq": int(t) // INTERVAL, "t": int(t), "dt": INTERVAL, "p1": p1, "p2": p2, "q": q}
        | {"temp": round(temperature, 2)}
        for t, p1, p2, q, temperature in zip(*columns, readings.temperature, strict=True)
    ]


@contextmanager
def monitoring(site):
    """Yield a monitor and its history, as after a start of the gateway."""
    with open_history(site) as history, closing(Monitor(site, history.journal, history)) as monitor:
        yield monitor, history


def from_scratch(site, history, name):
    chosen = site.segments_by_id[name]
    events = history.journal.events.of(name)
    return assess(history.readings(chosen), chosen, site.tariff, site.timezone, events)
