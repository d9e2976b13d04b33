"""The tables that a main's loggers or its historian hand over."""

import numpy as np
import pandas as pd

from tests.support.real_mains import clocks, historian
from tests.support.real_mains.chance import DAY_S, MINUTE_S, pick, stream
from tests.support.real_mains.plan import MOST_ROWS

UP, DOWN, FLOW, WARMTH = "upstream_pressure", "downstream_pressure", "flow", "temperature"
UNITS = {UP: ("kPa", 1e-3), DOWN: ("kPa", 1e-3), FLOW: ("L/s", 1e3), WARMTH: ("degC", 1)}
LAYOUTS = {
    "one_table": ((UP, DOWN, FLOW, WARMTH),),
    "meter_apart": ((UP, DOWN), (FLOW, WARMTH)),
    "far_tap_apart": ((UP, FLOW, WARMTH), (DOWN,)),
    "all_apart": ((UP,), (DOWN,), (FLOW, WARMTH)),
    "tag_by_tag": ((UP,), (DOWN,), (FLOW,), (WARMTH,)),  # Only a historian's raw points are so.
}
LAYOUT_WEIGHTS = {"one_table": 55, "meter_apart": 15, "far_tap_apart": 15, "all_apart": 15}
THERMOMETER_CHANCE = 0.65  # Chosen, as are the weights above.
STAGGERED_CHANCE = 0.3  # That separate loggers read at their own minutes, rightly stamped. Chosen.
SCANS_S = (MINUTE_S, 5 * MINUTE_S)  # A historian scans at the first that is quick to simulate.
THINNERS = {"deadband": historian.deadband, "swinging_door": historian.swinging_door}


def choose_layout(main):
    """Return the labels that say how the channels are shared among loggers."""
    plan, rng = main.plan, stream(main.plan.seed, "layout")
    layout, wrong = pick(rng, LAYOUT_WEIGHTS), set(clocks.wrong_channels(plan))
    thermometer, staggered = rng.random() < THERMOMETER_CHANCE, rng.random() < STAGGERED_CHANCE
    if wrong and layout != "one_table":  # A logger has one clock.
        layout = "meter_apart" if wrong in ({FLOW}, {UP, DOWN}) else "all_apart"
    stored = plan.first_of(*THINNERS)
    if stored and stored["export"] == "raw":
        layout = "tag_by_tag"
    # Averages and a historian's scans fall on round times. So do the readings of a pump that runs
    # for less than two of them, which could not be paired at all otherwise.
    on_marks = stored or "averaged" in plan.conditions or main.duty.labels.get("short_runs")
    staggered = staggered and layout != "one_table" and not on_marks
    return {"layout": layout, "thermometer": thermometer, "staggered": staggered}


def _sample(main, stamps, wrong):
    """Return the true times of the stamps, which of them exist, and the true values there."""
    plan = main.plan
    times, shown = clocks.true_times(plan, stamps) if wrong else (stamps, np.isfinite(stamps))
    if averaged := plan.conditions.get("averaged"):
        begins = times - plan.spacing_s * (averaged["stamped_at"] == "end")
        return begins + plan.spacing_s / 2, shown, main.means(begins, begins + plan.spacing_s)
    return times, shown, main.state(times)


def _scan_s(plan):
    quick = [s for s in SCANS_S if plan.days * DAY_S / s <= MOST_ROWS and plan.spacing_s % s == 0]
    return quick[0] if quick else min(SCANS_S[-1], plan.spacing_s)


def _column(instruments, channel, phase, samples):
    """Return one channel's readings by their stamps. `samples` keeps what channels can share."""
    plan = instruments.plan
    thinner = next((name for name in THINNERS if name in plan.conditions), None)
    wanted = np.arange(phase, plan.days * DAY_S, plan.spacing_s, dtype=float)
    thinned, wrong = thinner and channel != WARMTH, channel in clocks.wrong_channels(plan)
    stamps = np.arange(0, plan.days * DAY_S, _scan_s(plan), dtype=float) if thinned else wanted
    if (key := (phase, wrong, len(stamps))) not in samples:
        samples[key] = _sample(instruments.main, stamps, wrong)
    times, shown, true = samples[key]
    stamps, values = stamps[shown], instruments.read(channel, times, true[channel])[shown]
    if thinned:
        settings = plan.conditions[thinner]
        band = settings["span_share"] * instruments.spans[channel]
        kept = THINNERS[thinner](stamps, values, band, settings["longest_s"])
        stamps, values = historian.export(stamps[kept], values[kept], settings["export"], wanted)
    unit, scale = UNITS[channel]
    return pd.Series(np.round(values * scale, 4), stamps.astype(int), name=f"{channel} ({unit})")


def make_frames(instruments, layout):
    """Return a DataFrame for each logger."""
    plan, rng = instruments.plan, stream(instruments.plan.seed, "phases")
    absent = set() if layout["thermometer"] else {WARMTH}
    loggers = [
        kept for g in LAYOUTS[layout["layout"]] if (kept := [c for c in g if c not in absent])
    ]
    frames, samples = [], {}
    for number, channels in enumerate(loggers):
        phase = int(rng.integers(plan.spacing_s)) if layout["staggered"] else 0
        columns = [_column(instruments, channel, phase, samples) for channel in channels]
        table = pd.concat(columns, axis=1).sort_index()
        table = table[clocks.recorded(plan, table.index.to_numpy(), number, len(loggers))]
        table.insert(0, "time", pd.Timestamp(plan.start) + pd.to_timedelta(table.index, unit="s"))
        frames.append(table.reset_index(drop=True))
    return frames
