"""The true flow, pressures and temperatures of a main at any instant."""

import numpy as np

from tests.support.real_mains import water
from tests.support.real_mains.chance import (
    DAY_S,
    HOUR_S,
    WEEK_DAYS,
    YEAR_DAYS,
    cycle,
    grid,
    red_noise,
    stream,
)
from tests.support.real_mains.draining import Draining
from tests.support.real_mains.duty import make_duty
from tests.support.real_mains.pipe import make_pipe

WATER_MEAN_C, WATER_SEASON_K = (9, 16), (3, 7)  # Buried mains in a temperate climate.
WATER_WEATHER_K, WARMEST_WATER_DAY = 0.4, 220  # The ground lags the air by some weeks.
LEVEL_PA = (3e3, 15e3)  # The daily swing of a tank's level, and its slower one. Chosen.
BEYOND_PA = (0, 30e3)  # The loss beyond the downstream tap at the working flow. Chosen.
HELD_UPSTREAM_CHANCE = 0.4  # That the source sets the pressure, and not the far end. Chosen.
WANDER_MEMORY_WEEKS = 1.0  # Chosen.
RUNOUT_SHARE = 0.4  # The rise of a pump's flow if it lost its whole static head. Chosen.
INSTANT_S = 0.5  # Half of the time over which the water's acceleration is taken.


class Main:
    def __init__(self, plan):
        self.plan, self.pipe = plan, make_pipe(plan)
        self.duty = make_duty(plan, self.pipe)
        drain = plan.conditions.get("draining")
        self._draining = drain and Draining(self.pipe, self.duty, **drain)
        self.hours = hours = grid(plan.days, HOUR_S)
        rng = stream(plan.seed, "line")
        season = cycle(plan.day_of_year(hours), WARMEST_WATER_DAY, YEAR_DAYS)
        self._celsius = rng.uniform(*WATER_MEAN_C) + rng.uniform(*WATER_SEASON_K) * season
        level, peak_hour = rng.uniform(*LEVEL_PA), rng.uniform(3, 8)
        self._beyond = rng.uniform(*BEYOND_PA)
        self._held_upstream = rng.random() < HELD_UPSTREAM_CHANCE and plan.duty != "pumps"
        self._celsius += WATER_WEATHER_K * red_noise(rng, len(hours), 24 * WEEK_DAYS)
        slow = red_noise(rng, len(hours), 48) / 2
        self._level = level * (cycle(hours / HOUR_S, peak_hour, 24) + slow)
        self._upset = self._network_upsets()
        if drain:
            self._level *= 0  # The main ends at a free outfall.
        elif plan.duty == "pumps":
            self._level += self.pipe.lowest_pressure
        else:
            state = self.state(hours)
            lowest = min(state["upstream_pressure"].min(), state["downstream_pressure"].min())
            self._level += self.pipe.lowest_pressure - lowest

    def _network_upsets(self):
        """Return, for each hour, the factor that valves and demand put on the wall's loss."""
        days, factor = self.hours / DAY_S, np.ones(len(self.hours))
        if wander := self.plan.conditions.get("wander"):
            rng = stream(self.plan.seed, "weeks")
            spans = WEEK_DAYS * rng.uniform(0.5, 1.5, 2 * int(days[-1] / WEEK_DAYS) + 6)
            weeks = days[0] - spans[0] + np.cumsum(spans)
            levels = wander["share"] * red_noise(rng, len(weeks), WANDER_MEMORY_WEEKS)
            held = levels[np.searchsorted(weeks, days)]
            factor += held if wander["kind"] == "jumps" else np.interp(days, weeks, levels)
        if week := self.plan.conditions.get("excursion"):
            factor[(days >= week["day"]) & (days < week["day"] + week["days"])] += week["share"]
        return factor

    def celsius(self, times):
        return np.interp(times, self.hours, self._celsius)

    def _drained(self, times):
        """Return the shares of the rise and of the length that hold no water."""
        return self._draining.shares(times) if self._draining else (0.0, 0.0)

    def reaches(self, times):
        """Return the flow and the wetted length of each reach. The meter is on the first."""
        lost_head, lost_length = self._drained(times)
        flow = np.interp(times, self.duty.knots, self.duty.flows) * (1 + RUNOUT_SHARE * lost_head)
        length = self.pipe.length * (1 - lost_length)
        leak = self.plan.conditions.get("leak")
        if not leak:
            return [(flow, length)]
        size = self.pipe.working_flow if leak["kind"] == "burst" else np.abs(flow)
        lost = leak["share"] * size * (times >= leak["day"] * DAY_S)
        if self.plan.duty == "town":
            flow = flow + lost  # The town still gets its water, whereas a pump gives no more.
        return [(flow, length * leak["position"]), (flow - lost, length * (1 - leak["position"]))]

    def state(self, times):
        """Return each channel's true value. The water accelerates as a rigid column."""
        pipe, duty = self.pipe, self.duty
        celsius, roughness, reaches = (
            self.celsius(times),
            pipe.roughness(times),
            self.reaches(times),
        )
        density, (lost_head, lost_length) = water.density(celsius), self._drained(times)
        loss = sum(n * water.gradient(q, pipe.diameter, roughness, celsius) for q, n in reaches)
        later, sooner = (
            np.interp(times + s, duty.knots, duty.flows) for s in (INSTANT_S, -INSTANT_S)
        )
        acceleration = (later - sooner) / (2 * INSTANT_S * water.area(pipe.diameter))
        drop = (
            loss * np.interp(times, self.hours, self._upset)
            + density * water.GRAVITY_M_S2 * pipe.rise * (1 - lost_head)
            + density * pipe.length * (1 - lost_length) * acceleration
        )
        level = np.interp(times, self.hours, self._level)
        onward = reaches[0 if self._held_upstream else -1][0] / pipe.working_flow
        beyond = self._beyond * onward * np.abs(onward) * (lost_head == 0)
        downstream = level - beyond - drop if self._held_upstream else level + beyond
        return {
            "upstream_pressure": downstream + drop,
            "downstream_pressure": downstream,
            "flow": reaches[0][0],
            "temperature": celsius,
        }

    def slices(self, edges):
        """Cut the time between the edges wherever the flow bends. Return the cuts and middles."""
        cuts = np.concatenate([self.duty.knots, self.hours])
        if self.plan.duty == "pumps":  # The loss is far from linear over a ramp, so halve each.
            knots = self.duty.knots
            cuts = np.concatenate([cuts, (knots[1:] + knots[:-1]) / 2])
        if self._draining:
            cuts = np.concatenate([cuts, self._draining.bends()])
        cuts = np.unique(np.concatenate([edges, cuts[(cuts > edges.min()) & (cuts < edges.max())]]))
        return cuts, (cuts[1:] + cuts[:-1]) / 2

    def means(self, begins, ends):
        """Return each channel's true mean over each interval, from a finer simulation."""
        cuts, middles = self.slices(np.concatenate([begins, ends]))
        first, last, means = np.searchsorted(cuts, begins), np.searchsorted(cuts, ends), {}
        state = self.state(middles)
        if "reverse_unsigned" in self.plan.conditions:
            state["flow"] = np.abs(state["flow"])  # The meter drops the sign before any averaging.
        for name, values in state.items():
            total = np.concatenate([[0], np.cumsum(values * np.diff(cuts))])
            means[name] = (total[last] - total[first]) / (ends - begins)
        return means
