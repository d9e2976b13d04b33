"""What each kind of station has at its ends, what it measures and how often."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from tests.support.real_mains.chance import MINUTE_S, YEAR_DAYS, log_uniform, pick, stream

WALLS = ("clean", "rough")
FIRST_START = datetime(2025, 1, 1, tzinfo=UTC)

# These are the minutes that the pump needs between its two switch levels when nothing flows in.
# All are chosen. The highest inflow makes a run 2.5 times as long, so 3 to 8 gives runs of 3 to 20.
SMALL_WELL_MIN, WELL_MIN, LARGE_WELL_MIN, TANK_MIN = (3.1, 7.8), (5, 30), (8, 30), (30, 180)
MEANS_MIN = (5, 15, 60)  # The intervals over which SCADA usually keeps means.


@dataclass(frozen=True)
class Kind:
    """A station draws one of the outlets, one of the spacings and one of the duties."""

    outlets: tuple  # "free", "tank", or "tap" for a second transducer.
    emptying_min: tuple
    spacings_min: tuple
    columns: tuple  # Those that it has besides its pressures.
    duties: tuple = ("pumps",)
    averaged: bool = False
    states_pump_flow: bool = False


def _means(*columns, states_pump_flow):
    return Kind(
        ("free", "tap"),
        SMALL_WELL_MIN,
        MEANS_MIN,
        columns,
        averaged=True,
        states_pump_flow=states_pump_flow,
    )


_KINDS = {
    "free_outfall": Kind(("free",), WELL_MIN, (1, 2, 5), ("flow",)),
    "tank_bottom": Kind(("tank",), TANK_MIN, (1, 5, 15), ("flow", "tank_level")),
    "tank_top": Kind(("tank",), TANK_MIN, (1, 5, 15), ("flow", "tank_level")),
    "draining": Kind(("free",), LARGE_WELL_MIN, (1, 2), ("flow",)),
    "averages": _means("flow", states_pump_flow=True),
    "run_time": _means("flow", "pump_run_time", states_pump_flow=False),
    "run_time_alone": _means("pump_run_time", states_pump_flow=True),
    "wet_well": Kind(("free",), SMALL_WELL_MIN, (1,), ("wet_well_level",)),
    "sections": Kind(("tap",), WELL_MIN, (1, 5), ("flow",), duties=("town", "pumps")),
}
KINDS = tuple(_KINDS)


@dataclass(frozen=True)
class Plan:
    seed: int
    kind: str
    wall: str
    days: int
    start: datetime
    outlet: str
    duty: str
    emptying_s: float
    spacing_s: int
    columns: tuple
    averaged: bool
    states_pump_flow: bool

    def stream(self, name):
        """Return one part's random numbers. Kinds share none, so their errors are independent."""
        return stream(self.seed, f"{name} of {self.kind}")


def make_plan(seed, kind, wall, days):
    if kind not in KINDS:
        raise ValueError(f"The kind must be one of {KINDS}, not {kind!r}.")
    if wall not in WALLS:
        raise ValueError(f"The wall must be one of {WALLS}, not {wall!r}.")
    options, rng = _KINDS[kind], stream(seed, f"plan of {kind}")
    outlet = pick(rng, options.outlets)
    taps = ("upstream_pressure", "downstream_pressure")[: 2 if outlet == "tap" else 1]
    return Plan(
        seed=seed,
        kind=kind,
        wall=wall,
        days=days,
        start=FIRST_START + timedelta(days=int(rng.integers(YEAR_DAYS))),
        outlet=outlet,
        duty=pick(rng, options.duties),
        emptying_s=MINUTE_S * log_uniform(rng, *options.emptying_min),
        spacing_s=MINUTE_S * pick(rng, options.spacings_min),
        columns=taps + options.columns,
        averaged=options.averaged,
        states_pump_flow=options.states_pump_flow,
    )
