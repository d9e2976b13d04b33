"""The sentences of the alerts that a record would have raised."""

import datetime as dt
from typing import NamedTuple

from pipedrift.analysis.codes import AlertKind, Trigger
from pipedrift.analysis.estimates import Estimate, FrozenModel
from pipedrift.analysis.result import Episode
from pipedrift.text.findings import SHARED_TAP_DRIFT, word_finding
from pipedrift.text.money import NOMINAL_BORE
from pipedrift.text.numbers import with_range
from pipedrift.text.template import fill
from pipedrift.text.unit_systems import UnitSystem


class WordedEpisode(FrozenModel):
    """An alert that the readings raise, whether or not a gateway was watching at the time."""

    id: str  # such as "cost-2026-03-14": unique in the segment, and unchanged by later readings
    kind: AlertKind
    raised: dt.datetime
    cleared: dt.datetime | None = None
    summary: str  # one sentence with the figure and its range, as they were when it was raised
    figure: Estimate | None = None
    unit: str = ""  # of the figure, which is always metric
    cause: str
    next_step: str


class _Wording(NamedTuple):
    title: str
    summary: str
    unit: str = ""


_SENSOR = "sensor fault"
_FAILED = "Three hours of readings have failed: "
_WORDINGS = {
    Trigger.COST: _Wording(
        "excess pumping cost",
        "Excess friction costs {amount}, over the threshold of {threshold_per_year:figure} {unit}.",
        "{currency} a year",
    ),
    Trigger.LOST_CAPACITY: _Wording(
        "lost capacity",
        "Capacity is down by {amount}, over the threshold of {threshold_pct:percent}.",
        "%",
    ),
    Trigger.GROWTH: _Wording(
        "roughness is growing", "Friction is growing by {amount}.", "% a year"
    ),
    Trigger.STEP: _Wording(
        "sudden extra loss", "Friction rose at once by {amount} on {date}.", "%"
    ),
    Trigger.LEAK: _Wording(
        "possible leak",
        "There may be a leak: friction has changed by {amount} since {date}.",
        "%",
    ),
    Trigger.SENSOR_JUMPED: _Wording(
        _SENSOR, "A reading has changed in a way that the pipe is unlikely to explain."
    ),
    Trigger.READINGS_FAILED: _Wording(_SENSOR, _FAILED + "{reason:set_aside}."),
    Trigger.CHANNEL_FROZEN: _Wording(_SENSOR, _FAILED + "the {channel:channel} reading is frozen."),
    Trigger.OFFSET_MOVED: _Wording(
        _SENSOR,
        "The offset between the taps has moved by {figure:pressure}, more than their stated "
        "accuracy allows.",
        "kPa",
    ),
    Trigger.READINGS_CONTRADICT: _Wording(
        _SENSOR, "The readings contradict each other, so nothing is said of the pipe."
    ),
    Trigger.SHARED_TAP_DRIFT: _Wording(_SENSOR, SHARED_TAP_DRIFT),
}


def episode_title(episode: Episode) -> str:
    """Return the few words that follow the segment's name in the title of a notice."""
    return _WORDINGS[episode.trigger.code].title


def word_episode(episode: Episode, currency: str, units: UnitSystem) -> WordedEpisode:
    wording, finding = _WORDINGS[episode.trigger.code], word_finding(episode.finding, units)
    unit = wording.unit.format(currency=currency).strip()
    amount = episode.figure and with_range(episode.figure, unit)
    values = {**episode.trigger.values, "figure": episode.figure, "amount": amount, "unit": unit}
    rests_on_the_bore = bool(episode.trigger.values.get("bore_is_nominal"))
    return WordedEpisode(
        id=f"{episode.topic}-{episode.raised:%Y-%m-%d}",
        kind=episode.kind,
        raised=episode.raised,
        cleared=episode.cleared,
        summary=fill(wording.summary, values, units),
        figure=episode.figure,
        unit=unit,
        cause=finding.explanation + f" {NOMINAL_BORE}" * rests_on_the_bore,
        next_step=finding.next_step,
    )
