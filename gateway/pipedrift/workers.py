"""Threads that stop together."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Self

from pipedrift.errors import UserError
from pipedrift.health import Condition

_RETRY_S = 5.0
_STOP_S = 12.0  # a request to InfluxDB may take ten

_log = logging.getLogger(__name__)


class Workers:
    def __init__(self) -> None:
        self.stop = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(self, name: str, run: Callable[[threading.Event], None]) -> None:
        thread = threading.Thread(target=run, args=(self.stop,), name=name, daemon=True)
        self._threads.append(thread)
        thread.start()

    def repeat(self, step: Callable[[], float], on_failure: Condition) -> None:
        """Run a step again and again. It returns the seconds to wait before the next."""

        def run(stop: threading.Event) -> None:
            delay = 0.0
            while not stop.wait(delay):
                try:
                    delay = step()
                except Exception as error:  # noqa: BLE001  (a thread must not die unnoticed)
                    is_foreseen = isinstance(error, UserError)
                    if on_failure.problem is None and not is_foreseen:
                        _log.exception("%s failed, and will be tried again", on_failure.name)
                    on_failure.fail(str(error) if is_foreseen else repr(error))
                    delay = _RETRY_S

        self.start(on_failure.name, run)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop.set()
        deadline = time.monotonic() + _STOP_S
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
