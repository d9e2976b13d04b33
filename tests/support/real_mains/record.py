"""A whole record: what the product is given, its labels and its truth."""

from dataclasses import dataclass

from tests.support.real_mains import water
from tests.support.real_mains.chance import stream
from tests.support.real_mains.instruments import Instruments
from tests.support.real_mains.loggers import choose_layout, make_frames
from tests.support.real_mains.main import Main
from tests.support.real_mains.pipe import REFERENCE_C
from tests.support.real_mains.plan import Plan, make_plan
from tests.support.real_mains.truth import Truth, make_truth

PRICE_PER_KWH = (0.12, 0.3)  # In euros, about what European utilities pay.


@dataclass(frozen=True)
class Record(Plan):
    """A plan, carried out: `pipedrift.analyze(r.frames, events=r.events, **r.site)` assesses it."""

    frames: list
    site: dict
    events: list
    details: dict  # Further labels: the true pipe, its pumps, its loggers and their errors.
    truth: Truth

    @property
    def labels(self):
        """Return all that describes the record, in types that JSON can hold."""
        names = ("seed", "duty", "wall", "conditions", "days", "spacing_s", "details")
        return {name: getattr(self, name) for name in names}


def _events(plan, truth):
    days = {"cleaned": truth.cleaning_day}
    if (failure := plan.conditions.get("failed_sensor")) and failure["logged"]:
        days["rezeroed" if failure["kind"] == "shifted" else "sensor_replaced"] = failure[
            "mended_day"
        ]
    return [f"{kind}={plan.time(day):%Y-%m-%dT%H:%M}Z" for kind, day in days.items() if day]


def _details(main, instruments):
    pipe = main.pipe
    gradient = water.gradient(pipe.working_flow, pipe.diameter, pipe.first_roughness, REFERENCE_C)
    return main.duty.labels | {
        "length_m": pipe.length,
        "diameter_mm": 1e3 * pipe.diameter,
        "rise_m": pipe.rise,
        "baseline_mm": 1e3 * pipe.baseline,
        "working_flow_l_s": 1e3 * pipe.working_flow,
        "loss_kpa": float(gradient * pipe.length / 1e3),
        "span_kpa": instruments.spans["upstream_pressure"] / 1e3,
        "bore_error": instruments.diameter / pipe.diameter - 1,
        "meter_error": instruments.meter_factor - 1,
        "thermal_kpa": max(instruments.thermal_pa.values()) / 1e3,
    }


def make_record(seed, *, duty=None, conditions=None, wall=None, days=None, spacing_s=None):
    """Simulate one main, drawing from the seed whatever is not given.

    `duty` is one of `DUTIES` and `wall` one of `WALLS`. `conditions` is one of `CONDITIONS`, a list
    of them (empty for a healthy record), or a dict that also fixes some of their parameters, such
    as `{"clock": {"kind": "constant", "channel": "flow", "error_s": 3600}}`.
    """
    plan = make_plan(
        seed, duty=duty, conditions=conditions, wall=wall, days=days, spacing_s=spacing_s
    )
    main = Main(plan)
    instruments, layout = Instruments(main), choose_layout(main)
    price = round(stream(seed, "price").uniform(*PRICE_PER_KWH), 2)
    truth = make_truth(main, instruments, price)
    site = {
        "length": f"{instruments.length:.1f} m",
        "diameter": f"{1e3 * instruments.diameter:.2f} mm",
        "rise": f"{instruments.rise:.2f} m",
        "baseline_roughness": f"{1e3 * main.pipe.baseline:g} mm",
        "price_per_kwh": price,
        "currency": "EUR",
        "alerts": {"excess_cost_per_year": truth.threshold_per_year},
    }
    return Record(
        **vars(plan),
        frames=make_frames(instruments, layout),
        site=site,
        events=_events(plan, truth),
        details=_details(main, instruments) | layout,
        truth=truth,
    )
