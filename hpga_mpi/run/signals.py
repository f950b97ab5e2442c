"""Signals that ask a run to save and stop."""

import signal
import threading
from collections.abc import Iterable
from typing import Any

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGUSR1)


class StopRequest:
    """Call it to learn whether one of the signals has come."""

    def __init__(self) -> None:
        self._is_requested = False
        self._previous: dict[int, Any] = {}

    def __call__(self) -> bool:
        return self._is_requested

    def listen(self, signals: Iterable[int] = STOP_SIGNALS) -> None:
        if threading.current_thread() is threading.main_thread():
            for number in signals:
                self._previous.setdefault(number, signal.signal(number, self._handle))

    def restore(self) -> None:
        while self._previous:
            number, handler = self._previous.popitem()
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _handle(self, number: int, frame: object) -> None:
        self._is_requested = True
