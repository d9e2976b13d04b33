"""The ``sensor`` alert: failed readings, a drifted offset, or readings that cannot all be true."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.codes import Diagnosis, Statement, Trigger
from pipedrift.analysis.daily.summary import SENSOR_FAILURE_S
from pipedrift.analysis.diagnosis.causes import doubt_finding, transducer_finding
from pipedrift.analysis.diagnosis.drift import drift_finding, proven_drift
from pipedrift.analysis.diagnosis.hysteresis import alert_spans
from pipedrift.analysis.diagnosis.unknown import contradiction, contradictory_days
from pipedrift.analysis.estimates import estimate, moment
from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.lasting_faults import share_lately
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.refusals import Refusal
from pipedrift.analysis.parameters import ALERT_DELAY_DAYS
from pipedrift.analysis.result import Episode
from pipedrift.readings import Floats, Mask

# A failed sensor's alert clears after this many sound days. Chosen so that a tapping which freezes
# on most nights stays one alert.
_SOUND_DAYS_TO_CLEAR = 2
# A drift alert clears below this part of the drift that raises it. Chosen.
_DRIFT_CLEARS_FRACTION = 0.5
# While this part of the recent days fit badly, their alert needs so many more sound days in a row
# to clear. Chosen so that readings which fit on some days and not on others are one alert.
_MAX_MISFIT_DAYS_FRACTION = 0.25
_SOUND_WEEK_DAYS = 7


class SensorAlerts(NamedTuple):
    """The sensor alerts of a record."""

    episodes: list[Episode]
    # The days on which a sensor had failed and was not yet mended. Slow drift is no failure, since
    # it is measured and taken out.
    failed: Mask


def sensor_alerts(fit: Fit, drift: Floats) -> SensorAlerts:
    """Return every sensor alert that the record would have raised. Drift is in Pa, figures in kPa.

    Faults that overlap are one alert, since the same visit mends them.
    """
    rows = np.flatnonzero(np.isfinite(fit.days.complete_at)).tolist()
    failures = [*_failures(fit.days), *_jumps(fit, rows, drift), *_contradictions(fit, rows)]
    failed = fit.sensor_is_suspect
    for failure in failures:
        mended = failure.cleared.timestamp() if failure.cleared else np.inf
        failed |= (fit.days.last >= failure.raised.timestamp()) & (fit.days.last < mended - 1)
    faults = [*failures, *_drifts(fit, rows, drift)]
    merged: list[Episode] = []
    for fault in sorted(faults, key=lambda episode: episode.raised):
        cleared = merged[-1].cleared if merged else None
        if not merged or (cleared and cleared.date() < fault.raised.date()):
            merged.append(fault)
        elif cleared and not (fault.cleared and fault.cleared < cleared):
            merged[-1] = replace(merged[-1], cleared=fault.cleared)
    return SensorAlerts(merged, failed)


def _failures(days: Days) -> Iterator[Episode]:
    episode, sound_days = None, 0
    for row in range(len(days)):
        if failure := _failure_on(days, row):
            episode, sound_days = episode or failure, 0
        elif np.isfinite(days.complete_at[row]):
            sound_days += 1
            if episode and sound_days >= _SOUND_DAYS_TO_CLEAR:
                yield replace(episode, cleared=moment(days.complete_at[row]))
                episode = None
    if episode:
        yield episode


def _failure_on(days: Days, row: int) -> Episode | None:
    day, frozen = days.summaries[row], days.frozen_channels[row]
    if frozen and days.last[row] - days.first[row] >= SENSOR_FAILURE_S:
        raised = days.first[row] + SENSOR_FAILURE_S
        trigger = Statement(Trigger.CHANNEL_FROZEN, {"channel": frozen[0]})
    elif day.failed_at is not None:
        raised = day.failed_at
        reason = max(("frozen", "flagged", "error_code"), key=lambda r: day.set_aside.get(r, 0))
        trigger = Statement(Trigger.READINGS_FAILED, {"reason": reason})
    else:
        return None
    return Episode("sensor", moment(raised), None, trigger, Statement(Diagnosis.SENSOR_FAILED))


def _jumps(fit: Fit, rows: list[int], drift: Floats) -> Iterator[Episode]:
    suspect, allowed = fit.sensor_is_suspect, fit.days.offset_tolerance
    for span in alert_spans(rows, suspect, ~suspect, _SOUND_DAYS_TO_CLEAR):
        steps = (d for d in fit.doubts if d.suspect.is_sensor and d.stands[span.raised])
        doubt = next(steps, None)
        cause = doubt_finding(doubt) if doubt else transducer_finding(fit, span.raised)
        has_moved = not doubt and proven_drift(drift)[span.raised] > allowed[span.raised]
        jump = estimate(drift[:, span.raised], 1e-3) if has_moved else None
        trigger = Statement(Trigger.OFFSET_MOVED if jump else Trigger.SENSOR_JUMPED)
        yield Episode("sensor", *span.times(fit.days), trigger, cause, jump)


def _drifts(fit: Fit, rows: list[int], drift: Floats) -> Iterator[Episode]:
    days = fit.days
    allowed = days.offset_tolerance
    just_serviced = days.recent_sum(fit.offsets.serviced) > 0
    within = np.abs(drift[0]) < _DRIFT_CLEARS_FRACTION * allowed
    within |= just_serviced & np.isnan(drift[0])
    for span in alert_spans(rows, proven_drift(drift) > allowed, within, ALERT_DELAY_DAYS):
        cause = drift_finding(fit, drift, span.raised)
        figure = estimate(drift[:, span.raised], 1e-3)
        yield Episode("sensor", *span.times(days), Statement(Trigger.OFFSET_MOVED), cause, figure)


def _contradictions(fit: Fit, rows: list[int]) -> Iterator[Episode]:
    sound = fit.level.known & fit.has_loss
    misfits = fit.days.recent_sum(fit.days.refusal == Refusal.MISFIT)
    is_passing = misfits < _MAX_MISFIT_DAYS_FRACTION * fit.days.recent_sum(np.ones(len(sound)))
    sound &= is_passing | (share_lately(sound, _SOUND_WEEK_DAYS) == 1)
    for span in alert_spans(rows, contradictory_days(fit), sound, ALERT_DELAY_DAYS):
        trigger, cause = Statement(Trigger.READINGS_CONTRADICT), contradiction(fit, span.raised)
        yield Episode("sensor", *span.times(fit.days), trigger, cause)
