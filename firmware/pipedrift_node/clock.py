"""Uptime that never wraps, and Unix time with a bound on its error. Every time is an integer."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .board import Board

COUNTER_MASK = (1 << 30) - 1  # ticks and pulse counts wrap here
_DRIFT_RATIO = 10000  # a crystal is taken to be within 100 ppm


def calendar(unix_s: int) -> tuple[int, ...]:
    """Return ``time.gmtime`` of a Unix time, also on ports that count from 2000."""
    return time.gmtime(unix_s - (946684800 if time.gmtime(0)[0] == 2000 else 0))


class Clock:
    """Until it is set, the clock runs on from the last time known before this boot."""

    def __init__(self, board: "Board", last_known_s: int) -> None:
        self._board = board
        self._ticks = board.ticks_ms()
        self._uptime_ms = 0
        self.boot_ms = last_known_s * 1000  # Unix time at uptime 0
        self.is_set = False
        self._error_ms = 0
        self._set_at_ms = 0

    def uptime_ms(self) -> int:
        ticks = self._board.ticks_ms()
        self._uptime_ms += (ticks - self._ticks) & COUNTER_MASK
        self._ticks = ticks
        return self._uptime_ms

    def uptime_at(self, past_ticks: int) -> int:
        now_ms = self.uptime_ms()
        return now_ms - ((self._ticks - past_ticks) & COUNTER_MASK)

    def unix_s(self, uptime_ms: int) -> int:
        return (self.boot_ms + uptime_ms + 500) // 1000

    def error_ms(self) -> "int | None":
        if not self.is_set:
            return None
        drift_ms = (self.uptime_ms() - self._set_at_ms) // _DRIFT_RATIO
        return self._error_ms + drift_ms + 2  # for the rounding of ticks and of the drift

    def set(self, earliest_ms: int, latest_ms: int) -> None:
        """Take in that Unix time is now between two bounds.

        What is already known narrows the bounds, so one slow reply does no harm, and replies in
        whole seconds add up to a fraction of one. Bounds that contradict it replace it.
        """
        uptime_ms = self.uptime_ms()
        error_ms = self.error_ms()
        if error_ms is not None:
            low = max(earliest_ms, self.boot_ms + uptime_ms - error_ms)
            high = min(latest_ms, self.boot_ms + uptime_ms + error_ms)
            if low <= high:
                earliest_ms, latest_ms = low, high
        self.boot_ms = (earliest_ms + latest_ms) // 2 - uptime_ms
        self._error_ms = (latest_ms - earliest_ms + 1) // 2
        self._set_at_ms = uptime_ms
        self.is_set = True
