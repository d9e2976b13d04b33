"""Which segment to assess next, within a budget of CPU time."""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum


class Priority(IntEnum):
    BACKLOG = 0  # late records, an import or a logged event
    VIEWED = 1  # someone is looking at its page
    EDIT = 2  # changed settings, and whatever takes many turns
    ROUTINE = 3  # today's records as they come


@dataclass
class Job:
    cursor: int  # where the change feed stood before the first of its changes
    priority: Priority
    days: set[int] = field(default_factory=set)
    check_all_days: bool = False


class Queue:
    """At most one job a segment; first come, first served within each priority."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lines: dict[Priority, OrderedDict[str, None]] = {p: OrderedDict() for p in Priority}

    def __len__(self) -> int:
        return len(self._jobs)

    def add(self, segment_id: str, new: Job) -> None:
        job = self._jobs.setdefault(segment_id, new)
        job.cursor = min(job.cursor, new.cursor)
        job.days |= new.days
        job.check_all_days |= new.check_all_days
        self._lines[job.priority].setdefault(segment_id)
        self.promote(segment_id, new.priority)

    def resume(self, segment_id: str, job: Job) -> None:
        """Put back a job that needs more turns.

        Backlogs take turns, so that a short one never waits for a long one. Edits are finished one
        by one: a whole fleet's would otherwise all be done only at the very end.
        """
        job.priority = min(job.priority, Priority.EDIT)
        self.add(segment_id, job)
        self._lines[job.priority].move_to_end(segment_id, last=job.priority != Priority.EDIT)

    def promote(self, segment_id: str, priority: Priority) -> None:
        job = self._jobs.get(segment_id)
        if job and priority < job.priority:
            del self._lines[job.priority][segment_id]
            self._lines[priority][segment_id] = None
            job.priority = priority

    def first(self, priorities: Iterable[Priority]) -> tuple[str, Priority] | None:
        return next(((name, p) for p in priorities for name in self._lines[p]), None)

    def take(self, segment_id: str) -> Job | None:
        job = self._jobs.pop(segment_id, None)
        if job:
            del self._lines[job.priority][segment_id]
        return job

    def oldest_cursor(self, default: int) -> int:
        return min((job.cursor for job in self._jobs.values()), default=default)


class Budget:
    """Seconds of CPU time that build up at a share of one core, to a limit."""

    def __init__(self, share: float, limit: float, uptime: float) -> None:
        self._share = share
        self._limit = self._left = limit
        self._uptime = uptime

    def has_time(self, uptime: float) -> bool:
        self._left = min(self._left + self._share * (uptime - self._uptime), self._limit)
        self._uptime = uptime
        return self._left > 0

    def spend(self, seconds: float) -> None:
        self._left -= seconds
