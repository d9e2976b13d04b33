"""What the transducers, the meter, the level sensor and the run-time counter make of the truth."""

import numpy as np

from tests.support.real_mains.chance import MINUTE_S, pick
from tests.support.real_mains.instruments import (
    CUT_OFF_SHARE,
    FLOW_DIGITS_SHARE,
    FLOW_FLOOR_SHARE,
    FLOW_LIMIT_SHARE,
    FLOW_NOISE_SHARE,
    PRESSURE_DIGITS_PA,
    PRESSURE_LIMIT_PA,
    PRESSURE_NOISE_PA,
    SIGMAS,
    SPAN_PART,
    ZERO_PART,
)

LEVEL_ZERO_LIMIT_M, LEVEL_SPAN_LIMIT_SHARE = 0.05, 0.01  # These are 95 % limits. Chosen.
TANK_NOISE_M = (0.001, 0.005)  # A calm surface. Chosen.
WELL_NOISE_M = (0.003, 0.012)  # An ultrasonic sensor over a surface that the inflow stirs. Chosen.
LEVEL_DIGITS_M, PER_CENT_DIGITS = (0.001, 0.01), (0.1, 1.0)  # The last digit of an export. Chosen.
MINUTE_DIGITS = (0.01, 0.1)  # Chosen.
SPAN_QUANTILE = 0.99  # The span's error reaches its limit at this pressure, which omits surges.
AVERAGED_NOISE_SHARE = 0.5  # Averaging removes the quick part of the noise. Chosen.
VACUUM_PA = -90e3  # Water boils before the gauge pressure falls much further.


def within(rng, limit):
    """Draw an error whose 95 % limit is given."""
    return rng.normal(0, limit / SIGMAS)


def _rounded(values, digit):
    return np.round(np.round(values / digit) * digit, 6) + 0.0


class Instruments:
    """Each channel has its own random numbers. `labels` gathers the errors that were drawn."""

    def __init__(self, main):
        self.main, self.plan, self.labels = main, main.plan, {}
        self.level_in_per_cent = self.plan.outlet == "tank" and pick(
            self.plan.stream("level unit"), (False, True)
        )

    def read(self, channel, true):
        """Return a channel's heading, and what it shows of these true values."""
        rng = self.plan.stream(channel)
        noise = self.plan.stream(f"noise of {channel}").standard_normal(len(true))
        if self.plan.averaged:
            noise *= AVERAGED_NOISE_SHARE
        if channel == "flow":
            unit, shown = self._meter(rng, true, noise)
        elif channel == "pump_run_time":
            unit, shown = self._counter(rng, true)
        elif channel.endswith("level"):
            unit, shown = self._level(rng, true, noise)
        else:
            unit, shown = self._transducer(rng, true, noise, channel)
        return f"{channel} ({unit})", shown

    def _transducer(self, rng, true, noise, channel):
        zero, span = (within(rng, part * PRESSURE_LIMIT_PA) for part in (ZERO_PART, SPAN_PART))
        gain = span / max(np.quantile(true, SPAN_QUANTILE), PRESSURE_LIMIT_PA)
        self.labels |= {f"{channel}_zero_kpa": zero / 1e3, f"{channel}_gain_error": float(gain)}
        shown = np.maximum(true, VACUUM_PA) * (1 + gain) + zero
        shown += rng.uniform(*PRESSURE_NOISE_PA) * noise
        return "kPa", _rounded(shown / 1e3, pick(rng, PRESSURE_DIGITS_PA) / 1e3)

    def _meter(self, rng, true, noise):
        working, error = self.main.pipe.working_flow, within(rng, FLOW_LIMIT_SHARE)
        scatter = np.hypot(rng.uniform(*FLOW_NOISE_SHARE) * true, FLOW_FLOOR_SHARE * working)
        shown = true * (1 + error) + scatter * noise
        if self.plan.averaged:  # The cut-off acts before the averaging.
            shown = np.where(true > 0, np.maximum(shown, 0), 0.0)
        else:
            shown[np.abs(shown) < CUT_OFF_SHARE * working] = 0
        signed = pick(rng, (False, True))
        self.labels |= {"meter_error": error, "meter_shows_reverse": signed}
        digit = 10 ** np.floor(np.log10(pick(rng, FLOW_DIGITS_SHARE) * working))
        return "L/s", _rounded(1e3 * (shown if signed else np.maximum(shown, 0)), 1e3 * digit)

    def _level(self, rng, true, noise):
        zero, gain = within(rng, LEVEL_ZERO_LIMIT_M), within(rng, LEVEL_SPAN_LIMIT_SHARE)
        scatter = rng.uniform(*(TANK_NOISE_M if self.main.ends.has_tank else WELL_NOISE_M))
        self.labels |= {"level_zero_m": zero, "level_gain_error": gain, "level_noise_m": scatter}
        shown = true * (1 + gain) + zero + scatter * noise
        if self.level_in_per_cent:
            return "%", _rounded(100 * shown / self.main.ends.depth, pick(rng, PER_CENT_DIGITS))
        return "m", _rounded(shown, pick(rng, LEVEL_DIGITS_M))

    def _counter(self, rng, share):
        if pick(rng, ("min", "%")) == "%":
            return "%", _rounded(100 * share, pick(rng, PER_CENT_DIGITS))
        return "min", _rounded(share * self.plan.spacing_s / MINUTE_S, pick(rng, MINUTE_DIGITS))
