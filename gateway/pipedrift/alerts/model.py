"""An alert, the condition that raises it, and the events in its life."""

from datetime import UTC, datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

AlertKind = Literal["cost", "growth", "step", "leak", "sensor", "silent", "gateway"]
# What an alert is about. Its subject is then a segment's id, a node's id or a part of the gateway.
AlertScope = Literal["segment", "node", "gateway"]
AlertEventType = Literal["raised", "cleared", "reminder"]


class AlertCondition(BaseModel):
    """Something that is wrong at present, in the words that an operator reads.

    Its fields are stored as JSON and are keys of the API and of MQTT messages, so their names are
    fixed.
    """

    model_config = ConfigDict(frozen=True)

    kind: AlertKind
    # Tells apart alerts of one kind about one subject, such as "sensor-frozen" or "archive". It is
    # not an MQTT topic.
    topic: str
    segment: str | None = None
    node: str | None = None
    segments: list[str] = []  # every segment that it affects
    raised: datetime
    title: str
    figure: str  # the evidence that raised the alert, as a sentence
    # The segment's latest figures, as a sentence. After old readings are imported, `figure` may
    # describe a day long ago and differ a lot from this.
    standing: str | None = None
    cause: str
    next_step: str
    path: str  # the URL path of its page on the dashboard
    # When an earlier alert with the same topic cleared, if that was since the last assessment. The
    # tracker then clears the earlier alert and raises a new one, instead of moving its date.
    follows: datetime | None = Field(default=None, exclude=True)


class Alert(AlertCondition):
    """A condition from when it was raised until it cleared, and what people did about it."""

    id: int
    cleared: datetime | None = None
    outcome: str | None = None  # how things stood when it cleared
    acknowledged: datetime | None = None
    acknowledged_by: str | None = None
    silenced_until: datetime | None = None
    silenced_by: str | None = None


class AlertEvent(NamedTuple):
    """Something to announce: an alert was raised, has cleared, or is due a reminder."""

    type: AlertEventType
    alert: Alert


class Clearance(NamedTuple):
    """When and how an alert cleared."""

    time: float  # Unix seconds
    outcome: str  # a sentence for the notice


def utc(seconds: float) -> datetime:
    """Return a Unix time as a datetime in UTC, rounded down to the second."""
    return datetime.fromtimestamp(int(seconds), UTC)
