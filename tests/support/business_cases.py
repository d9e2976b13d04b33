"""A site with a main for each kind of business case, and the text of its pages."""

import html
import re
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from pipedrift.live.gateway import Gateway
from pipedrift.simulation.history import constant, ramp
from pipedrift.site.load import load_site
from pipedrift.units import DAY_S
from tests.support.dashboard import END, readings, segment, write_site

TARIFF = {"currency": "EUR", "price_per_kwh": 0.23, "discount_rate": "3.5 %"}
PRICES = {"cleaning_price": 9123, "replacement_price": 412_345}
SECTIONS = [
    {"length": "1200 m", "diameter": "300 mm", "material": "cast-iron"},
    {"length": "800 m", "diameter": "300 mm"},
]
SEGMENTS = [
    {"id": "everything", "section": SECTIONS, "baseline_roughness": "0.1 mm", **PRICES},
    segment("described", pump_control="variable-speed", cleaning_price=9123),
    segment("dear", pump_control="variable-speed", cleaning_price=5e6),
    segment("setpoint", pump_control="pressure-setpoint", cleaning_price=9123),
    segment("valve", **PRICES),
    segment("sensor", **PRICES),
    segment("unpriced"),
    segment("clean", **PRICES),
    segment("gravity", gravity=True),
    segment("short", length=3),
    segment("waiting", outlet="free", wet_well_area="4 m2"),
]


@contextmanager
def assessed(folder):
    rough, clean = readings(constant(2e-3), 3), readings(constant(0.1e-3), 40)
    throttled = (clean.upstream - clean.downstream) * (clean.time > END - 8 * DAY_S) / 2
    failed = np.where(rough.time > END - DAY_S / 2, -9999e3, rough.upstream)
    histories = dict.fromkeys(("described", "dear", "setpoint", "unpriced", "gravity"), rough) | {
        "everything": readings(ramp(3e-3, END, per_year=9e-3), 90),
        "valve": replace(clean, upstream=clean.upstream + throttled),
        "sensor": replace(rough, upstream=failed),
        "clean": clean,
        "short": readings(constant(0.1e-3), 3, length=3),
    }
    with Gateway(load_site(write_site(folder, SEGMENTS, tariff=TARIFF))) as gateway:
        for name, history in histories.items():
            gateway.journal.imports.add(name, history)
        gateway.monitor.catch_up()
        yield gateway


def text_of(page, section=None):
    """Return the words of a page, or of its section with this id."""
    if section:
        page = re.search(rf'(?s)<(section|figure) id="{section}".*?</\1>', page)[0]
    bare = re.sub(r"(?s)<(script|style|title)>.*?</\1>|<[^>]*>", " ", page)
    return " ".join(html.unescape(bare).split())
