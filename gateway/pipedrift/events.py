"""Work on a main that an operator has logged."""

from dataclasses import dataclass
from typing import Literal

EventKind = Literal["cleaned", "sensor_replaced", "rezeroed"]


@dataclass(frozen=True)
class LoggedEvent:
    kind: EventKind
    time: float  # Unix seconds
    note: str = ""
