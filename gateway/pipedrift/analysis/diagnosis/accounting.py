"""What became of the readings, and what makes the interval as wide as it is."""

from collections import Counter

import numpy as np

from pipedrift.analysis.figures import ReadingCounts
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.refusals import Refusal
from pipedrift.analysis.result import ErrorShare

# A smaller error, as a part of the loss, is only the rounding of one that is zero.
_MIN_LISTED_FRACTION = 1e-12

_REFUSAL_REASONS: dict[int, str] = {
    Refusal.METERS_DISAGREE: "flow_imbalance",
    Refusal.FROZEN: "frozen",
    Refusal.AVERAGED: "averaged",
    Refusal.SLIVER: "unsteady",
    Refusal.MISFIT: "misfit",
    Refusal.UNSIGNED: "reverse_flow",
    Refusal.INTERPOLATED: "averaged",
}


def count_readings(fit: Fit, first_row: int = 0) -> tuple[ReadingCounts, list[int]]:
    """Return the numbers of readings from a row on, and how many of each day's were used."""
    days, offsets = fit.days, fit.offsets
    set_aside: Counter[str] = Counter()
    used, spoilt = [], fit.faults.spoils_the_day
    for row, day in enumerate(days.summaries[first_row:], first_row):
        is_frozen = bool(days.frozen_channels[row])
        # What looked like spikes on a frozen day was the freeze.
        reasons = {key: n for key, n in day.set_aside.items() if not (is_frozen and key == "spike")}
        set_aside.update(reasons)
        kept = day.read - sum(reasons.values())
        if refusal := int(days.refusal[row]):
            reason, unused = _REFUSAL_REASONS[refusal], kept
        elif offsets.contradicted[row]:
            reason, unused = "doubtful_offset", kept
        elif spoilt[row]:
            reason, unused = "sensor_shifted", kept
        else:
            ignored_rest = day.rest.readings if day.rest and not offsets.used_rest[row] else 0
            reason, unused = "at_rest", ignored_rest
        set_aside[reason] += unused
        used.append(kept - unused)
    read = sum(day.read for day in days.summaries[first_row:])
    by_reason = dict((+set_aside).most_common())
    return ReadingCounts(read=read, used=sum(used), set_aside=by_reason), used


def error_budget(fit: Fit) -> list[ErrorShare]:
    """Return today's uncertainty budget (JCGM 100:2008) in per cent, with the largest first."""
    level = fit.level
    if not np.isfinite(level.loss[-1]):
        return []
    loss = level.positive_loss[-1]
    half_widths = {source: error[-1] / loss for source, error in level.pressure_errors.items()}
    half_widths |= {source: error[-1] for source, error in level.survey_errors.items()}
    if "pump_flow" in half_widths:
        half_widths["pump_flow"] = np.hypot(half_widths["pump_flow"], level.fall_error[-1])
    total = sum(half_width**2 for half_width in half_widths.values())
    return [
        ErrorShare(source, float(100 * half_width**2 / total), float(100 * half_width))
        for source, half_width in sorted(half_widths.items(), key=lambda item: -item[1])
        if half_width > _MIN_LISTED_FRACTION
    ]
