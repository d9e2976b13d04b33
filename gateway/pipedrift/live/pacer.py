"""Keeps assessment within a share of one core, however large the fleet.

A small site never uses up its share, so it is current within a poll. In a large one each segment
waits its turn, and whatever a person is waiting for has a share of its own.
"""

from collections.abc import Callable
from time import monotonic, thread_time

from pipedrift.live.assessor import Assessor
from pipedrift.live.schedule import Budget, Priority

_POLL_S = 0.5
_SAVE_CURSOR_S = 30.0
_REST_IN_A_FLOOD = 9  # times a turn's length: ingest shares the interpreter, and must not lag


class Pacer:
    def __init__(self, assessor: Assessor, uptime: Callable[[], float] = monotonic) -> None:
        self.assessor = assessor
        self._uptime = uptime
        self._next_poll = self._next_save = self._next_turn = uptime()
        urgent = Budget(share=0.15, limit=60, uptime=uptime())
        # In order. Routine work has so small a share that it cannot hold up an edit, whereas an
        # edit to a whole fleet would hold up routine work for an hour.
        self._budgets = {
            Priority.BACKLOG: urgent,
            Priority.VIEWED: urgent,
            Priority.ROUTINE: Budget(share=0.1, limit=5, uptime=uptime()),
            Priority.EDIT: urgent,
        }

    def step(self, is_flooded: bool) -> bool:
        """Take one turn, or return False if nothing is due or its share is spent."""
        now = self._uptime()
        if now >= self._next_poll:
            self.assessor.poll()
            self._next_poll = now + _POLL_S
        if now >= self._next_save:
            self.assessor.save_cursor()
            self._next_save = now + _SAVE_CURSOR_S
        if is_flooded and now < self._next_turn:
            return False
        allowed = [priority for priority, budget in self._budgets.items() if budget.has_time(now)]
        if (due := self.assessor.queue.first(allowed)) is None:
            return False
        segment_id, priority = due
        started = thread_time()
        self.assessor.take_turn(segment_id)
        spent = thread_time() - started
        self._budgets[priority].spend(spent)
        self._next_turn = self._uptime() + _REST_IN_A_FLOOD * spent
        return True
