"""How far the offset has moved since the taps were last zeroed, and what that looks like."""

import numpy as np

from pipedrift.analysis.codes import Diagnosis, Finding, Statement
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.robust import RUNNING_MEDIAN_VALUES, Z95, median, running_median
from pipedrift.readings import Floats

# The drift is measured from the median of this many first days. Chosen so that one of them may be
# odd.
_STARTING_DAYS = 3
# Without rest, the offset is read off the shape of the curve, and may be wrong by this part of the
# loss. Chosen to cover the change of shape that a throttled valve makes.
_CURVE_SHAPE_ERROR_FRACTION = 0.02
# The offset rose at once if in two days it gained this part of the stated accuracy, and this part
# of its whole drift. Chosen so that steady drift never does.
_SUDDEN_ACCURACY_FRACTION = 0.5
_SUDDEN_DRIFT_FRACTION = 0.4
# Drift is worth a finding once its whole interval is beyond this part of the stated accuracy.
# Chosen to tell of it well before it raises an alert.
_NOTABLE_ACCURACY_FRACTION = 0.25


def offset_drift(fit: Fit) -> Floats:
    """Return the interval, in Pa, of how far the offset has moved since the taps were zeroed."""
    offsets = fit.offsets
    measured = offsets.separated & offsets.measured & ~offsets.serviced
    shape_error = _CURVE_SHAPE_ERROR_FRACTION * np.nan_to_num(fit.daily.loss)
    error = np.hypot(Z95 * np.sqrt(offsets.variance), np.where(offsets.used_rest, 0.0, shape_error))
    drift = np.full((3, len(error)), np.nan)
    for rows in np.split(np.arange(len(error)), np.flatnonzero(offsets.serviced)):
        first, later = np.split(rows[measured[rows]], [_STARTING_DAYS])
        if len(later):
            moved = offsets.value[later] - median(offsets.value[first])
            half_width = np.hypot(error[later], median(error[first]))
            drift[:, later] = moved, moved - half_width, moved + half_width
    return drift


def proven_drift(drift: Floats) -> Floats:
    """Return the Pa by which an interval of drift is clear of zero, in either direction."""
    return np.asarray(np.maximum(drift[1], -drift[2]))


def drift_finding(fit: Fit, drift: Floats, row: int) -> Finding:
    """Explain the drift in Pa up to a row. Without rest, a sudden rise may be air as well."""
    moved = drift[0, : row + 1][np.isfinite(drift[0, : row + 1])]
    leap = np.diff(running_median(moved)[::2]).max() if len(moved) >= RUNNING_MEDIAN_VALUES else 0.0
    is_large = leap > _SUDDEN_ACCURACY_FRACTION * fit.days.pressure_accuracy[row]
    is_sudden = is_large and leap > _SUDDEN_DRIFT_FRACTION * moved[-1] > 0
    may_be_air = is_sudden and not fit.offsets.used_rest[row]
    return Statement(Diagnosis.DRIFT_OR_AIR if may_be_air else Diagnosis.SENSOR_DRIFT)


def current_drift_finding(fit: Fit, drift: Floats) -> Finding | None:
    """Explain the latest drift in Pa, unless it is slight or the taps were zeroed since."""
    for row in np.flatnonzero(np.isfinite(drift[0]))[-1:].tolist():
        notable = _NOTABLE_ACCURACY_FRACTION * fit.days.pressure_accuracy[row]
        if proven_drift(drift)[row] > notable and not fit.offsets.serviced[row:].any():
            return drift_finding(fit, drift, row)
    return None
