"""What a seed's record is to hold. A plan is cheap, so a benchmark can choose seeds by it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from math import copysign

from tests.support.real_mains.chance import DAY_S, HOUR_S, YEAR_DAYS, pick, stream
from tests.support.real_mains.conditions import DRAWS, ONSET_SHARE

CONDITIONS = tuple(DRAWS)
# These weights are all chosen. Clean walls are over a third, to give 100 years in 300.
DUTIES = {"town": 45, "flat": 27, "pumps": 28}
WALLS = {"clean": 45, "rough": 13, "growing": 16, "step": 17, "cleaning": 9}
MIXES = {"healthy": 20, "clock": 10, 1: 30, 2: 25, 3: 15}  # A number is a count of conditions.
SPACINGS_S = {60: 3, 120: 3, 300: 22, 600: 25, 900: 32, 1800: 9, 3600: 6}
AVERAGING_S = {60: 2, 300: 4, 900: 4, 1800: 1, 3600: 3, 4 * 3600: 1, DAY_S: 2}

SHORTEST_DAYS, SHORTEST_GROWING_DAYS = 60, 120  # Chosen. A wall takes months to roughen.
MOST_ROWS = 130_000  # Ninety days of minutes, which keeps the benchmark quick.
FIRST_START = datetime(2024, 1, 1, tzinfo=UTC)
# Summer time in Europe begins and ends at these instants, in turn.
CLOCK_CHANGES = tuple(
    datetime(*date, 1, tzinfo=UTC)
    for date in ((2023, 3, 26), (2023, 10, 29), (2024, 3, 31), (2024, 10, 27), (2025, 3, 30),
                 (2025, 10, 26), (2026, 3, 29), (2026, 10, 25))
)  # fmt: skip

PUMPS_ONLY = {"averaged", "draining"}
EXCLUSIVE = (
    {"averaged", "deadband", "swinging_door"},
    {"reverse_signed", "reverse_unsigned", "draining"},
)


@dataclass(frozen=True)
class Plan:
    seed: int
    duty: str
    wall: str
    conditions: dict  # Each condition's name, with its parameters.
    days: int
    spacing_s: int
    start: datetime

    def time(self, day):
        """Return the instant that is so many days into the record."""
        return self.start + timedelta(days=day)

    def first_of(self, *names):
        """Return the parameters of whichever of these conditions the record has, or None."""
        return next((self.conditions[name] for name in names if name in self.conditions), None)

    def day_of_year(self, seconds):
        return self.start.timetuple().tm_yday - 1 + seconds / DAY_S


def _possible(names, duty):
    clash = any(len(group & set(names)) > 1 for group in EXCLUSIVE)
    return not clash and (duty in (None, "pumps") or not PUMPS_ONLY & set(names))


def _names(rng, duty):
    mix = pick(rng, MIXES)
    if isinstance(mix, str):
        return [] if mix == "healthy" else [mix]
    while True:
        names = [CONDITIONS[i] for i in sorted(rng.choice(len(CONDITIONS), mix, replace=False))]
        if _possible(names, duty):
            return names


def _start(rng, days, clock):
    """Draw a midnight. A record that suffers daylight saving has a change of the clocks in it."""
    start = FIRST_START + timedelta(days=int(rng.integers(YEAR_DAYS)))
    if clock and clock["kind"] == "daylight_saving":
        change = pick(rng, CLOCK_CHANGES[3:5]).replace(hour=0)
        start = change - timedelta(days=int(days * rng.uniform(*ONSET_SHARE)))
    return start


def make_plan(seed, *, duty=None, conditions=None, wall=None, days=None, spacing_s=None):
    """Draw whatever is not given. The arguments are those of `make_record`."""
    if conditions is None:
        conditions = _names(stream(seed, "mix"), duty)
    if isinstance(conditions, str):
        conditions = [conditions]
    given = conditions if isinstance(conditions, dict) else {name: {} for name in conditions}
    for names, known in ((given, CONDITIONS), ([duty], DUTIES), ([wall], WALLS)):
        if unknown := set(names) - {None, *known}:
            raise ValueError(f"{sorted(unknown)} is not among {list(known)}.")
    if not _possible(given, duty):
        raise ValueError(f"{list(given)} cannot all happen on a main whose duty is {duty}.")

    duty = duty or ("pumps" if PUMPS_ONLY & set(given) else pick(stream(seed, "duty"), DUTIES))
    # A cleaning saves money in truth, which would confuse the score of a leak's false saving.
    walls = {**WALLS, "cleaning": 0} if "leak" in given else WALLS
    wall = wall or pick(stream(seed, "kind of wall"), walls)
    spacings = AVERAGING_S if "averaged" in given else SPACINGS_S
    spacing_s = spacing_s or pick(stream(seed, "spacing"), spacings)
    shortest = SHORTEST_GROWING_DAYS if wall == "growing" else SHORTEST_DAYS
    drawn_days = int(stream(seed, "days").integers(shortest, YEAR_DAYS + 1))
    days = days or min(drawn_days, MOST_ROWS * spacing_s // DAY_S)

    sized = {name: DRAWS[name](stream(seed, name), days) for name in given}
    for name, fixed in given.items():
        if unknown := set(fixed) - set(sized[name]):
            raise ValueError(f"{name} has {list(sized[name])}, and no {sorted(unknown)}.")
        sized[name] |= fixed
    if (clock := sized.get("clock")) and clock["kind"] == "daylight_saving":
        clock["error_s"] = given["clock"].get("error_s", int(copysign(HOUR_S, clock["error_s"])))
    start = _start(stream(seed, "start"), days, sized.get("clock"))
    return Plan(seed, duty, wall, sized, days, spacing_s, start)
