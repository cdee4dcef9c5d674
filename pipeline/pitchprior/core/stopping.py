"""Graceful stopping on Ctrl-C, SIGTERM or SIGHUP, for work that must be finished cleanly."""

import signal
import time
from collections.abc import Iterator
from typing import Self, TypeVar

T = TypeVar("T")
_ECHO_S = 1.0  # wrappers and terminals may deliver one signal twice


class Stop:
    """A context in which a signal interrupts only the wait for the next item in `until`.

    Other work continues, unless the signal is repeated more than a second later.
    """

    def __init__(self) -> None:
        self._asked: float | None = None
        self._waiting = False

    def __enter__(self) -> Self:
        others = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
        # A signal that is already ignored, as under nohup, stays ignored.
        heeded = [each for each in others if signal.getsignal(each) != signal.SIG_IGN]
        self._before = {each: signal.signal(each, self._ask) for each in (signal.SIGINT, *heeded)}
        return self

    def __exit__(self, *_: object) -> None:
        for each, handler in self._before.items():
            signal.signal(each, handler)

    def until(self, items: Iterator[T]) -> Iterator[T]:
        """Yield the items until they run out or a signal arrives."""
        while True:
            try:
                self._waiting = True
                item = next(items, None) if self._asked is None else None
                self._waiting = False
            except KeyboardInterrupt:
                return
            if item is None:
                return
            yield item

    def _ask(self, *_: object) -> None:
        self._asked = self._asked or time.monotonic()
        if self._waiting or time.monotonic() - self._asked > _ECHO_S:
            self._waiting = False
            raise KeyboardInterrupt
