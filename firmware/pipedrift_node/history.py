"""What a node remembers across boots: its records, how far they are acknowledged, and the time."""

from pipedrift_core import wire

from . import saved
from .flashlog import SLOTS, FlashLog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .board import Json
    from .clock import Clock

_STATE_FILE = "state"
_MOST_SHIFTS = 32


class History:
    def __init__(self) -> None:
        self.log = FlashLog("log")
        found = saved.load(_STATE_FILE)
        self.state: Json = {"boot": 0, "time": 0, "acked": 0, "thinned": 0, "lost": 0, "shifts": []}
        self.state.update(found)
        if found.get("log") != self.log.id:
            self.state.update({"log": self.log.id, "acked": 0, "shifts": []})
        self.state["acked"] = min(self.state["acked"], self.log.last_seq)
        self.state["boot"] += 1
        # The last boot's reason for ending, and its time, hold for this boot only.
        self.farewell: Json = self.state.pop("farewell", {})
        self._first_seq = self.log.last_seq + 1
        for record in self.log.read(self.log.last_seq - 4, 4):
            self._date(record)
            self.state["time"] = max(self.state["time"], record["t"])
        self.save()

    def save(self) -> None:
        saved.save(_STATE_FILE, self.state)

    def add(self, record: "Json") -> None:
        for attempt in range(2):  # a failed write makes room for the next
            try:
                self.log.append(record)
                break
            except OSError:
                self.state["lost"] += attempt
        if self.log.thinned:
            self.state["thinned"] += self.log.thinned
            self.log.thinned = 0
            self.save()

    def clock_was_set(self, shift_s: int, now_s: int) -> None:
        """Note by how much the records of this boot so far were misdated."""
        if self._first_seq <= self.log.last_seq:
            shifts = self.state["shifts"] + [[self._first_seq, self.log.last_seq, shift_s]]
            self.state["shifts"] = shifts[-_MOST_SHIFTS:]
        self.state["time"] = now_s
        self.save()

    def record_after(self, seq: int, clock: "Clock") -> "Json | None":
        """Return the next record as it is sent."""
        for record in self.log.read(seq, 1):
            self._date(record)
            if not clock.is_set and record["seq"] >= self._first_seq:
                record["flags"] &= ~wire.APPROXIMATE_TIME
                record["boot"] = self.state["boot"]
                record["up"] = max(record.pop("t") - clock.unix_s(0), 0)
            return record
        if seq == self.state["acked"]:  # whatever is left is damaged
            self.state["acked"] = self.log.last_seq
        return None

    def acknowledge(self, through_seq: int) -> None:
        # Saving at every ack would wear the flash. After a power cut the gateway drops repeats.
        checkpoint = through_seq // (SLOTS // 5) > self.state["acked"] // (SLOTS // 5)
        self.state["acked"] = through_seq
        if checkpoint:
            self.state["shifts"] = [run for run in self.state["shifts"] if run[1] > through_seq]
            self.save()
        self.log.release(through_seq)

    def backlog(self) -> int:
        return self.log.count_after(self.state["acked"])

    def _date(self, record: "Json") -> None:
        for first, last, shift_s in self.state["shifts"]:
            if first <= record["seq"] <= last:
                record["t"] += shift_s
                record["flags"] &= ~wire.APPROXIMATE_TIME
                record["t_err"] = 2 + (last - record["seq"]) * record["dt"] // 10000
