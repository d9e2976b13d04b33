"""What the survey, the transducers and the meter make of the truth."""

import numpy as np

from tests.support.real_mains.chance import (
    DAY_S,
    HOUR_S,
    YEAR_DAYS,
    cycle,
    pick,
    red_noise,
    stream,
)

TAPS = ("upstream_pressure", "downstream_pressure")

# These are the default accuracies of docs/assessment.md, which are 95 % limits.
SIGMAS = 1.96
PRESSURE_LIMIT_PA = 10e3
FLOW_LIMIT_SHARE, SURVEY_LIMIT_SHARE = 0.02, 0.01
RISE_LIMIT_SHARE, RISE_LIMIT_M = 0.002, 0.5
ZERO_PART, SPAN_PART = 0.8, 0.6  # Of the pressure's limit. Their squares add up to 1. Chosen.

SPANS_PA = (6e5, 10e5, 16e5, 25e5, 40e5)  # Standard ranges of transducers.
HEADROOM_FACTOR = 1.1  # Of the span over the highest pressure. Chosen.
SURGE_KNOTS = 2000  # The span must cover a pump's start, and this many knots hold 250 of them.
METER_SPAN_FACTOR = (1.2, 1.8)  # Of the meter's span over the highest flow. Chosen.
PRESSURE_NOISE_PA = (200, 800)  # Turbulence at the tap, and the converter. Chosen.
FLOW_NOISE_SHARE = (0.002, 0.007)  # Of the reading, as electromagnetic meters give.
FLOW_FLOOR_SHARE = 0.0007  # Of the working flow: noise of about 1 mm/s. Chosen.
CUT_OFF_SHARE = 0.01  # Of the working flow. A sound meter shows zero below it. Chosen.
THERMOMETER_ERROR_K, THERMOMETER_NOISE_K = 0.25, 0.03  # An ordinary probe's standard deviations.
PRESSURE_DIGITS_PA = {10: 2, 100: 5, 1000: 2}  # The last digit of an export, with chosen weights.
FLOW_DIGITS_SHARE = (1e-3, 3e-3)  # The last digit is at most this much of the working flow.
TEMPERATURE_DIGIT_K = 0.1

AIR_SEASON_K, AIR_DAY_K, AIR_WEATHER_K = (6, 9), (3, 7), 2.0  # A kiosk in a temperate climate.
WARMEST_DAY, WARMEST_HOUR, WEATHER_MEMORY_HOURS = 200, 15, 96
THERMAL_ROOM_SHARE = 0.9  # The most of the stated accuracy that the air may use up. Chosen.


