"""The size and the timing of each condition, drawn at random.

Each function returns a condition's parameters, which are also its labels.
"""

from tests.support.real_mains.chance import HOUR_S, MINUTE_S, WEEK_DAYS, either_sign, pick

CLOCK_ERROR_S = (2 * MINUTE_S, 2 * HOUR_S)  # From a clock set by eye to two time zones.
THERMAL_SPAN_PER_K = (1e-4, 5e-4)  # Data sheets of industrial transducers give up to 0.05 %.
METER_DRIFT_PER_YEAR = (0.005, 0.02)  # Up to the meter's stated accuracy in a year.
METER_ZERO_SHARE = (0.003, 0.02)  # Of the working flow. Chosen: 0.4 to 2.5 cm/s.
REVERSE_TIME_SHARE = (0.15, 0.45)  # Chosen: a tank that feeds back for 4 to 11 hours a day.
REVERSE_FLOW_SHARE = (0.3, 0.9)  # Of the working flow, where pumps or a transfer reverse. Chosen.
COMPRESSION_SPAN_SHARE = 0.005  # A common setting of historians.
LONGEST_UNSTORED_S = (HOUR_S, 8 * HOUR_S)  # Historians store a point this often regardless. Chosen.
EXCURSION_SHARE = (0.05, 0.15)  # Of the friction. Two live routes in Bristol fell by 8 and 10 %.
WANDER_SHARE = (0.01, 0.03)  # A week's standard deviation. Those routes show 1 to 2.5 %.
OUTAGE_TIME_SHARE = (0.05, 0.3)  # Chosen.
LEAK_FLOW_SHARE = (0.08, 0.3)  # Of the working flow. Chosen.
LEAK_POSITION_SHARE = (0.2, 0.8)  # Of the length, from the upstream tap. Chosen.
ONSET_SHARE = (0.3, 0.8)  # Of the record, so that there are readings on both sides. Chosen.
RESCALED_FACTORS = (0.5, 0.6, 0.625, 0.8, 1.25, 1.6, 10 / 6, 2.0)  # Ratios of standard ranges.
SHIFT_SPAN_SHARE = (0.05, 0.2)  # A zero after overpressure or water in the vent. Chosen.
REPAIR_SHARE = (0.2, 0.7)  # Of the rest of the record. Chosen.
MENDED_CHANCE, REPAIR_LOGGED_CHANCE = 0.5, 0.7  # Chosen.
DRAINED_HEAD_SHARE = (0.15, 0.6)  # Of the rise, after a long rest. Chosen.
DRAIN_TIME_S = (2 * MINUTE_S, 30 * MINUTE_S)  # The time constant of a passing valve. Chosen.
REFILL_RUN_SHARE = (0.1, 0.4)  # The most of an ordinary run that refilling takes. Chosen.


def clock(rng, days):
    """A positive error is a clock that is ahead. A drift reaches its error as the record ends."""
    kind = pick(rng, ("constant", "daylight_saving", "drift"))
    error = either_sign(rng, *CLOCK_ERROR_S)
    if kind == "daylight_saving":
        error = pick(rng, {HOUR_S: 3, -HOUR_S: 1})  # If behind, it is the others that change.
    elif kind == "constant":
        error = pick(rng, {error: 4, HOUR_S: 1, -HOUR_S: 1, 2 * HOUR_S: 0.5, -2 * HOUR_S: 0.5})
    channel = pick(rng, ("flow", "upstream_pressure", "downstream_pressure", "pressures"))
    return {"kind": kind, "channel": channel, "error_s": round(error)}


def averaged(rng, days):
    """The averages are over the record's spacing."""
    return {"stamped_at": pick(rng, ("start", "end"))}


def thermal_zero(rng, days):
    """The coefficients are shares of span a kelvin. A transducer in a chamber has none."""
    exposed = pick(rng, {(1, 0): 1, (0, 1): 1, (1, 1): 2})
    up, down = (either_sign(rng, *THERMAL_SPAN_PER_K) if e else 0.0 for e in exposed)
    return {"upstream_pressure": up, "downstream_pressure": down}


def meter_drift(rng, days):
    return {"per_year": either_sign(rng, *METER_DRIFT_PER_YEAR)}


def meter_zero(rng, days):
    return {"share": either_sign(rng, *METER_ZERO_SHARE)}


def reverse(rng, days):
    time, flow = rng.uniform(*REVERSE_TIME_SHARE), rng.uniform(*REVERSE_FLOW_SHARE)
    return {"time_share": time, "flow_share": flow}


def compression(rng, days):
    return {
        "export": pick(rng, ("raw", "held", "interpolated")),
        "span_share": COMPRESSION_SPAN_SHARE,
        "longest_s": pick(rng, LONGEST_UNSTORED_S),
    }


def excursion(rng, days):
    day = rng.uniform(0.1, 0.95) * max(days - WEEK_DAYS, 0)
    return {"day": day, "days": WEEK_DAYS, "share": either_sign(rng, *EXCURSION_SHARE)}


def wander(rng, days):
    """Demand moves the loss smoothly, and valves move it in jumps."""
    return {"share": rng.uniform(*WANDER_SHARE), "kind": pick(rng, ("smooth", "jumps"))}


def gaps(rng, days):
    """The share is that of the time lost to outages."""
    kind = pick(rng, ("week_a_month", "outages"))
    return {"kind": kind, "share": rng.uniform(*OUTAGE_TIME_SHARE)}


def leak(rng, days):
    """A burst loses a steady flow, and an offtake takes a share of whatever passes."""
    return {
        "kind": pick(rng, ("burst", "offtake")),
        "day": days * rng.uniform(*ONSET_SHARE),
        "share": rng.uniform(*LEAK_FLOW_SHARE),
        "position": rng.uniform(*LEAK_POSITION_SHARE),
    }


def failed_sensor(rng, days):
    """The factor is that of a rescaling, and the shift is a zero's as a share of span."""
    day = days * rng.uniform(*ONSET_SHARE)
    mended = day + (days - day) * rng.uniform(*REPAIR_SHARE)
    return {
        "kind": pick(rng, ("rescaled", "frozen", "shifted")),
        "channel": pick(rng, {"upstream_pressure": 2, "downstream_pressure": 2, "flow": 1}),
        "day": day,
        "mended_day": mended if rng.random() < MENDED_CHANCE else None,
        "logged": rng.random() < REPAIR_LOGGED_CHANCE,
        "factor": pick(rng, RESCALED_FACTORS),
        "shift": either_sign(rng, *SHIFT_SPAN_SHARE),
    }


def draining(rng, days):
    return {
        "head_share": rng.uniform(*DRAINED_HEAD_SHARE),
        "drain_s": rng.uniform(*DRAIN_TIME_S),
        "refill_share": rng.uniform(*REFILL_RUN_SHARE),
    }


DRAWS = {
    "clock": clock,
    "averaged": averaged,
    "thermal_zero": thermal_zero,
    "meter_drift": meter_drift,
    "meter_zero": meter_zero,
    "reverse_signed": reverse,
    "reverse_unsigned": reverse,
    "deadband": compression,
    "swinging_door": compression,
    "excursion": excursion,
    "wander": wander,
    "gaps": gaps,
    "leak": leak,
    "failed_sensor": failed_sensor,
    "draining": draining,
}
