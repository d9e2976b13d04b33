"""What happens around a main whatever its pump does: demand, temperature and far water levels."""

import numpy as np

from tests.support.real_mains.chance import (
    DAY_S,
    HOUR_S,
    MINUTE_S,
    WEEK_DAYS,
    cycle,
    grid,
    red_noise,
)
from tests.support.real_mains.duty import (
    DAY_MEMORY_DAYS,
    DAY_TO_DAY_SHARE,
    FLUTTER_S,
    SATURDAY,
    SWING_SHARE,
    WEEKDAY,
    WEEKEND,
)

STEP_S = MINUTE_S  # Everything here is given this often. Chosen.
FLUTTER_SHARE = (0.03, 0.1)  # A small catchment is less steady than a town. Chosen.
GUST_SHARE, GUST_S = (0.01, 0.06), 3 * MINUTE_S  # Single houses and trades. Chosen.
DAILY_K, WEATHER_K, WEATHER_S = 0.3, 0.5, 5 * DAY_S  # A buried main follows the air slowly. Chosen.
WARMEST_HOUR = 17  # Chosen.
DAILY_LEVEL_M, SLOW_LEVEL_M = (0.1, 0.6), 0.15  # A reservoir that nobody records. Chosen.


class Surroundings:
    def __init__(self, plan, mean_celsius):
        self.times, rng = grid(plan.days, STEP_S), plan.stream("surroundings")
        hours = self.times / HOUR_S

        def noise(memory_s):
            return red_noise(rng, len(hours), memory_s / STEP_S)

        weekend = (plan.start.weekday() + self.times // DAY_S) % WEEK_DAYS >= SATURDAY
        hour = (hours + rng.uniform(-1, 1)) % 24
        weekday_share, weekend_share = (
            np.interp(hour, np.arange(24), shares, period=24) for shares in (WEEKDAY, WEEKEND)
        )
        pattern = np.where(weekend, weekend_share, weekday_share)
        scatter = DAY_TO_DAY_SHARE * noise(DAY_MEMORY_DAYS * DAY_S)
        scatter += rng.uniform(*FLUTTER_SHARE) * noise(FLUTTER_S)
        scatter += rng.uniform(*GUST_SHARE) * noise(GUST_S)
        self.demand = (1 + rng.uniform(*SWING_SHARE) * (pattern - 1)) * np.exp(scatter)

        warmth = DAILY_K * cycle(hours, WARMEST_HOUR, 24) + WEATHER_K * noise(WEATHER_S)
        self.celsius = mean_celsius + warmth
        daily = rng.uniform(*DAILY_LEVEL_M) * cycle(hours, rng.uniform(0, 24), 24)
        self.reservoir_m = daily + SLOW_LEVEL_M * noise(DAY_S)

    def at(self, times, values):
        return np.interp(times, self.times, values)