class Instruments:
    def __init__(self, main):
        self.main, self.plan, pipe = main, main.plan, main.pipe
        rng = stream(self.plan.seed, "instruments")

        def within(limit):
            return rng.normal(0, limit / SIGMAS)

        self.length = pipe.length * (1 + within(SURVEY_LIMIT_SHARE))
        self.diameter = pipe.diameter * (1 + within(SURVEY_LIMIT_SHARE))
        self.rise = pipe.rise + within(min(RISE_LIMIT_SHARE * pipe.length, RISE_LIMIT_M))
        self.meter_factor = 1 + within(FLOW_LIMIT_SHARE)
        self._thermometer = rng.normal(0, THERMOMETER_ERROR_K)
        self._pressure_noise = rng.uniform(*PRESSURE_NOISE_PA)
        self._flow_noise = rng.uniform(*FLOW_NOISE_SHARE)

        usual = main.state(main.hours)
        highest = {tap: max(np.quantile(usual[tap], 0.999), PRESSURE_LIMIT_PA) for tap in TAPS}
        surges = main.state(main.duty.knots[:SURGE_KNOTS] - 1)["upstream_pressure"]
        needed = min(HEADROOM_FACTOR * max(surges.max(), *highest.values()), SPANS_PA[-2])
        span = pick(rng, dict(zip([s for s in SPANS_PA if s >= needed], (2, 1), strict=False)))
        meter_span = rng.uniform(*METER_SPAN_FACTOR) * np.abs(usual["flow"]).max()
        self.spans = {**dict.fromkeys(TAPS, span), "flow": float(meter_span)}
        flow_digit = 10 ** np.floor(np.log10(pick(rng, FLOW_DIGITS_SHARE) * pipe.working_flow))
        self._digits = dict.fromkeys(TAPS, pick(rng, PRESSURE_DIGITS_PA))
        self._digits |= {"flow": flow_digit, "temperature": TEMPERATURE_DIGIT_K}

        self.zeros, self.gains, self.thermal_pa = {}, {}, {}
        for tap in TAPS:
            zero, gain = (within(part * PRESSURE_LIMIT_PA) for part in (ZERO_PART, SPAN_PART))
            thermal = self._thermal_zero(tap)
            room = PRESSURE_LIMIT_PA - np.abs(thermal).max() if thermal.any() else np.inf
            shrink = min(1, room / max(abs(zero), abs(zero + gain)))
            self.zeros[tap] = shrink * zero + thermal
            self.gains[tap] = 1 + shrink * gain / highest[tap]
            self.thermal_pa[tap] = float(np.abs(thermal).max())

    def _thermal_zero(self, tap):
        """Return a zero's movement with the air, each hour. Both taps have the same weather."""
        hours, rng = self.main.hours, stream(self.plan.seed, "air")
        if not (share := self.plan.conditions.get("thermal_zero", {}).get(tap)):
            return np.zeros(len(hours))
        season = cycle(self.plan.day_of_year(hours), WARMEST_DAY, YEAR_DAYS)
        daily = rng.uniform(*AIR_DAY_K) * cycle(hours / HOUR_S, WARMEST_HOUR, 24)
        air = rng.uniform(*AIR_SEASON_K) * season
        weather, cloud = (red_noise(rng, len(hours), WEATHER_MEMORY_HOURS) for _ in range(2))
        air += AIR_WEATHER_K * weather + daily * np.clip(1 + (season + cloud) / 4, 0.2, None)
        zero = share * self.spans[tap] * air
        return zero * min(1, THERMAL_ROOM_SHARE * PRESSURE_LIMIT_PA / np.abs(zero).max())

    def _meter(self, times, flow, noise):
        conditions, working = self.plan.conditions, self.main.pipe.working_flow
        drift = conditions.get("meter_drift", {}).get("per_year", 0) * times / (YEAR_DAYS * DAY_S)
        shown = flow * (self.meter_factor + drift)
        shown += noise * np.hypot(self._flow_noise * flow, FLOW_FLOOR_SHARE * working)
        if zero := conditions.get("meter_zero"):
            shown += zero["share"] * working
        elif "averaged" in conditions:  # The cut-off acts before the averaging.
            shown[np.abs(flow) < working * np.finfo(np.float32).eps] = 0
        else:
            shown[np.abs(shown) < CUT_OFF_SHARE * working] = 0
        return np.abs(shown) if "reverse_unsigned" in conditions else shown

    def _fail(self, channel, times, shown):
        failure = self.plan.conditions.get("failed_sensor")
        if not failure or failure["channel"] != channel:
            return shown
        days = times / DAY_S
        failed = (days >= failure["day"]) & (days < (failure["mended_day"] or np.inf))
        wrong = {
            "rescaled": shown * failure["factor"],
            "frozen": shown[np.argmax(failed)],
            "shifted": shown + failure["shift"] * self.spans[channel],
        }
        return np.where(failed, wrong[failure["kind"]], shown)

    def read(self, channel, times, true):
        """Return what a channel shows of its true values at these true times."""
        noise = stream(self.plan.seed, f"noise of {channel}").standard_normal(len(times))
        if "averaged" in self.plan.conditions:
            noise /= 2  # Averaging removes the quick part of the noise.
        if channel == "flow":
            shown = self._meter(times, true, noise)
        elif channel == "temperature":
            shown = true + self._thermometer + THERMOMETER_NOISE_K * noise
        else:
            zero = np.interp(times, self.main.hours, self.zeros[channel])
            shown = true * self.gains[channel] + zero + self._pressure_noise * noise
        digit = self._digits[channel]
        return np.round(self._fail(channel, times, shown) / digit) * digit
