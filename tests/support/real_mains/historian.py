"""The two ways in which a historian thins out what it scans."""

import numpy as np


def deadband(times, values, band, longest_s):
    """Return the indices of the points that differ from the last one stored by over the band."""
    kept, last, due = [], np.inf, -np.inf
    for index, (time, value) in enumerate(zip(times.tolist(), values.tolist(), strict=True)):
        if abs(value - last) > band or time >= due:
            kept.append(index)
            last, due = value, time + longest_s
    return np.unique([*kept, len(values) - 1])


def swinging_door(times, values, band, longest_s):
    """Return the indices of the points between which straight lines stay within the band.

    Two doors hinge at a band's width above and below the last point stored, and each scan may
    narrow the slopes between them. When the line to a scan falls outside, the one before is stored.
    """
    times, values = times.tolist(), values.tolist()
    kept, since, origin, low, high = [0], times[0], values[0], -np.inf, np.inf
    for index in range(1, len(times)):
        run, rise = times[index] - since, values[index] - origin
        if not low <= rise / run <= high or run > longest_s:
            kept.append(index - 1)
            since, origin, low, high = times[index - 1], values[index - 1], -np.inf, np.inf
            run, rise = times[index] - since, values[index] - origin
        if rise - band > low * run:
            low = (rise - band) / run
        if rise + band < high * run:
            high = (rise + band) / run
    return np.unique([*kept, len(values) - 1])


def export(times, values, kind, wanted):
    """Return the stored points as they are, or held or interpolated at the wanted times."""
    if kind == "raw":
        return times, values
    if kind == "held":
        return wanted, values[np.maximum(np.searchsorted(times, wanted, "right") - 1, 0)]
    return wanted, np.interp(wanted, times, values)
