"""The alerts that come from a segment's result: those on its pipe, and on its sensors."""

from datetime import datetime

from pipedrift.alerts.model import AlertCondition, Clearance
from pipedrift.alerts.tracker import AlertKey, AlertTracker
from pipedrift.analysis.result import Episode, Result
from pipedrift.site.model import Site
from pipedrift.text.episodes import episode_title, word_episode
from pipedrift.text.verdict import verdict


def track_result(
    tracker: AlertTracker, site: Site, result: Result, known_until: datetime | None, now: float
) -> None:
    """Make alerts of the episodes that are open at the end of the record, and clear the others.

    ``known_until`` is where the record ended when it was last assessed. An episode that began and
    ended in imported history raises nothing.
    """
    segment_id = result.figures.segment
    episodes = sorted(result.episodes, key=lambda episode: episode.raised)
    last_cleared = {episode.topic: episode.cleared for episode in episodes if episode.cleared}
    conditions = {}
    for episode in episodes:
        if episode.cleared is None:
            # If the one before it cleared since the last assessment, this is a second alert.
            cleared = last_cleared.get(episode.topic)
            is_second = cleared and known_until and known_until <= cleared <= episode.raised
            condition = _condition(site, result, episode, cleared if is_second else None)
            conditions[segment_id, episode.topic] = condition

    def clearance(key: AlertKey, raised: float) -> Clearance:
        state = _present_state(result, site)
        if (cleared := last_cleared.get(key[1])) and cleared.timestamp() >= raised:
            return Clearance(cleared.timestamp(), state)
        return Clearance(now, f"Withdrawn after the main was assessed again. {state}")

    tracker.update("segment", conditions, clearance, now, subject=segment_id)


def close_removed(tracker: AlertTracker, site: Site, now: float) -> None:
    """Clear the alerts of segments that have left the site file."""
    clearance = Clearance(now, "The segment is no longer in the site file.")
    for name in {name for name, _ in tracker.open_since("segment")} - site.segments_by_id.keys():
        tracker.update("segment", {}, lambda *_: clearance, now, subject=name)


def _present_state(result: Result, site: Site) -> str:
    words = verdict(result, site.units)
    if result.figures.end is None:
        return words
    return f"As of {result.figures.end.astimezone(site.timezone):%Y-%m-%d}: {words}"


def _condition(
    site: Site, result: Result, episode: Episode, follows: datetime | None
) -> AlertCondition:
    segment = site.segments_by_id[result.figures.segment]
    worded = word_episode(episode, result.figures.currency, site.units)
    return AlertCondition(
        kind=episode.kind,
        topic=episode.topic,
        segment=segment.id,
        segments=[segment.id],
        raised=episode.raised,
        title=f"{segment.title}: {episode_title(episode)}",
        figure=worded.summary,
        standing=None if episode.kind == "sensor" else _present_state(result, site),
        cause=worded.cause,
        next_step=worded.next_step,
        path=f"/segments/{segment.id}",
        follows=follows,
    )
