"""The demo's simulated mains. Each shows one thing that pipedrift can tell, or cannot."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pipedrift.events import LoggedEvent, utc_time
from pipedrift.readings import Floats
from pipedrift.simulation.history import (
    SimulatedMain,
    SimulatedTransducer,
    constant,
    daily_demand,
    end_to_end,
    on_and_off,
    ramp,
)
from pipedrift.simulation.pipe import Pipe
from pipedrift.simulation.pump import SimulatedPump
from pipedrift.units import DAY_S, HOUR_S

# The [segment.accuracy] of every demo main. Chosen as that of a carefully surveyed one.
_SURVEYED = {
    "pressure": "4 kPa",
    "flow": "1 %",
    "diameter": "0.3 %",
    "length": "0.2 %",
    "rise": "0.1 m",
}
# A pump's curve is given at these parts of its best flow. Chosen as what a data sheet covers.
_CURVE_FLOW_RATIOS = (0.5, 0.75, 1.0, 1.25, 1.5)


@dataclass(frozen=True)
class Exhibit:
    """One segment of the demo."""

    main: SimulatedMain
    table: dict[str, Any]  # its [[segment]] in the site file
    events: tuple[LoggedEvent, ...] = ()


def exhibits(now: float) -> list[Exhibit]:
    return [
        _corroding(now),
        _pigged(now),
        _sewage(now),
        _throttled(now),
        _drifting_sensor(now),
        _taps_too_close(),
        *_long_main(now),
    ]


def _table(main: SimulatedMain, segment_id: str, name: str, **keys: object) -> dict[str, Any]:
    return {
        "id": segment_id,
        "name": name,
        "length": f"{main.pipe.length:g} m",
        "diameter": f"{main.pipe.diameter * 1000:g} mm",
        "rise": f"{main.pipe.rise:g} m",
        "pump_control": "variable-speed",  # as for a town's demand, unless the keys say otherwise
        **keys,
        "accuracy": _SURVEYED,
    }


def _fixed_speed(pump: SimulatedPump) -> dict[str, Any]:
    """Return the keys that describe a fixed-speed pump."""
    curve = [
        {
            "flow": f"{flow * 1000:.4g} L/s",
            "head": f"{pump.head(flow):.1f} m",
            "efficiency": f"{pump.efficiency(flow) * 100:.1f} %",
        }
        for flow in (ratio * pump.best_flow for ratio in _CURVE_FLOW_RATIOS)
    ]
    return {"pump_control": "fixed-speed", "pump_curve": curve}


def _corroding(now: float) -> Exhibit:
    main = SimulatedMain(
        pipe=Pipe(3200, 0.3, rise=12.5),
        flow=daily_demand(0.075),
        roughness=ramp(1.35e-3, now, per_year=0.45e-3),
        upstream=SimulatedTransducer(zero=ramp(1800, now, per_year=1200), span_error=0.001),
        downstream=SimulatedTransducer(zero=constant(-900)),
    )
    table = _table(
        main,
        "corroding-iron",
        "Corroding iron main",
        node="north-station",
        material="cast-iron",
        installed=2019,
        cleaning_price=38_000,
        replacement_price=900_000,
        alerts={"excess_cost_per_year": 11_000},
    )
    return Exhibit(main, table)


def _pigged(now: float) -> Exhibit:
    pigged = now - 75 * DAY_S

    def slime(time: Floats) -> Floats:
        age = np.where(time < pigged, time - (now - 380 * DAY_S), time - pigged)
        return np.asarray(0.03e-3 + 0.9e-3 * (1 - np.exp(-age / (200 * DAY_S))))

    pipe, delivery = Pipe(2400, 0.25, rise=31), 60e3
    pump = SimulatedPump(best_flow=0.074, best_head=54, best_efficiency=0.78)
    running = on_and_off(1.0, period=2 * HOUR_S, share_on=0.5)
    main = SimulatedMain(
        pipe=pipe,
        flow=pump.flow_through(pipe, slime, running, delivery),
        roughness=slime,
        delivery_pressure=constant(delivery),
        upstream=SimulatedTransducer(zero=ramp(-1500, now, per_year=900)),
    )
    table = _table(
        main,
        "pigged-rising-main",
        "Pigged rising main",
        node="river-intake",
        baseline_roughness="0.03 mm",
        stays_full=True,
        cleaning_price=900,
        alerts={"excess_cost_per_year": 4000},
        **_fixed_speed(pump),
    )
    return Exhibit(main, table, (LoggedEvent("cleaned", utc_time(pigged), "Foam pig, two passes"),))


def _sewage(now: float) -> Exhibit:
    """Return a fouled rising main with one transducer, which ends in a free outfall."""
    pipe, roughness = Pipe(1900, 0.205, rise=14), constant(1.8e-3)
    pump = SimulatedPump(best_flow=0.046, best_head=35, best_efficiency=0.72)
    running = on_and_off(1.0, period=1.5 * HOUR_S, share_on=4 / 9)
    main = SimulatedMain(
        pipe=pipe,
        flow=pump.flow_through(pipe, roughness, running),
        roughness=roughness,
        delivery_pressure=constant(0.0),
        upstream=SimulatedTransducer(zero=ramp(1100, now, per_year=500)),
        downstream=None,
        has_thermometer=False,
    )
    table = _table(
        main,
        "sewage-rising-main",
        "Sewage rising main with one transducer",
        node="sewage-station",
        outlet="free",
        baseline_roughness="0.15 mm",
        stays_full=True,
        cleaning_price=3600,
        alerts={"excess_cost_per_year": 1800},
        **_fixed_speed(pump),
    )
    return Exhibit(main, table)


def _throttled(now: float) -> Exhibit:
    main = SimulatedMain(
        pipe=Pipe(2800, 0.35, rise=-6),
        flow=daily_demand(0.11),
        roughness=constant(0.11e-3),
        minor_loss=lambda time: np.where(time < now - 12 * DAY_S, 0.0, 24.0),
        downstream=SimulatedTransducer(zero=constant(2100)),
    )
    table = _table(
        main,
        "throttled-valve",
        "Main with a throttled valve",
        node="east-booster",
        baseline_roughness="0.1 mm",
        alerts={"excess_cost_per_year": 10_000},
    )
    return Exhibit(main, table)


def _drifting_sensor(now: float) -> Exhibit:
    main = SimulatedMain(
        pipe=Pipe(4100, 0.28, rise=4),
        flow=daily_demand(0.07),
        roughness=constant(0.05e-3),
        upstream=SimulatedTransducer(zero=ramp(24e3, now, per_year=24e3)),
    )
    table = _table(
        main,
        "drifting-sensor",
        "Healthy main with a drifting sensor",
        node="west-station",
        baseline_roughness="0.05 mm",
        alerts={"excess_cost_per_year": 2000},
    )
    return Exhibit(main, table)


def _taps_too_close() -> Exhibit:
    main = SimulatedMain(
        pipe=Pipe(6, 0.4),
        flow=daily_demand(0.08, swing=0.2),
        roughness=constant(0.3e-3),
        upstream=SimulatedTransducer(zero=constant(1300)),
    )
    table = _table(
        main,
        "taps-too-close",
        "Taps too close to tell",
        node="works-yard",
        material="cast-iron",
        alerts={"excess_cost_per_year": 500},
    )
    return Exhibit(main, table)


def _long_main(now: float) -> list[Exhibit]:
    """Return five segments between six nodes, with one meter. The fourth is the rough one."""
    lengths, roughness_mm = (1900, 2100, 1700, 1500, 1800), (0.04, 0.035, 0.045, 0.45, 0.04)
    line = end_to_end(
        [
            SimulatedMain(
                pipe=Pipe(length, 0.5, rise=3),
                flow=daily_demand(0.26),
                roughness=constant(mm / 1000),
                upstream=SimulatedTransducer(
                    zero=ramp(700 * (place - 2), now, per_year=100 * place)
                ),
            )
            for place, (length, mm) in enumerate(zip(lengths, roughness_mm, strict=True))
        ]
    )
    return [
        Exhibit(
            main,
            _table(
                main,
                f"trunk-{above}{below}",
                f"Trunk main {above.upper()}–{below.upper()}",
                upstream=f"trunk-{above}.p1",
                downstream=f"trunk-{below}.p1",
                flow="trunk-a",
                baseline_roughness="0.035 mm",
                alerts={"excess_cost_per_year": 5000},
            ),
        )
        for main, above, below in zip(line, "abcde", "bcdef", strict=True)
    ]
